import { messageOf } from '../errors/errors.ts';
import { JsonSplitter, type JsonText } from './json-splitter.ts';
import { type Problem, placeOfLine } from './problem.ts';
import { type BadLine, type Line, scanFile, type TextOptions } from './read-lines.ts';
import type { Warn } from './warnings.ts';

/** A value with the line that it starts on, or what is wrong there. */
export type JsonOrProblem = { value: unknown; number: number } | { problem: Problem };

const OPENS_ARRAY = /^\[\s*(?:\{|\]|$)/;
export const COMMENT_OR_BLANK = /^\s*(?:#|\/\/|```|$)/;
const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** Python writes the numbers that JSON lacks, and people leave a comma before a closing bracket. */
const STRING_OR_SLIP = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\b(?:NaN|Infinity)\b|,(?=\s*(?:[\]}]|$))/g;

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
  warn?: Warn,
): AsyncIterable<JsonOrProblem[]> {
  let splitter: JsonSplitter | undefined;
  let isFirst = true;
  for await (const lines of batches) {
    const texts: JsonText[] = [];
    const filled = lines.filter((line) => 'reason' in line || !COMMENT_OR_BLANK.test(line.text));
    if (isFirst && isLaidOut(filled)) splitter = new JsonSplitter();
    isFirst &&= filled.length === 0;
    for (const line of filled) {
      if (splitter) splitter.read(line, texts);
      else texts.push(line);
    }
    yield texts.map((text) => parse(text, path, warn));
  }
  if (splitter) yield splitter.end().map((text) => parse(text, path));
}

/** Whether the first lines open an array of objects, or an object that runs over several lines. */
function isLaidOut(lines: (Line | BadLine)[]): boolean {
  const [first = '', second = ''] = lines.slice(0, 2).map((line) => ('text' in line ? line.text.trim() : ''));
  if (!first.startsWith('{')) return OPENS_ARRAY.test(first);
  // In JSON Lines whose first line is cut short, the second is whole.
  return first.endsWith('[') || first === '{' || (/[{,]$/.test(first) && !/^\{.*\}$/.test(second));
}

function parse(json: JsonText, path: string, warn?: Warn): JsonOrProblem {
  const { number } = json;
  const problem = (reason: string): JsonOrProblem => ({ problem: { place: placeOfLine(path, number), reason } });
  if ('reason' in json) return problem(json.reason);
  const trimmed = json.text.trim();
  const text = LONG_INTEGER.test(trimmed) ? trimmed.replace(STRING_OR_NUMBER, keepDigits) : trimmed;
  try {
    return { value: JSON.parse(text), number };
  } catch (error) {
    const mended = parseMended(text);
    if (!mended) return problem(`not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
    for (const word of mended.words) {
      warn?.('json', placeOfLine(path, number), `${word} is not JSON, and was read as no value`);
    }
    return { value: mended.value, number };
  }
}

/** `words` are those that were read as no value. */
function parseMended(text: string): { value: unknown; words: string[] } | undefined {
  const words: string[] = [];
  const mended = text.replace(STRING_OR_SLIP, (token) => {
    if (token[0] === '"') return token;
    if (token === ',') return '';
    words.push(token);
    return '1e999';
  });
  function withoutInfinity(this: unknown, _: string, value: unknown): unknown {
    if (value !== Number.POSITIVE_INFINITY) return value;
    return Array.isArray(this) ? null : undefined;
  }
  try {
    return { value: JSON.parse(mended, withoutInfinity), words };
  } catch {
    return undefined;
  }
}

/** An integer that a double would round, such as a 64-bit id, becomes a string. */
function keepDigits(token: string): string {
  return /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token;
}
