import { asBuffer } from '../runtime/bytes.ts';
import type { CellValue, SheetLabel } from './cells.ts';
import { containerOf } from './formats.ts';
import { readOdsRows } from './ods.ts';
import { asOfficeError, NEEDS_PASSWORD, OfficeError, OLD_EXCEL } from './office-error.ts';
import { openPackage } from './open-package.ts';
import { readXlsxRows } from './xlsx.ts';

const MAX_CELLS = 10_000_000;
const NO_SPREADSHEET = 'not an xlsx or ods spreadsheet';

export interface Sheet extends SheetLabel {
  /** `rows[2][1]` is B3. A blank row is empty, and a row ends at its last value. A time of day is text: `14:30:00`. */
  rows: CellValue[][];
}

/** A compound file is not parsed here, since that needs a thread with limits. The names of its streams tell enough. */
function causeOfRefusal(bytes: Buffer): string {
  const names = (stream: string) => containerOf(bytes) === 'compound' && bytes.includes(stream, 0, 'utf16le');
  if (names('EncryptedPackage')) return NEEDS_PASSWORD;
  return names('Workbook') ? OLD_EXCEL : NO_SPREADSHEET;
}

/**
 * The sheets of an xlsx or ods file that have values, in order. A formula gives the result that was saved with it.
 * Throws `OfficeError` for any other file. This module loads the ZIP and XML libraries, so import it when it is needed.
 */
export async function readSheets(file: Uint8Array): Promise<Sheet[]> {
  const bytes = asBuffer(file);
  if (containerOf(bytes) !== 'zip') throw new OfficeError(causeOfRefusal(bytes));
  try {
    const opened = await openPackage(bytes);
    if (opened.type !== 'xlsx' && opened.type !== 'ods') throw new OfficeError(NO_SPREADSHEET);
    const sheets = new Map<SheetLabel, CellValue[][]>();
    let cellCount = 0;
    for await (const { sheet, index, cells } of (opened.type === 'xlsx' ? readXlsxRows : readOdsRows)(opened)) {
      // A postcode is often a number that is shown with leading zeros.
      const values = Array.from(cells, (cell) => /^0\d+$/.exec(cell?.shown ?? '')?.[0] ?? cell?.value ?? null);
      const rows = sheets.get(sheet) ?? [];
      cellCount += values.length + Math.max(0, index - rows.length);
      if (cellCount > MAX_CELLS) throw new OfficeError(`spreadsheet has more than ${MAX_CELLS / 1e6} million cells`);
      while (values.at(-1) === null) values.pop();
      if (values.length === 0) continue;
      while (rows.length < index) rows.push([]);
      rows[index] = values;
      sheets.set(sheet, rows);
    }
    return [...sheets].map(([sheet, rows]) => ({ ...sheet, rows }));
  } catch (error) {
    throw asOfficeError(error);
  }
}
