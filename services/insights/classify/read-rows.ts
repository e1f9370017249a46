import { placeOfLine } from '../../../shared/text-files/problem.ts';
import { parseJsonLines } from '../../../shared/text-files/read-json-lines.ts';
import { type BadLine, type Line, scanFile } from '../../../shared/text-files/read-lines.ts';
import type { LineBatches, RowOrProblem } from './read-csv.ts';

const JSON_START = /^\s*(?:\{|\[\s*(?:\{|\]|$))/;
const COMMENT_OR_BLANK = /^\s*(?:#|\/\/|$)/;

/** The rows of JSON Lines, a JSON array or CSV, told apart by content. `fields` help to find a CSV file's header. */
export async function* readRows(path: string, fields: string[], encoding?: string): AsyncIterable<RowOrProblem> {
  const batches = scanFile(path, { encoding })[Symbol.asyncIterator]();
  try {
    const start: (Line | BadLine)[][] = [];
    let sample: Line[] = [];
    while (sample.length === 0) {
      const next = await batches.next();
      if (next.done) break;
      start.push(next.value);
      sample = next.value.filter((line): line is Line => 'text' in line && line.text.trim() !== '');
    }
    const all = (async function* () {
      yield* start;
      yield* { [Symbol.asyncIterator]: () => batches };
    })();
    const first = sample.find(({ text }) => !COMMENT_OR_BLANK.test(text));
    const isJson = !first || JSON_START.test(first.text) || /\.(?:jsonl?|ndjson)(?:\.gz)?$/i.test(path);
    if (isJson) yield* jsonRows(all, path);
    else yield* (await import('./read-csv.ts')).csvRows(all, sample, path, fields);
  } finally {
    await batches.return?.();
  }
}

async function* jsonRows(batches: LineBatches, path: string): AsyncIterable<RowOrProblem> {
  for await (const entries of parseJsonLines(batches, path)) {
    for (const entry of entries) {
      if ('problem' in entry) yield entry.problem;
      else {
        const [row, place] = [entry.value, placeOfLine(path, entry.number)];
        const isObject = typeof row === 'object' && row !== null && !Array.isArray(row);
        yield isObject ? { row, place } : { place, reason: 'not a JSON object' };
      }
    }
  }
}
