// The column `lines` has a hash and a length for each line of a page. From it a search tells which positions hold
// the text that a site repeats, without reading the page.
import { FIELDS } from './fields.ts';

/** A title or a URL is always a page's own. */
export const LINE_FIELDS = (['headings', 'text', 'otherText'] as const).map((name) => FIELDS.indexOf(name));

/** A label such as "[edit]" repeats while the line before it does not, so it counts as a line of its own. */
const MAX_LABEL_LENGTH = 32;
/** Six bits to a printable character that JSON leaves as it is, so that equal lines deflate to almost nothing. */
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const DIGIT_VALUES = new Uint8Array(128);
for (const [value, digit] of [...DIGITS].entries()) DIGIT_VALUES[digit.charCodeAt(0)] = value;
const FIELD_END = ' ';
/** A length has five bits a digit, lowest first. This bit says that another digit follows. */
const MORE = 32;

/** Where each line starts. A line ends where the next starts, so it includes its line break. */
export function lineStarts(text: string): number[] {
  const starts: number[] = [];
  for (let start = 0; start < text.length; ) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    starts.push(start);
    if (text[end - 1] === ']') {
      const from = Math.max(start + 1, end - MAX_LABEL_LENGTH);
      const label = text.slice(from, end).lastIndexOf('[');
      if (label >= 0) starts.push(from + label);
    }
    start = end + 1;
  }
  return starts;
}

export function splitLines(text: string): string[] {
  return lineStarts(text).map((start, at, starts) => text.slice(start, starts[at + 1]));
}

/** 18 bits of FNV-1a. The field counts, so that a page's heading differs from its entry in a menu. */
export function hashLine(field: number, line: string): number {
  const text = line.trim();
  let hash = Math.imul(0x811c9dc5 ^ field, 0x01000193);
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return ((hash >>> 18) ^ hash) & 0x3ffff;
}

/** One field's part of the column's value. `positions` has each line's first position, and then the field's end. */
export function encodeLines(field: number, lines: readonly string[], positions: readonly number[]): string {
  let code = '';
  for (const [at, line] of lines.entries()) {
    let length = positions[at + 1] - (at === 0 ? 0 : positions[at]);
    if (length === 0) continue;
    const hash = hashLine(field, line);
    code += DIGITS[hash >> 12] + DIGITS[(hash >> 6) & 63] + DIGITS[hash & 63];
    for (; length >= MORE; length >>= 5) code += DIGITS[MORE | (length & 31)];
    code += DIGITS[length];
  }
  return code + FIELD_END;
}

/** Visits the lines of one page, by field and then in order. `to` is the first position after a line. */
export function forEachLine(
  code: string,
  visit: (hash: number, field: number, from: number, to: number) => void,
): void {
  let at = 0;
  const next = () => DIGIT_VALUES[code.charCodeAt(at++)];
  for (const field of LINE_FIELDS) {
    for (let from = 0; at < code.length && code[at] !== FIELD_END; ) {
      const hash = (next() << 12) | (next() << 6) | next();
      let to = from;
      for (let shift = 0, digit = MORE; digit >= MORE; shift += 5) {
        digit = next();
        to += (digit & 31) << shift;
      }
      visit(hash, field, from, to);
      from = to;
    }
    at++;
  }
}
