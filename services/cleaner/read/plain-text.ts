import { tidyText } from './html/text-writer.ts';
import { type ParsedPage, plainPage } from './page.ts';

const MAX_TITLE_LENGTH = 120;

export function cutAtWord(line: string, maxLength: number): string {
  if (line.length <= maxLength) return line;
  const lastSpace = line.lastIndexOf(' ', maxLength);
  return `${line.slice(0, lastSpace > 0 ? lastSpace : maxLength).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** The first line with a letter or digit. */
export function titleOfText(text: string): string {
  const at = text.search(/[\p{L}\p{N}]/u);
  if (at < 0) return '';
  const start = text.lastIndexOf('\n', at) + 1;
  return cutAtWord(text.slice(start, start + MAX_TITLE_LENGTH + 1).split('\n', 1)[0], MAX_TITLE_LENGTH);
}

export function readPlainText(source: string): ParsedPage {
  const text = tidyText(source, { keepLines: true });
  return plainPage({ type: 'text', title: titleOfText(text), text });
}
