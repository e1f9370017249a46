import { posix } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import type { OfficeHtml } from '../../../shared/office/office-to-html.ts';
import { readHtml } from './html/read-html.ts';
import { tidyText } from './html/text-writer.ts';
import { type ParsedPage, UnreadableError } from './page.ts';
import { titleOfText } from './plain-text.ts';
import { readInThread } from './reader-thread.ts';

const THREAD = new URL('./office-thread.js', import.meta.url);

/** Empty where the address names no spreadsheet, as `download.php?id=1` does not. */
function spreadsheetNameOf(url: string | null): string {
  const { name, ext } = posix.parse(URL.parse(url ?? '')?.pathname ?? '');
  return /^\.(?:xl|o[dt]s)/i.test(ext) ? tidyText(unescapeUrl(name).replaceAll('_', ' ')) : '';
}

export async function readOffice(body: Buffer, url: string | null): Promise<ParsedPage> {
  const { type, title, html } = await readInThread<OfficeHtml>(THREAD, 'office file', body);
  const page = readHtml(Buffer.from(html), false);
  const { content } = page;
  if (!content.text && !title) throw new UnreadableError('office file with no text');
  content.type = type;
  // A first line says more than a first heading such as "Introduction", but a spreadsheet's is only "Sheet1".
  if (!title) content.title = spreadsheetNameOf(url) || titleOfText(content.text);
  return page;
}
