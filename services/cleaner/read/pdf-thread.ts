import { join } from 'node:path';
import { getDocumentProxy, getResolvedPDFJS } from 'unpdf';
import type { Refusal } from './reader-thread.ts';

export interface PdfText {
  pages: string[];
  /** The document information dictionary: Title, Subject, CreationDate and so on. */
  info: Record<string, unknown>;
  outline: string[];
  links: string[];
}

const MAX_TEXT_LENGTH = 20_000_000;

/** Adobe's character maps for the standard CJK fonts. The build copies them here from a package that is too large to depend on. */
const CMAP_FOLDER = join(import.meta.dirname, 'cmaps/');

type Bookmark = { title: string; items: Bookmark[] };
const titlesOf = (items: Bookmark[]): string[] => items.flatMap((item) => [item.title, ...titlesOf(item.items)]);

type PdfPage = Awaited<ReturnType<Awaited<ReturnType<typeof getDocumentProxy>>['getPage']>>;
const SPACED_LETTERS = /(?<!\S)\p{L}(?: \p{L}){3,200}(?!\S)/gu;

/** pdf.js reads each gap of letter-spaced words as a space. The glyphs tell where the real spaces are. */
async function withoutLetterSpacing(text: string, page: PdfPage): Promise<string> {
  if (text.search(SPACED_LETTERS) < 0) return text;
  const [{ OPS }, { fnArray, argsArray }] = await Promise.all([getResolvedPDFJS(), page.getOperatorList()]);
  const glyphs: { unicode?: string }[] = argsArray.flatMap((args, at) => (fnArray[at] === OPS.showText ? args[0] : []));
  const written = glyphs.map((glyph) => glyph?.unicode ?? '').join('');
  return text.replace(SPACED_LETTERS, (spaced) => {
    const run = new RegExp(spaced.replaceAll(' ', ' *'), 'u').exec(written)?.[0] ?? spaced;
    // Where the spaces were typed, a wider gap parts the words.
    return /\S\S/.test(run) ? run : run.replace(/(?<! ) /g, '');
  });
}

async function read(bytes: Uint8Array): Promise<PdfText> {
  const pdf = await getDocumentProxy(bytes, {
    verbosity: 0,
    cMapUrl: CMAP_FOLDER,
    cMapPacked: true,
    // Listing a page's glyphs would decode its images too.
    maxImageSize: 0,
    standardFontDataUrl: undefined,
  });
  try {
    const pages: string[] = [];
    const links = new Set<string>();
    for (let number = 1, length = 0; number <= pdf.numPages && length < MAX_TEXT_LENGTH; number++) {
      let text = '';
      try {
        const page = await pdf.getPage(number);
        for (const item of (await page.getTextContent()).items) {
          if ('str' in item) text += item.hasEOL ? `${item.str}\n` : item.str;
        }
        text = await withoutLetterSpacing(text, page).catch(() => text);
        for (const { url, unsafeUrl } of await page.getAnnotations()) links.add(url ?? unsafeUrl ?? '');
        page.cleanup();
      } catch {
        // A damaged page does not take the others with it.
      }
      pages.push(text);
      length += text.length + 1;
    }
    const info = await pdf.getMetadata().then(
      (metadata) => ({ ...metadata.info }),
      () => ({}),
    );
    const outline = await pdf.getOutline().then(
      (items) => titlesOf(items ?? []),
      () => [],
    );
    return { pages, info, outline, links: [...links] };
  } finally {
    await pdf.loadingTask.destroy();
  }
}

// pdf.js needs this method to list a page's glyphs, and Node 20 lacks it.
if (!('transferToFixedLength' in ArrayBuffer.prototype)) {
  Object.defineProperty(ArrayBuffer.prototype, 'transferToFixedLength', {
    value(this: ArrayBuffer, length = this.byteLength): ArrayBuffer {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this).subarray(0, length));
      return copy.buffer;
    },
  });
}
// The parser leaves some of a damaged file's failures unhandled, after it has recovered from them.
process.on('unhandledRejection', () => {});

export default function readPdfText(bytes: Uint8Array): Promise<PdfText | Refusal> {
  return read(bytes).catch((error) => ({
    cause: error?.name === 'PasswordException' ? 'PDF needs a password' : 'damaged PDF',
  }));
}
