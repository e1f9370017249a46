import { UsageError } from '../../shared/errors/errors.ts';
import { parseSeed } from '../../shared/frontier/seed-url.ts';
import { UnreadableFileError } from '../../shared/text-files/open-file.ts';
import { type Problem, placeOfLine } from '../../shared/text-files/problem.ts';
import { type BadLine, type Line, scanFile, type TextOptions } from '../../shared/text-files/read-lines.ts';
import { extensionOf } from './file-types.ts';
import { joinQuotedRows } from './seeds/quoted-rows.ts';
import { detectTable, holdsUrlCell, type SeedTable, urlCell } from './seeds/seed-table.ts';
import { looksLikeUrl, urlsInLine } from './seeds/written-urls.ts';

/** How many lines decide between a list and a table. */
const SAMPLE_LINES = 200;
/** More lines than this before the first URL are not a title and a header. */
const MAX_PREAMBLE_LINES = 10;
/** Blank, a comment, a Markdown fence, or a row of empty cells. `#,name,url` is a header. */
const IGNORED_LINE = /^(?:[\s,;|"[\]-]*$|```\w*$|#(?![,;\t])|[;!]\s*[^;\s](?!.*;)|\/\/(?:\s|$|https?:))/;

export type SeedItem = { url: string } | { problem: Problem };

type AnyLine = Line | BadLine;

/** The URLs in a list or in a column of a table, in order, with a problem for each line that has none. */
export async function* readSeeds(path: string, options: TextOptions = {}): AsyncIterable<SeedItem> {
  let parser: SeedParser | undefined;
  let sample: AnyLine[] = [];
  for await (const lines of joinQuotedRows(scanFile(path, options))) {
    sample = sample.concat(lines.filter((line) => 'reason' in line || !IGNORED_LINE.test(line.text.trim())));
    if (!parser && sample.length < SAMPLE_LINES) continue;
    parser ??= new SeedParser(path, sample);
    for (const item of parser.read(sample)) yield item;
    sample = [];
  }
  yield* (parser ?? new SeedParser(path, sample)).read(sample);
}

class SeedParser {
  readonly #path: string;
  readonly #table: SeedTable | undefined;
  /** Lines up to this one are a title and a header. */
  readonly #preambleEnd: number;

  constructor(path: string, sample: AnyLine[]) {
    const lines = sample.filter((line) => 'text' in line).slice(0, SAMPLE_LINES);
    const texts = lines.map((line) => line.text);
    if (/^\s*<(?:\?xml|!doctype|html)/i.test(texts[0] ?? '')) {
      throw new UnreadableFileError(path, 'it is HTML or XML, not a list of URLs: write one URL a line');
    }
    const first = texts.findIndex(
      (text) => text.includes('://') || urlsInLine(text.trim()).length > 0 || holdsUrlCell(text),
    );
    const preambleLines = first > 0 && first <= MAX_PREAMBLE_LINES ? first : 0;
    this.#path = path;
    this.#preambleEnd = lines[preambleLines - 1]?.number ?? 0;
    const isNamedTable = ['.csv', '.tsv'].includes(extensionOf(path));
    this.#table = detectTable(texts[preambleLines - 1], texts.slice(preambleLines), isNamedTable);
  }

  read(rows: AnyLine[]): SeedItem[] {
    return rows.flatMap((row) => {
      if ('reason' in row) return this.#problem(row, row.reason);
      return row.number > this.#preambleEnd ? this.#itemsOf(row) : [];
    });
  }

  #itemsOf(line: Line): SeedItem[] {
    const written = this.#table ? urlCell(line.text, this.#table) : line.text.trim();
    if (written === undefined) return [];
    const urls =
      this.#table && looksLikeUrl(written) && !/\shttps?:\/\//i.test(written) ? [written] : urlsInLine(written);
    if (urls.length > 0) return urls.map((url) => this.#parseUrl(url, line));
    if (written.includes('://')) return [this.#parseUrl(written, line)];
    const shown = JSON.stringify((written || line.text).slice(0, 200));
    return [this.#problem(line, written ? `${shown} is not a URL` : `${shown} has nothing in the URL column`)];
  }

  #parseUrl(written: string, line: Line): SeedItem {
    try {
      return { url: parseSeed(written).href };
    } catch (error) {
      if (error instanceof UsageError) return this.#problem(line, error.message);
      throw error;
    }
  }

  #problem({ number }: AnyLine, reason: string): SeedItem {
    return { problem: { place: placeOfLine(this.#path, number), reason } };
  }
}
