import { fieldText, type Row } from '../../../shared/classifier/row-fields.ts';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { lookAhead } from '../../../shared/runtime/chunks.ts';
import type { LineBatches } from '../../../shared/tables/delimiters.ts';
import { readTable } from '../../../shared/tables/read-table.ts';
import { nameOfPath, type Problem, placeOfLine } from '../../../shared/text-files/problem.ts';
import { COMMENT_OR_BLANK, parseJsonLines } from '../../../shared/text-files/read-json-lines.ts';
import { scanFile } from '../../../shared/text-files/read-lines.ts';
import { type Warn, warnOfGuesses } from '../../../shared/text-files/warnings.ts';
import { isObject, wrappedRecords } from '../../../shared/text-files/wrapped-records.ts';

const JSON_START = /^\s*(?:\{|\[\s*(?:\{|\]|$))/;
const SAMPLE_LINES = 100;

export type RowOrProblem = { row: Row; place: string } | Problem;

/** The rows of JSON Lines, a JSON array or CSV, told apart by content. `fields` help to find a CSV file's header. */
export async function* readRows(
  path: string,
  fields: string[],
  warn: Warn,
  encoding?: string,
): AsyncIterable<RowOrProblem> {
  const { start, all } = await lookAhead(scanFile(path, { encoding }, warnOfGuesses(path, warn)), SAMPLE_LINES);
  const first = start.filter((line) => 'text' in line).find(({ text }) => !COMMENT_OR_BLANK.test(text));
  const isJson = !first || JSON_START.test(first.text) || /\.(?:jsonl?|ndjson)(?:\.gz)?$/i.test(path);
  yield* isJson ? jsonRows(all, path, fields, warn) : tableRows(all, path, fields);
}

async function* jsonRows(
  batches: LineBatches,
  path: string,
  fields: string[],
  warn: Warn,
): AsyncIterable<RowOrProblem> {
  const hasField = (row: Row): boolean => fields.some((field) => fieldText(row, field) !== undefined);
  for await (const entries of parseJsonLines(batches, path, warn)) {
    for (const entry of entries) {
      if ('problem' in entry) {
        yield entry.problem;
        continue;
      }
      const [value, place] = [entry.value, placeOfLine(path, entry.number)];
      const lists = isObject(value) && !hasField(value) ? wrappedRecords(value, hasField) : [];
      for (const row of lists.length === 1 ? lists[0].records : [value]) {
        yield isObject(row) ? { row, place } : { place, reason: 'not a JSON object' };
      }
    }
  }
}

/** A field that is a number is that column, from 1. A file in which no other field is found then has no header. */
async function* tableRows(batches: LineBatches, path: string, fields: string[]): AsyncIterable<RowOrProblem> {
  const named = fields.filter((field) => !/^\d+$/.test(field));
  const meaningOf = (heading: string): string | undefined =>
    named.find((field) => field === heading) ?? named.find((field) => field.toLowerCase() === heading.toLowerCase());
  const { columns, rows } = await readTable(batches, { meaningOf, mayLackHeader: named.length < fields.length });
  const isNumbered = named.length < fields.length && !columns.some(meaningOf);
  const names = columns.map((column, at) => (isNumbered ? String(at + 1) : (meaningOf(column) ?? column)));
  for await (const batch of rows) {
    for (const row of batch) {
      const place = placeOfLine(path, row.number);
      if ('reason' in row) yield { place, reason: row.reason };
      else if (row.hasOpenQuote) {
        throw new CrawldexError(
          `${nameOfPath(path)} is not valid CSV: the row from line ${row.number} on opens a quote and never closes it`,
        );
      } else yield { place, row: Object.fromEntries(names.map((name, at) => [name, row.cells[at]])) };
    }
  }
}
