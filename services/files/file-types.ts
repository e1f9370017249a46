import { extname } from 'node:path';
import { charsetOfBom, decodeAs } from '../../shared/charset/decode.ts';
import { detectUtf16 } from '../../shared/charset/utf16.ts';
import {
  isOfficeMediaType,
  OFFICE_EXTENSIONS,
  startsAsOffice,
  UNKNOWN_OFFICE_TYPE,
} from '../../shared/office/formats.ts';
import { PROBE_BYTES } from '../../shared/text-files/text-bytes.ts';
import type { ImportFormat } from './import-types.ts';

const HTML = 'text/html';
const PDF = 'application/pdf';

const PAGE_TYPES = new Map([
  ['.html', HTML],
  ['.htm', HTML],
  ['.shtml', HTML],
  ['.xhtml', 'application/xhtml+xml'],
  ['.xht', 'application/xhtml+xml'],
  ['.pdf', PDF],
  ['.txt', 'text/plain'],
  ['.text', 'text/plain'],
  ['.md', 'text/markdown'],
  ['.markdown', 'text/markdown'],
  ...OFFICE_EXTENSIONS,
]);
const READABLE_TYPES = new Set([...PAGE_TYPES.values(), 'text/x-markdown', 'application/x-pdf']);

const COLLECTION_FORMATS = new Map<string, ImportFormat>([
  ['.warc', 'warc'],
  ['.wet', 'warc'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
  ['.json', 'jsonl'],
  ['.csv', 'csv'],
  ['.tsv', 'csv'],
]);

export function withoutGzipSuffix(name: string): string {
  return name.replace(/(?<=.)\.gz$/i, '');
}

export function extensionOf(name: string): string {
  return extname(withoutGzipSuffix(name)).toLowerCase();
}

/** The content type of a file that is one document. Apache's `index.html.en` is HTML too. */
export function pageTypeOfName(name: string): string | undefined {
  const isTranslation = /\.html?\.(?!gz|br|xz|js|py|rb|ts|md)[a-z]{2}(?:-[a-z]{2})?(?:\.[\w-]*\d[\w-]*|\.euc-\w+)?$/i;
  return PAGE_TYPES.get(extensionOf(name)) ?? (isTranslation.test(withoutGzipSuffix(name)) ? HTML : undefined);
}

/** Whether a name says nothing of the content, as when a mirror of a site saves `about` or `view.php?id=1`. */
export function mayBePage(name: string): boolean {
  return name.includes('?') || /^(?:|\.(?:php|aspx?|jsp|cfm|cgi|dot|\d+))$/.test(extensionOf(name));
}

export function pageTypeOfContent(bytes: Buffer): string | undefined {
  if (startsAsOffice(bytes)) return UNKNOWN_OFFICE_TYPE;
  const start = startOf(bytes);
  if (start.startsWith('%PDF-')) return PDF;
  return /^<(?!\?php)/.test(start) && /<(?:!doctype\s+html|html|head|body)[\s>]/i.test(start) ? HTML : undefined;
}

/** Whether a response may be a page or an office file: by its type, or undefined if that leaves it open. */
export function isReadableType(contentType: string | undefined): boolean | undefined {
  const type = contentType?.split(/[;,]/)[0].trim().toLowerCase() ?? '';
  if (!type.includes('/') || /octet-stream|unknown|download|\/(?:x-)?zip/.test(type)) return undefined;
  return READABLE_TYPES.has(type) || isOfficeMediaType(type);
}

export function formatOfName(name: string): ImportFormat | undefined {
  return COLLECTION_FORMATS.get(extensionOf(name)) ?? (pageTypeOfName(name) ? 'html' : undefined);
}

/** The name decides, unless the content plainly says otherwise. */
export function detectFormat(name: string, probe: Buffer): ImportFormat | undefined {
  const start = startOf(probe);
  if (/^WARC\/\d+\.\d+\r?\n/.test(start)) return 'warc';
  const named = formatOfName(name);
  if (named && pageTypeOfName(name) !== 'text/plain') return named;
  if (/^(?:\[\s*)?\{\s*"/.test(start)) return 'jsonl';
  return pageTypeOfContent(probe) ? 'html' : named;
}

function startOf(bytes: Buffer): string {
  const probe = bytes.subarray(0, PROBE_BYTES);
  return decodeAs(probe, charsetOfBom(probe) ?? detectUtf16(probe) ?? 'utf-8').trimStart();
}
