import { charsetOfBom, decodeAs } from '../../../shared/charset/decode.ts';
import { countControls } from '../../../shared/charset/utf16.ts';
import { isOfficeMediaType, startsAsOffice, UNKNOWN_OFFICE_TYPE } from '../../../shared/office/formats.ts';
import { FetchError } from './fetch-error.ts';

export const SNIFF_BYTES = 1024;

const PAGE_TYPE = /^(?:text\/(?:html|plain|(?:x-)?markdown)|application\/(?:xhtml\+xml|pdf))$/;
const SITEMAP_TYPE = /^(?:text|application)\/(?:(?:[\w.-]+\+)?xml|(?:x-)?gzip|x-gunzip)$/;
const MEDIA_TYPE = /^(?:image|audio|video|font|model)\/|^(?:text\/event-stream|multipart\/x-mixed-replace)$/;
/** ZIP is left to the first bytes, since servers also call office files so. */
const ARCHIVE_TYPE = /^application\/(?:x-)?(?:tar|bzip2?|xz|zstd|7z-compressed|rar-compressed|java-archive|ogg)$/;
const GENERIC_TYPE = /^[^/]*$|octet-stream|unknown|download|binary|\*/;

const PROLOG = /^(?:\s|<\?[^>]*>|<!--.*?-->)*/s;
const HTML_DOCUMENT = /^<(?:!doctype\s+html|html)[\s>]/i;
const HTML_FRAGMENT = /^<(?:head|body|title|meta|link|script|style|h[1-6]|div|p|a|b|br|table|font|iframe|main)[\s/>]/i;
/** Formats that start with enough printable bytes to pass for text. */
const BINARY_START = /^(?:GIF8[79]a|\x89PNG|\xff\xd8\xff|%!PS-|!<arch>\n)/;

export type Wants = 'page' | 'any';

/** Throws where the declared type alone shows that the body is not worth a look. */
export function refuseMedia(contentType: string): void {
  const type = essenceOf(contentType);
  if (MEDIA_TYPE.test(type) || ARCHIVE_TYPE.test(type)) throw notAPage(type);
}

/** The Content-Type to read a body by: the declared one, unless its first bytes say otherwise. Throws for no page. */
export function sniffContentType(contentType: string, body: Buffer, wants: Wants): string {
  const declared = essenceOf(contentType);
  const corrected = (type: string): string =>
    type === declared ? contentType : type + (/;\s*charset=[^;,]+/i.exec(contentType)?.[0] ?? '');
  const bytes = body.subarray(0, SNIFF_BYTES);
  if (startsAsOffice(bytes, declared)) return isOfficeMediaType(declared) ? contentType : UNKNOWN_OFFICE_TYPE;
  const start = charsetOfBom(bytes) ? decodeAs(bytes, charsetOfBom(bytes) ?? '') : bytes.toString('latin1');
  if (declared.endsWith('pdf') ? start.includes('%PDF-') : /^\s*%PDF-/.test(start)) return corrected('application/pdf');
  const markup = start.replace(PROLOG, '');
  if (HTML_DOCUMENT.test(markup)) return /markdown|xhtml/.test(declared) ? contentType : corrected('text/html');
  if (isBinary(start) && !/utf-?16/i.test(contentType)) throw notAPage('binary data');
  if (PAGE_TYPE.test(declared) || (wants === 'any' && SITEMAP_TYPE.test(declared))) return contentType;
  if (HTML_FRAGMENT.test(markup)) return corrected('text/html');
  const isXml = /^\s*<(?:\?xml|(?:\w+:)?(?:urlset|sitemapindex|rss|feed|RDF)\b)/.test(start);
  if (isXml && wants === 'any') return corrected('application/xml');
  if (isXml || !GENERIC_TYPE.test(declared)) throw notAPage(isXml ? 'XML' : declared);
  return corrected(start.trimStart().startsWith('<') ? 'text/html' : 'text/plain');
}

/** Of several types, as when a proxy adds its own, the last counts. */
function essenceOf(contentType: string): string {
  const types = contentType.toLowerCase().match(/(?<=^|,)[\s"']*[\w*.+-]+\/[\w*.+-]+/g);
  return types?.at(-1)?.replace(/^[\s"']+/, '') ?? '';
}

/** A stray control character does not make a page binary. */
function isBinary(start: string): boolean {
  return BINARY_START.test(start) || (countControls(start) > 2 + start.length / 50 && !/^\s*<[a-z!?\0]/i.test(start));
}

function notAPage(what: string): FetchError {
  return new FetchError('not-a-page', `it is ${what.slice(0, 80)}, not a page`);
}
