import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import type { Row } from '../../../shared/classifier/row-fields.ts';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { nameOfPath, type Problem, placeOfLine } from '../../../shared/text-files/problem.ts';
import { type BadLine, type Line, MAX_LINE_BYTES } from '../../../shared/text-files/read-lines.ts';

export type RowOrProblem = { row: Row; place: string } | Problem;
export type LineBatches = AsyncIterable<(Line | BadLine)[]>;

const DELIMITERS = [',', '\t', ';', '|'];
/** Spreadsheets often have a title and notes above the header. */
const HEADER_LINES = 20;

/** A file whose fields are all asked for by column number, from 1, has no header. */
export async function* csvRows(
  batches: LineBatches,
  sample: Line[],
  path: string,
  fields: string[],
): AsyncIterable<RowOrProblem> {
  const { line, delimiter, isNamed } = findHeader(sample, fields);
  const isNumbered = !isNamed && fields.some((field) => /^\d+$/.test(field));
  // Tab-separated files are often written with no quoting at all, and a text may start with a quotation mark.
  const tabs = (text: string) => text.split('\t').length;
  const isPlain =
    delimiter === '\t' && sample.every(({ text, number }) => number < line.number || tabs(text) === tabs(line.text));
  // The parser runs ahead of the loop below, so it records the line numbers itself.
  let nextLine = line.number;
  const firstLines = new WeakMap<string[], number>();
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    from_line: line.number,
    quote: isPlain ? false : '"',
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: MAX_LINE_BYTES,
    on_record(record, { lines }) {
      firstLines.set(record, nextLine);
      nextLine = lines + 1;
      return record;
    },
  });
  const records: AsyncIterable<string[]> = pipeline(textOf(batches, line.number, path), parser, () => {});
  let names: string[] | undefined;
  try {
    for await (const record of records) {
      const place = placeOfLine(path, firstLines.get(record) ?? nextLine);
      if (record.every((cell) => cell.trim() === '')) continue;
      if (isNumbered) names ??= record.map((_, at) => String(at + 1));
      if (!names) names = record.map((cell) => fieldNamed(cell, fields) ?? cell.trim());
      else if (record.slice(names.length).some((cell) => cell.trim() !== '')) {
        yield { place, reason: `it has ${record.length} columns, not ${names.length}` };
      } else yield { place, row: Object.fromEntries(names.map((name, at) => [name, record[at]])) };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new CrawldexError(
      `${nameOfPath(path)} is not valid CSV: the row from line ${nextLine} on opens a quote and never closes it`,
    );
  }
}

/** The line and delimiter that give the most of the wanted fields; failing that, the first line with several cells. */
function findHeader(sample: Line[], fields: string[]): { line: Line; delimiter: string; isNamed: boolean } {
  const named = fields.filter((field) => !/^\d+$/.test(field));
  const readings = sample.slice(0, HEADER_LINES).flatMap((line) =>
    DELIMITERS.map((delimiter) => {
      const cells = line.text.replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(delimiter, ' ')).split(delimiter);
      const found = new Set(cells.flatMap((cell) => fieldNamed(cell, named) ?? [])).size;
      return {
        line,
        delimiter,
        found,
        cells: delimiter === '\t' && cells.length > 1 ? Number.MAX_VALUE : cells.length,
      };
    }),
  );
  const [best] = readings.sort((a, b) => b.found - a.found || a.line.number - b.line.number || b.cells - a.cells);
  return { ...best, isNamed: best.found > 0 };
}

function fieldNamed(cell: string, fields: string[]): string | undefined {
  const name = cell
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .trim();
  return fields.find((field) => field === name) ?? fields.find((field) => field.toLowerCase() === name.toLowerCase());
}

/** A line that cannot be read may hold a quote, and then no later row could be trusted. */
async function* textOf(batches: LineBatches, firstLine: number, path: string): AsyncIterable<string> {
  for await (const lines of batches) {
    yield lines
      .map((line) => {
        if (line.number < firstLine) return '\n';
        if ('reason' in line) throw new CrawldexError(`${placeOfLine(path, line.number)}: ${line.reason}`);
        return `${line.text}\n`;
      })
      .join('');
  }
}
