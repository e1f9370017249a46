import type { CellValue } from '../../../shared/office/cells.ts';
import { containerOf } from '../../../shared/office/formats.ts';
import { OfficeError } from '../../../shared/office/office-error.ts';
import type { Sheet } from '../../../shared/office/read-sheets.ts';
import { streamChunks } from '../../../shared/runtime/chunks.ts';
import { readTable, tableOf } from '../../../shared/tables/read-table.ts';
import type { Row } from '../../../shared/tables/split-rows.ts';
import type { ByteReader } from '../../../shared/text-files/byte-reader.ts';
import { UnreadableFileError } from '../../../shared/text-files/open-file.ts';
import { nameOfPath, placeOfLine } from '../../../shared/text-files/problem.ts';
import { scanLines } from '../../../shared/text-files/read-lines.ts';
import { asTextBytes, PROBE_BYTES } from '../../../shared/text-files/text-bytes.ts';
import { warnOfGuesses } from '../../../shared/text-files/warnings.ts';
import type { ImportFile, ImportItem } from '../import-types.ts';
import { wholeBody } from '../read-document-files.ts';
import { headerOptions, SAMPLE_ROWS, tableDocuments } from './table-documents.ts';

/** The rows of a CSV file or of a spreadsheet, a document each. */
export async function* readTableDocuments(reader: ByteReader, file: ImportFile): AsyncIterable<ImportItem[]> {
  const { path, name, options, warn } = file;
  if (await holdsSheets(reader)) {
    const sheets = await visibleSheets(await wholeBody(reader, path), path);
    for (const sheet of sheets) yield* sheetDocuments(sheet, sheets.length > 1 ? `${name}/${sheet.name}` : name, file);
    return;
  }
  const lines = scanLines(await asTextBytes(reader, path, options.encoding), warnOfGuesses(path, warn));
  const table = await readTable(lines, headerOptions(options));
  yield* tableDocuments({ ...table, name, place: nameOfPath(path), placeOf: (line) => placeOfLine(path, line) }, file);
}

export async function holdsSheets(reader: ByteReader): Promise<boolean> {
  return containerOf(await reader.peek(PROBE_BYTES)) !== undefined;
}

async function visibleSheets(body: Buffer, path: string): Promise<Sheet[]> {
  const { readSheets } = await import('../../../shared/office/read-sheets.ts');
  try {
    return (await readSheets(body)).filter((sheet) => !sheet.isHidden);
  } catch (error) {
    throw error instanceof OfficeError ? new UnreadableFileError(path, error.message) : error;
  }
}

function sheetDocuments({ name: label, rows }: Sheet, name: string, file: ImportFile): AsyncIterable<ImportItem[]> {
  const first = rows.slice(0, SAMPLE_ROWS);
  const width = Math.max(...first.map((values) => values.length));
  const rowOf = (values: CellValue[], index: number): Row => {
    const cells = Array.from({ length: Math.max(width, values.length) }, (_, at) => textOf(values[at]));
    return { cells, text: '', number: index + 1 };
  };
  function* all(): Iterable<Row> {
    for (const [index, values] of rows.entries()) if (values.length > 0) yield rowOf(values, index);
  }
  const table = tableOf(first.map(rowOf), streamChunks(all(), SAMPLE_ROWS), headerOptions(file.options));
  const place = `${nameOfPath(file.path)}, sheet "${label}"`;
  const numberAt = (row: number, column: number): number | undefined => {
    const value = rows[row - 1][column];
    return typeof value === 'number' ? value : undefined;
  };
  return tableDocuments({ ...table, name, place, placeOf: (row) => `${place}, row ${row}`, numberAt }, file);
}

/** A date in a sheet has no time zone. */
function textOf(value: CellValue | undefined): string {
  if (value instanceof Date) return value.toISOString().replace(/(?:T00:00:00)?\.\d+Z$/, '');
  return String(value ?? '').trim();
}
