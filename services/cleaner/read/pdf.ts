import { toIsoDate } from '../../../shared/dates/iso-date.ts';
import type { Anchor } from '../../../shared/messages/document.ts';
import { outlineOf, sectionsFrom } from '../../../shared/messages/sections.ts';
import { isPlaceholderTitle } from '../../../shared/office/placeholder-title.ts';
import { tidyText } from './html/text-writer.ts';
import { type ParsedPage, plainPage, UnreadableError } from './page.ts';
import { mendPages } from './pdf-text.ts';
import type { PdfText } from './pdf-thread.ts';
import { titleOfText } from './plain-text.ts';
import { type Limits, readInThread } from './reader-thread.ts';

const THREAD = new URL('./pdf-thread.js', import.meta.url);

function pageOf({ pages, info, outline, links }: PdfText): ParsedPage {
  const texts: string[] = [];
  const anchors: Anchor[] = [];
  let offset = 0;
  for (const [index, text] of mendPages(pages).entries()) {
    if (!text) continue;
    if (index > 0) anchors.push({ offset, id: `page=${index + 1}` });
    texts.push(text);
    offset += text.length + 1;
  }
  const text = texts.join('\n');
  const property = (key: string) => (typeof info[key] === 'string' ? tidyText(info[key]) : '');
  const title = isPlaceholderTitle(property('Title')) ? '' : property('Title');
  if (!text && !title) throw new UnreadableError('PDF with no text');
  const page = plainPage({
    type: 'pdf',
    title: title || titleOfText(text),
    lang: property('Language'),
    text,
    otherText: [property('Author'), property('Keywords')].filter(Boolean).join('\n'),
    ...outlineOf(
      sectionsFrom(
        text,
        outline.map((heading) => tidyText(heading)),
        anchors,
      ),
    ),
    description: property('Subject'),
    date: toIsoDate((property('CreationDate') || property('ModDate')).replace(/^D:/, '')),
  });
  page.hrefs = [...new Set(links.map((link) => link.split('#', 1)[0]))].filter(Boolean);
  return page;
}

export async function readPdf(body: Buffer, limits?: Limits): Promise<ParsedPage> {
  return pageOf(await readInThread<PdfText>(THREAD, 'PDF', body, limits));
}
