import { copyString } from '../../../shared/runtime/bytes.ts';
import { lookAhead } from '../../../shared/runtime/chunks.ts';
import type { Table, TableOptions } from '../../../shared/tables/read-table.ts';
import type { Row } from '../../../shared/tables/split-rows.ts';
import { UnreadableFileError } from '../../../shared/text-files/open-file.ts';
import { hasText } from '../document-input.ts';
import type { ImportFile, ImportItem, ImportOptions } from '../import-types.ts';
import { ColumnTypes } from './column-types.ts';
import { withoutHtml } from './html-text.ts';
import { KeyMap, type MappedRecord } from './key-map.ts';
import { MappedDocuments, type PlacedRecord, SAMPLE_RECORDS } from './mapped-documents.ts';
import { keysFor, PROPERTIES } from './property-names.ts';

const TEXT_PROPERTIES = ['title', 'text', 'description', 'otherText'] as const;
/** Ids are compared among this many rows, so that memory stays flat. */
const MAX_IDS_KEPT = 100_000;
const COLUMNS_SHOWN = 20;
/** How people keep a spreadsheet from dropping leading zeros: `="007"` and `'007`. */
const GUARDED_DIGITS = /^="(.*)"$|^'(\d+)$/;

/** A table of a file, or of one of its sheets. */
export interface SourceTable extends Table {
  /** With `#` and a row's number, the id of a row that has none. */
  name: string;
  placeOf(row: number): string;
}

/** How the header of a table of documents is found. */
export function headerOptions({ map }: ImportOptions): TableOptions {
  const keyMap = new KeyMap(map, 'table');
  const named = keyMap.columns.filter((column) => !/^\d+$/.test(column));
  const meaningOf = (heading: string): string | undefined =>
    named.find((column) => keyMap.keyNamed(column, [heading])) ??
    PROPERTIES.find((property) => keysFor(property, [heading]).length > 0);
  return { meaningOf, mayLackHeader: named.length < keyMap.columns.length };
}

/** A document for each row. */
export async function* tableDocuments(table: SourceTable, file: ImportFile): AsyncIterable<ImportItem[]> {
  const { start, all } = await lookAhead(table.rows, SAMPLE_RECORDS);
  if (start.length === 0) return;
  const documents = new MappedDocuments(file.options, file.warn);
  const records = new RowRecords(
    table,
    start.filter((row) => 'cells' in row),
    file,
  );
  for await (const rows of all) {
    yield documents.itemsOf(rows.map((row) => ('reason' in row ? records.refuse(row, row.reason) : records.read(row))));
  }
}

class RowRecords {
  readonly #table: SourceTable;
  readonly #file: ImportFile;
  readonly #keyMap: KeyMap;
  readonly #types: ColumnTypes;
  readonly #hasIds: boolean;
  readonly #ids = new Set<string>();
  #count = 0;

  constructor(table: SourceTable, sample: Row[], file: ImportFile) {
    const { columns, delimiter } = table;
    const keyMap = new KeyMap(file.options.map, 'table');
    const listed = `its columns: ${columns
      .slice(0, COLUMNS_SHOWN)
      .map((name) => JSON.stringify(name.slice(0, 40)))
      .join(', ')}`;
    const missing = keyMap.columns.find((column) => keyMap.keyNamed(column, columns) === undefined);
    if (missing !== undefined) throw new UnreadableFileError(file.path, `it has no column "${missing}" (${listed})`);
    if (![...TEXT_PROPERTIES, 'html' as const].some((property) => keyMap.finds(property, columns))) {
      const advice = 'name one with --map text=COLUMN, or by its number if there is no header';
      throw new UnreadableFileError(file.path, `no column is known as a title or a text (${listed}): ${advice}`);
    }
    [this.#table, this.#file, this.#keyMap, this.#hasIds] = [table, file, keyMap, keyMap.finds('id', columns)];
    const cells = new Map<string, string[]>();
    for (const row of sample) {
      for (const [name, cell] of this.#map(row.cells).rest) {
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
    const { properties, keys, rest } = this.#map(row.cells);
    if (!hasText(properties)) return this.refuse(row, 'the row has no title and no text');
    if (this.#hasIds && !properties.id && !properties.url) return this.refuse(row, 'the row has no id');
    if (row.isGuess && String(properties.id ?? properties.url).includes('\ufffd')) {
      return this.refuse(row, 'its id has bytes that cannot be read');
    }
    this.#count++;
    if (row.cells.length < columns.length) {
      warn('column', place, `the row has only ${row.cells.length} of the ${columns.length} columns`);
    }
    if (properties.id || properties.url) this.#noteId(String(properties.id ?? properties.url), place);
    else {
      properties.id = `${name}#${this.#count}`;
      warn('id', place, `with no id or URL, the row is "${properties.id}": name a column with --map id=COLUMN`, 'none');
    }
    for (const property of TEXT_PROPERTIES) {
      if (property in properties) properties[property] = withoutHtml(String(properties[property]));
    }
    const fields = rest.flatMap(([column, cell]) => {
      const doubt = (reason: string) => warn('number', place, reason, column);
      const value = column === keys.id ? cell : this.#types.read(column, String(cell), doubt);
      return value === undefined ? [] : [[column, value] as const];
    });
    return { properties, keys, rest: fields.length > 0 ? [['fields', Object.fromEntries(fields)]] : [], place };
  }

  #map(cells: string[]): MappedRecord {
    const { columns } = this.#table;
    const entries = columns.map((name, at) => [name, (cells[at] ?? '').replace(GUARDED_DIGITS, '$1$2')]);
    return this.#keyMap.apply(Object.fromEntries(entries), columns);
  }

  #noteId(id: string, place: string): void {
    if (this.#ids.has(id)) {
      const reason = `the row replaces an earlier one with the id "${id.slice(0, 100)}": name another column with --map id=COLUMN`;
      this.#file.warn('id', place, reason);
    } else if (this.#ids.size < MAX_IDS_KEPT) this.#ids.add(copyString(id));
  }
}
