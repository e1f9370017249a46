import { lookAhead } from '../runtime/chunks.ts';
import type { BadLine, Line } from '../text-files/read-lines.ts';

/** Of two that fit equally, the earlier wins, since the later is likelier to stand inside a cell. */
export const DELIMITERS = ['\t', ';', ',', '|'];
/** How many lines decide on the delimiter and the header. */
const SAMPLE_LINES = 200;
/** Excel's way to name the delimiter, on the first line. */
const SEP_LINE = /^"?sep=(.)"?[\s,;]*$/i;

export type LineBatches = AsyncIterable<(Line | BadLine)[]>;

export interface TableStart {
  /** The first lines. */
  sample: Line[];
  /** The delimiter that the file names itself. */
  declared: string | undefined;
  /** All lines, the sample's too, but for the one that names the delimiter. */
  lines: LineBatches;
}

/** Looks at the start of a file that may be a table. */
export async function peekTable(batches: LineBatches): Promise<TableStart> {
  const { start, all } = await lookAhead(batches, SAMPLE_LINES);
  const readable = start.slice(0, SAMPLE_LINES).filter((line) => 'text' in line);
  const first = readable.find(({ text }) => text.trim() !== '');
  const declared = SEP_LINE.exec(first?.text ?? '')?.[1];
  if (!declared) return { sample: readable, declared, lines: all };
  const lines = (async function* () {
    for await (const batch of all) yield batch.filter((line) => line !== first);
  })();
  return { sample: readable.filter((line) => line !== first), declared, lines };
}

/** The commonest number of cells in a row. */
export function commonestWidth(rows: string[][]): number {
  const counts = new Map<number, number>();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0] ?? 0;
}
