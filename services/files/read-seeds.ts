import { UsageError } from '../../shared/errors/errors.ts';
import { parseSeed } from '../../shared/frontier/seed-url.ts';
import { DELIMITERS, peekTable, type TableStart } from '../../shared/tables/delimiters.ts';
import { type Row, splitRows, streamRows } from '../../shared/tables/split-rows.ts';
import { UnreadableFileError } from '../../shared/text-files/open-file.ts';
import { type Problem, placeOfLine } from '../../shared/text-files/problem.ts';
import { type Line, scanFile, type TextOptions } from '../../shared/text-files/read-lines.ts';
import { formatOfName } from './file-types.ts';
import { detectTable, type SeedTable, urlCell } from './seeds/seed-table.ts';
import { looksLikeUrl, urlsInLine } from './seeds/written-urls.ts';

/** More lines than this before the first URL are not a title and a header. */
const MAX_PREAMBLE_LINES = 10;
/** Blank, a comment, a Markdown fence, or a row of empty cells. `#,name,url` is a header. */
const IGNORED_LINE = /^(?:[\s,;|"[\]-]*$|```\w*$|#(?![,;\t])|[;!]\s*[^;\s](?!.*;)|\/\/(?:\s|$|https?:))/;

export type SeedItem = { url: string } | { problem: Problem };

interface Layout {
  /** Undefined for a list. */
  table?: SeedTable;
  /** Lines up to this one are a title and a header. */
  preambleEnd: number;
}

/** The URLs in a list or in a column of a table, in order, with a problem for each line that has none. */
export async function* readSeeds(path: string, options: TextOptions = {}): AsyncIterable<SeedItem> {
  // Only the URLs matter, so the other text needs no certain encoding.
  const batches = scanFile(path, options, () => {});
  try {
    yield* seedsIn(await peekTable(batches), path);
  } finally {
    await batches.return();
  }
}

async function* seedsIn(start: TableStart, path: string): AsyncIterable<SeedItem> {
  const { table, preambleEnd } = layoutOf(start, path);
  for await (const lines of table ? streamRows(start.lines, table.delimiter) : start.lines) {
    for (const line of lines) {
      const problem = (reason: string): SeedItem => ({ problem: { place: placeOfLine(path, line.number), reason } });
      if ('reason' in line) yield problem(line.reason);
      else if (line.number > preambleEnd && !isIgnored(line)) {
        const written = table ? urlCell(line as Row, table) : line.text.trim();
        if (written !== undefined) for (const item of itemsOf(written, line, Boolean(table), problem)) yield item;
      }
    }
  }
}

function isIgnored({ text }: Line): boolean {
  return IGNORED_LINE.test(text.trim());
}

function layoutOf({ sample, declared }: TableStart, path: string): Layout {
  const lines = sample.filter((line) => !isIgnored(line));
  if (/^\s*<(?:\?xml|!doctype|html)/i.test(lines[0]?.text ?? '')) {
    throw new UnreadableFileError(path, 'it is HTML or XML, not a list of URLs: write one URL a line');
  }
  for (const delimiter of declared ? [declared] : DELIMITERS) {
    const rows = splitRows(sample, delimiter).filter((row) => !isIgnored(row));
    const preamble = preambleOf(rows);
    const header = preamble.at(-1);
    const table = detectTable(header, rows.slice(preamble.length), delimiter, formatOfName(path) === 'csv');
    if (table) return { table, preambleEnd: header?.number ?? 0 };
  }
  return { preambleEnd: preambleOf(lines).at(-1)?.number ?? 0 };
}

function preambleOf<Item extends Line & Partial<Row>>(rows: Item[]): Item[] {
  const first = rows.findIndex(
    ({ text, cells }) => text.includes('://') || urlsInLine(text.trim()).length > 0 || cells?.some(looksLikeUrl),
  );
  return first > 0 && first <= MAX_PREAMBLE_LINES ? rows.slice(0, first) : [];
}

function itemsOf(written: string, line: Line, isCell: boolean, problem: (reason: string) => SeedItem): SeedItem[] {
  const parse = (url: string): SeedItem => {
    if (line.isGuess && /[^\0-\x7f]/.test(url)) return problem('the URL is not valid UTF-8: save the file as UTF-8');
    try {
      return { url: parseSeed(url).href };
    } catch (error) {
      if (error instanceof UsageError) return problem(error.message);
      throw error;
    }
  };
  const urls = isCell && looksLikeUrl(written) && !/\shttps?:\/\//i.test(written) ? [written] : urlsInLine(written);
  if (urls.length > 0) return urls.map(parse);
  if (written.includes('://')) return [parse(written)];
  const shown = JSON.stringify((written || line.text).slice(0, 200));
  return [problem(written ? `${shown} is not a URL` : `${shown} has nothing in the URL column`)];
}
