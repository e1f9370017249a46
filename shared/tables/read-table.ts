import type { BadLine } from '../text-files/read-lines.ts';
import { commonestWidth, DELIMITERS, type LineBatches, peekTable } from './delimiters.ts';
import { type Row, splitRows, streamRows } from './split-rows.ts';

/** Spreadsheets often have a title and notes above the header. */
const MAX_HEADER_ROW = 20;
/** These count only in a header with two known headings. */
const RARE_DELIMITERS = ['，', '；', '~', '^', ':', '\x1f'];
/** Empty, or a rule or a fence of Markdown. */
const BLANK_CELL = /^(?:|:?[-=+]{3,}:?|```\w*)$/;

export type RowBatches = AsyncIterable<(Row | BadLine)[]>;

export interface TableOptions {
  /** What a heading stands for, if the caller knows it. The header is the row with the most such. */
  meaningOf: (heading: string) => string | undefined;
  /** Where no heading is known, the first row is data too. */
  mayLackHeader: boolean;
}

export interface Table {
  /** Distinct and never empty: a repeated heading becomes `price 2`, and a missing one `column 3`. */
  columns: string[];
  /** Undefined for a sheet. */
  delimiter?: string;
  /** Those below the header that are not blank. A row may have fewer cells than there are columns, but not more. */
  rows: RowBatches;
}

interface Header {
  row: Row;
  known: number;
}

/** Reads a table of any delimiter. */
export async function readTable(batches: LineBatches, options: TableOptions): Promise<Table> {
  const { sample, declared, lines } = await peekTable(batches);
  const readings = (declared ? [declared] : [...DELIMITERS, ...RARE_DELIMITERS]).flatMap((delimiter) => {
    const rows = splitRows(sample, delimiter).filter((row) => !isBlank(row));
    const known = findHeader(rows, options)?.known ?? 0;
    if (!declared && RARE_DELIMITERS.includes(delimiter) && known < 2) return [];
    const width = commonestWidth(rows.map(({ cells }) => cells));
    const evenShare = width > 1 ? rows.filter(({ cells }) => cells.length === width).length / rows.length : 0;
    return { delimiter, rows, known, evenShare };
  });
  const [{ delimiter, rows }] = readings.sort((a, b) => b.known - a.known || b.evenShare - a.evenShare);
  return { ...tableOf(rows, streamRows(lines, delimiter), options), delimiter };
}

/** The table in rows that are cut into cells already. `sample` is the start of `batches`. */
export function tableOf(sample: Row[], batches: RowBatches, options: TableOptions): Table {
  const filled = sample.filter((row) => !isBlank(row));
  const width = commonestWidth(filled.map(({ cells }) => cells));
  const firstFull = (): Row | undefined => filled.find((row) => countFilled(row) > width / 2) ?? filled.at(0);
  const header = findHeader(filled, options)?.row ?? (options.mayLackHeader ? undefined : firstFull());
  const columns = distinctNames(header?.cells ?? Array<string>(width).fill(''));
  const isHeader = ({ cells }: Row): boolean => header?.cells.every((cell, at) => cell === cells[at]) ?? false;

  async function* rows(): RowBatches {
    for await (const batch of batches) {
      yield batch
        // Exports that were joined repeat their header.
        .filter((row) => 'reason' in row || (row.number > (header?.number ?? 0) && !isBlank(row) && !isHeader(row)))
        .map((row) => {
          if ('reason' in row || row.hasOpenQuote || row.cells.slice(columns.length).every((cell) => !cell)) return row;
          return { number: row.number, reason: `it has ${row.cells.length} columns, not ${columns.length}` };
        });
    }
  }
  return { columns, rows: rows() };
}

function findHeader(rows: Row[], { meaningOf }: TableOptions): Header | undefined {
  let best: Header | undefined;
  let widestAbove = 0;
  for (const row of rows.slice(0, MAX_HEADER_ROW)) {
    const known = new Set(row.cells.flatMap((cell) => meaningOf(cell) ?? [])).size;
    const filled = countFilled(row);
    // One known word may be a value, unless only narrower rows stand above it.
    const isPlausible = known > 1 || (known === 1 && (filled > widestAbove || (!best && widestAbove === 1)));
    if (isPlausible && (known > (best?.known ?? 0) || (known === best?.known && filled > widestAbove))) {
      best = { row, known };
    }
    widestAbove = Math.max(widestAbove, filled);
  }
  return best;
}

function distinctNames(headings: string[]): string[] {
  const names = new Set<string>();
  const repeats = new Map<string, number>();
  for (const [at, heading] of headings.entries()) {
    const wanted = heading.replace(/\s+/g, ' ') || `column ${at + 1}`;
    let name = wanted;
    while (names.has(name)) {
      repeats.set(wanted, (repeats.get(wanted) ?? 1) + 1);
      name = `${wanted} ${repeats.get(wanted)}`;
    }
    names.add(name);
  }
  return [...names];
}

function countFilled({ cells }: Row): number {
  return cells.filter((cell) => cell !== '').length;
}

function isBlank({ cells }: Row): boolean {
  return cells.every((cell) => BLANK_CELL.test(cell));
}
