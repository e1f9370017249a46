import { messageOf } from '../errors/errors.ts';
import { JsonSplitter, type JsonText } from './json-splitter.ts';
import { type Problem, placeOfLine } from './problem.ts';
import { type BadLine, type Line, scanFile, type TextOptions } from './read-lines.ts';

/** A value with the line that it starts on, or what is wrong there. */
export type JsonOrProblem = { value: unknown; number: number } | { problem: Problem };

/** The first line of an array of objects, or of an object that is laid out over several lines. */
const OPENS_LAID_OUT_JSON = /^\s*(?:\[\s*(?:\{|\]|$)|\{\s*$)/;
const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * The values of a JSON Lines file or of `-`; blank lines are skipped. A file that holds one JSON array gives its
 * elements, and pretty-printed objects are read too.
 */
export async function* readJsonLines(path: string, options: TextOptions = {}): AsyncIterable<JsonOrProblem> {
  for await (const batch of parseJsonLines(scanFile(path, options), path)) yield* batch;
}

export async function* parseJsonLines(
  batches: AsyncIterable<(Line | BadLine)[]>,
  path: string,
): AsyncIterable<JsonOrProblem[]> {
  let splitter: JsonSplitter | undefined;
  let isFirst = true;
  for await (const lines of batches) {
    const texts: JsonText[] = [];
    for (const line of lines) {
      if ('text' in line && line.text.trim() === '') continue;
      if (isFirst && 'text' in line && OPENS_LAID_OUT_JSON.test(line.text)) splitter = new JsonSplitter();
      isFirst = false;
      if (splitter) splitter.read(line, texts);
      else texts.push(line);
    }
    yield texts.map((text) => parse(text, path));
  }
  if (splitter) yield splitter.end().map((text) => parse(text, path));
}

function parse(json: JsonText, path: string): JsonOrProblem {
  const { number } = json;
  const problem = (reason: string): JsonOrProblem => ({ problem: { place: placeOfLine(path, number), reason } });
  if ('reason' in json) return problem(json.reason);
  try {
    const text = json.text.trim();
    const value: unknown = JSON.parse(text);
    return { value: LONG_INTEGER.test(text) ? JSON.parse(text.replace(STRING_OR_NUMBER, keepDigits)) : value, number };
  } catch (error) {
    return problem(`not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
  }
}

/** An integer that a double would round, such as a 64-bit id, becomes a string. */
function keepDigits(token: string): string {
  return /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token;
}
