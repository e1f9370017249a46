import { placeOfLine } from '../../../shared/text-files/problem.ts';
import { scanLines } from '../../../shared/text-files/read-lines.ts';
import type { TextBytes } from '../../../shared/text-files/text-bytes.ts';
import { warnOfGuesses } from '../../../shared/text-files/warnings.ts';
import { documentItem } from '../document-item.ts';
import type { ImportFile, ImportItem } from '../import-types.ts';

/** A blank line is no document but uses up its id, so that an id always tells the line. */
export async function* readLineDocuments(
  source: TextBytes,
  { path, options, warn }: ImportFile,
): AsyncIterable<ImportItem[]> {
  for await (const lines of scanLines(source, warnOfGuesses(path, warn))) {
    yield lines
      .filter((line) => 'reason' in line || line.text.trim() !== '')
      .map((line) => {
        const place = (): string => placeOfLine(path, line.number);
        if ('reason' in line) return { problem: { place: place(), reason: line.reason } };
        return documentItem({ id: line.number - 1, text: line.text }, options, place);
      });
  }
}
