import { copyString } from '../../../shared/runtime/bytes.ts';
import type { Table } from '../../../shared/tables/read-table.ts';
import type { Row } from '../../../shared/tables/split-rows.ts';
import { hasText } from '../document-input.ts';
import type { ImportFile, ImportItem } from '../import-types.ts';
import { ColumnTypes } from './column-types.ts';
import { withoutHtml } from './html-text.ts';
import type { KeyMap, MappedRecord } from './key-map.ts';
import type { PlacedRecord } from './mapped-documents.ts';

export const TEXT_PROPERTIES = ['title', 'text', 'description', 'otherText'] as const;
/** Ids are compared among this many rows, so that memory stays flat. */
const MAX_IDS_KEPT = 100_000;
/** How people keep a spreadsheet from dropping leading zeros: `="007"` and `'007`. */
const GUARDED_DIGITS = /^="(.*)"$|^'(\d+)$/;

/** A table of a file, or of one of its sheets. */
export interface SourceTable extends Table {
  /** With `#` and a row's number, the id of a row that has none. */
  name: string;
  place: string;
  placeOf(row: number): string;
  /** A sheet knows which of its cells are numbers. */
  numberAt?(row: number, column: number): number | undefined;
}

/** Turns the rows of one table into records, in order. */
export class RowRecords {
  readonly #table: SourceTable;
  readonly #file: ImportFile;
  readonly #keyMap: KeyMap;
  readonly #types: ColumnTypes;
  readonly #hasIds: boolean;
  readonly #ids = new Set<string>();
  #count = 0;

  constructor(table: SourceTable, keyMap: KeyMap, sample: Row[], file: ImportFile) {
    const { columns, delimiter } = table;
    [this.#table, this.#file, this.#keyMap, this.#hasIds] = [table, file, keyMap, keyMap.finds('id', columns)];
    const cells = new Map<string, string[]>();
    for (const row of sample) {
      for (const [name, cell] of this.#map(row).rest) {
        if (!cells.get(name)?.push(String(cell))) cells.set(name, [String(cell)]);
      }
    }
    // Spreadsheets write semicolons where the comma is the decimal mark.
    this.#types = new ColumnTypes(cells, file.options.decimal, delimiter === ';' ? 'comma' : 'point');
  }

  refuse({ number }: { number: number }, reason: string): ImportItem {
    this.#count++;
    return { problem: { place: this.#table.placeOf(number), reason } };
  }

  read(row: Row): PlacedRecord | ImportItem {
    const { columns, name, placeOf } = this.#table;
    const { warn } = this.#file;
    const place = placeOf(row.number);
    if (row.hasOpenQuote) return this.refuse(row, 'a cell opens a quote and never closes it');
    const { properties, keys, rest } = this.#map(row);
    if (!hasText(properties)) return this.refuse(row, 'the row has no title and no text');
    const id = properties.id ?? properties.url;
    if (this.#hasIds && id === undefined) return this.refuse(row, 'the row has no id');
    if (row.isGuess && String(id).includes('\ufffd')) {
      return this.refuse(row, 'its id has bytes that cannot be read');
    }
    this.#count++;
    if (row.cells.length < columns.length) {
      warn('column', place, `the row has only ${row.cells.length} of the ${columns.length} columns`);
    }
    if (id !== undefined) this.#noteId(String(id), place);
    else {
      properties.id = `${name}#${this.#count}`;
      warn('id', place, `with no id or URL, the row is "${properties.id}": name a column with --map id=COLUMN`, 'none');
    }
    for (const property of TEXT_PROPERTIES) {
      if (property in properties) properties[property] = withoutHtml(String(properties[property]));
    }
    const fields = rest.flatMap(([column, cell]) => {
      const doubt = (reason: string, subject: string) => warn('number', place, reason, `${subject} ${column}`);
      const value =
        column === keys.id
          ? String(cell)
          : this.#types.read(column, typeof cell === 'number' ? cell : String(cell), doubt);
      return value === undefined ? [] : [[column, value] as const];
    });
    return { properties, keys, rest: fields.length > 0 ? [['fields', Object.fromEntries(fields)]] : [], place };
  }

  #map({ cells, number }: Row): MappedRecord {
    const { columns, numberAt } = this.#table;
    const entries = columns.map((name, at) => [
      name,
      numberAt?.(number, at) ?? (cells[at] ?? '').replace(GUARDED_DIGITS, '$1$2'),
    ]);
    return this.#keyMap.apply(Object.fromEntries(entries), columns);
  }

  #noteId(id: string, place: string): void {
    if (this.#ids.has(id)) {
      const reason = `the row replaces an earlier one with the id "${id.slice(0, 100)}": name another column with --map id=COLUMN`;
      this.#file.warn('id', place, reason);
    } else if (this.#ids.size < MAX_IDS_KEPT) this.#ids.add(copyString(id));
  }
}
