import { lookAhead } from '../../../shared/runtime/chunks.ts';
import type { TableOptions } from '../../../shared/tables/read-table.ts';
import type { ImportFile, ImportItem, ImportOptions } from '../import-types.ts';
import { KeyMap } from './key-map.ts';
import { MappedDocuments } from './mapped-documents.ts';
import { keysFor, PROPERTIES } from './property-names.ts';
import { RowRecords, type SourceTable, TEXT_PROPERTIES } from './row-records.ts';

/** How many rows are looked at before the first is read. */
export const SAMPLE_ROWS = 1000;
const COLUMNS_SHOWN = 20;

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
  const { start, all } = await lookAhead(table.rows, SAMPLE_ROWS);
  if (start.length === 0) return;
  const keyMap = new KeyMap(file.options.map, 'table');
  const reason = whyNoDocuments(table.columns, keyMap);
  const documents = new MappedDocuments(file.options, file.warn);
  const records = new RowRecords(
    table,
    keyMap,
    start.filter((row) => 'cells' in row),
    file,
  );
  for await (const rows of all) {
    if (reason) return yield [{ problem: { place: table.place, reason } }];
    yield documents.itemsOf(rows.map((row) => ('reason' in row ? records.refuse(row, row.reason) : records.read(row))));
  }
}

function whyNoDocuments(columns: string[], keyMap: KeyMap): string | undefined {
  const shown = columns.slice(0, COLUMNS_SHOWN).map((name) => JSON.stringify(name.slice(0, 40)));
  const listed = `its columns: ${shown.join(', ')}`;
  const missing = keyMap.columns.find((column) => keyMap.keyNamed(column, columns) === undefined);
  if (missing !== undefined) return `it has no column "${missing}" (${listed})`;
  if ([...TEXT_PROPERTIES, 'html' as const].some((property) => keyMap.finds(property, columns))) return undefined;
  return `no column is known as a title or a text (${listed}): name one with --map text=COLUMN, by its number if there is no header`;
}
