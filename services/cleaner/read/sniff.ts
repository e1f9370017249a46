import { charsetOfBom, decodeAs } from '../../../shared/charset/decode.ts';
import { detectCharset } from '../../../shared/charset/detect.ts';
import { containerOf, isOfficeMediaType } from '../../../shared/office/formats.ts';
import { DAMAGED } from '../../../shared/office/office-error.ts';
import { UnreadableError } from './page.ts';

export type Format = 'html' | 'xhtml' | 'pdf' | 'office' | 'markdown' | 'text';

const MAX_TYPE_LENGTH = 100;
const HEAD_BYTES = 1445;
const CHARSET_PARAMETER = /;\s*charset\s*=\s*["']?([^\s;,"']+)/i;
const UNKNOWN_TYPE = /^$|^[^/]*$|octet-stream|unknown|download|^\*\/\*$/;
const XML_TYPE = /[/+]xml$/;
const CODE_TYPE = /^text\/(?:css|(?:x-)?(?:java|ecma)script|event-stream)$/;
const MARKDOWN_PATH = /\.(?:md|markdown|mdown|mkd)$/i;
const PDF_START = /^[^<]{0,1024}?%PDF-\d/;
const BINARY_START = /^(?:GIF8[79]a|\x89PNG|\xff\xd8\xff|RIFF....(?:WEBP|WAVE|AVI )|%!PS-Adobe)/s;
/** White space, an XML declaration, comments. */
const PROLOGUE = /^(?:\s|<\?[^>]*>|<!--.*?-->)*/s;
const DOCUMENT_START = /^<(?:!doctype\s+html|html|head|body)[\s>]/i;
const FRAGMENT_START =
  /^<(?:!--|(?:script|iframe|h[1-6]|div|font|table|a|style|title|b|br|p|meta|link|main|article|section|ul|span|center|frameset)[\s/>])/i;

/** The type in lower case, and the charset's label. Of a header that was sent twice, the first type counts. */
export function parseContentType(header = ''): { type: string; label: string | undefined } {
  return {
    type: header.split(/[;,]/, 1)[0].trim().toLowerCase().slice(0, MAX_TYPE_LENGTH),
    label: CHARSET_PARAMETER.exec(header)?.[1],
  };
}

function headOf(body: Buffer, label: string | undefined): string {
  const head = body.subarray(0, HEAD_BYTES);
  const charset = charsetOfBom(head) ?? (head.includes(0) ? detectCharset(head) : undefined);
  if (charset?.startsWith('utf-16')) return decodeAs(head, charset);
  if (label && /^utf-16(?:le|be)?$/i.test(label)) return decodeAs(head, label);
  return head.toString('latin1', charsetOfBom(head) ? 3 : 0);
}

/** One control character makes binary data for a browser; real text has a stray one now and then. */
function isBinary(head: string): boolean {
  let controls = 0;
  for (let at = 0; at < head.length; at++) {
    const code = head.charCodeAt(at);
    if (code < 0x20 && (code < 8 || (code > 13 && code !== 0x1b))) controls++;
  }
  return controls > 1 + head.length / 50 || BINARY_START.test(head);
}

/** Why bytes that are of no known format cannot be read as their declared type. */
function causeOfType(type: string): string {
  if (type === 'application/pdf') return 'damaged PDF';
  return isOfficeMediaType(type) ? DAMAGED : `unsupported type ${type}`;
}

/** What the bytes are, going by their start where the declared type is missing or plainly wrong. */
export function sniffFormat(body: Buffer, contentType: string | undefined, url: string | null): Format {
  if (containerOf(body)) return 'office';
  const { type, label } = parseContentType(contentType);
  const head = headOf(body, label);
  const isText = type.startsWith('text/');
  if (head.startsWith('%PDF-') || (!isText && PDF_START.test(head)) || /^\s+%PDF-\d/.test(head)) return 'pdf';
  const start = head.slice(PROLOGUE.exec(head)?.[0].length);
  const isDocument = DOCUMENT_START.test(start);
  const isUnknown = UNKNOWN_TYPE.test(type);
  if (!isDocument && isBinary(head)) {
    throw new UnreadableError(isText || isUnknown ? 'binary data' : causeOfType(type));
  }
  const html =
    type === 'application/xhtml+xml' || /^\s*<\?xml/.test(head) || head.includes('/1999/xhtml') ? 'xhtml' : 'html';
  if (type === 'text/html' || type === 'application/xhtml+xml') return html;
  const isPlain = isUnknown || type === 'text/plain';
  if (type.endsWith('markdown') || (isPlain && MARKDOWN_PATH.test(url?.split(/[?#]/, 1)[0] ?? '') && !isDocument))
    return 'markdown';
  if (isDocument || ((isUnknown || isOfficeMediaType(type)) && FRAGMENT_START.test(start))) return html;
  if (isUnknown && /^\s*<\?xml/.test(head)) throw new UnreadableError('unsupported type application/xml');
  if (isUnknown || (isText && !XML_TYPE.test(type) && !CODE_TYPE.test(type))) return 'text';
  throw new UnreadableError(causeOfType(type));
}
