import { readTable } from '../../../shared/tables/read-table.ts';
import type { ByteReader } from '../../../shared/text-files/byte-reader.ts';
import { placeOfLine } from '../../../shared/text-files/problem.ts';
import { scanLines } from '../../../shared/text-files/read-lines.ts';
import { asTextBytes } from '../../../shared/text-files/text-bytes.ts';
import { warnOfGuesses } from '../../../shared/text-files/warnings.ts';
import type { ImportFile, ImportItem } from '../import-types.ts';
import { headerOptions, tableDocuments } from './table-documents.ts';

/** The rows of a CSV file, a document each. */
export async function* readTableDocuments(reader: ByteReader, file: ImportFile): AsyncIterable<ImportItem[]> {
  const { path, name, options, warn } = file;
  const lines = scanLines(await asTextBytes(reader, path, options.encoding), warnOfGuesses(path, warn));
  const table = await readTable(lines, headerOptions(options));
  yield* tableDocuments({ ...table, name, placeOf: (line) => placeOfLine(path, line) }, file);
}
