import { asBuffer } from '../runtime/bytes.ts';
import { readCompoundFile } from './compound-file.ts';
import { readDocx } from './docx.ts';
import { readEpub } from './epub.ts';
import { containerOf, type OfficeType } from './formats.ts';
import { type Content, escapeText, MAX_HTML_LENGTH } from './markup.ts';
import { readOdf } from './odf.ts';
import { asOfficeError } from './office-error.ts';
import { openPackage, type Package, type PackageType } from './open-package.ts';
import { isPlaceholderTitle } from './placeholder-title.ts';
import { readPptx } from './pptx.ts';
import { readRtf } from './rtf.ts';
import { readSpreadsheet } from './spreadsheet.ts';

const READERS: Record<PackageType, (file: Package) => Promise<Content>> = {
  docx: readDocx,
  pptx: readPptx,
  xlsx: readSpreadsheet,
  ods: readSpreadsheet,
  odt: readOdf,
  odp: readOdf,
  epub: readEpub,
};

export interface OfficeHtml {
  type: OfficeType;
  /** Empty if the file names none. */
  title: string;
  /** A whole page. Its `main` holds headings, paragraphs, lists, tables, links, and notes with `role="note"`. */
  html: string;
}

async function readContent(bytes: Buffer): Promise<[OfficeType, Content]> {
  const container = containerOf(bytes);
  if (container === 'rtf') return ['rtf', readRtf(bytes)];
  if (container === 'compound') return ['doc', readCompoundFile(bytes)];
  const file = await openPackage(bytes);
  return [file.type, await READERS[file.type](file)];
}

/**
 * An office file as simple HTML. Throws `OfficeError` for one that cannot be read. It sets no limit on time or memory,
 * so files from strangers go through `readInThread`, as in the cleaner.
 */
export async function officeToHtml(file: Uint8Array): Promise<OfficeHtml> {
  const [type, { properties, shownTitle = '', body, aside }] = await readContent(asBuffer(file)).catch((error) => {
    throw asOfficeError(error);
  });
  const { lang = '', description, created, modified, author = '', keywords = '' } = properties;
  const stated = properties.title?.trim() ?? '';
  const title = stated && !isPlaceholderTitle(stated) ? stated : shownTitle.trim();
  const meta = Object.entries({ description, 'dcterms.created': created, 'dcterms.modified': modified }).map(
    ([name, value]) => (value ? `<meta name="${name}" content="${escapeText(value)}">` : ''),
  );
  const labels = [author, keywords].map((label) => label && `<p>${escapeText(label)}</p>`);
  const html = [
    `<!doctype html><html lang="${escapeText(lang)}"><head><title>${escapeText(title)}</title>${meta.join('')}</head>`,
    `<body><main data-crawldex-main>${body}</main><aside>${labels.join('')}${aside}</aside></body></html>`,
  ];
  return { type, title, html: html.join('').slice(0, MAX_HTML_LENGTH) };
}
