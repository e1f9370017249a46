import { once } from 'node:events';

let hasStatusLine = false;

/** Text from pages and users, with nothing that a terminal would act on. Its length stays the same. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, ' ');
}

/** A line on standard error. */
export function say(line: string): void {
  clearStatus();
  process.stderr.write(`${printable(line)}\n`);
}

/** A line on a terminal's standard error that the next one replaces. */
export function showStatus(line: string): void {
  process.stderr.write(`\r${printable(line).slice(0, (process.stderr.columns || 120) - 1)}\x1b[K`);
  hasStatusLine = true;
}

function clearStatus(): void {
  if (hasStatusLine) process.stderr.write('\r\x1b[K');
  hasStatusLine = false;
}

/** Lines on standard output. */
export function print(...lines: string[]): Promise<void> {
  return write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function printJson(value: unknown): Promise<void> {
  return write(`${escapeControls(JSON.stringify(value, null, process.stdout.isTTY ? 2 : undefined))}\n`);
}

/** JSON escapes the C0 codes, but not the C1 codes that some terminals obey. */
export function escapeControls(json: string): string {
  return json.replace(/[\x7f-\x9f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`);
}

/** Writes to standard output as it is, and waits while the reader is behind. */
export async function write(chunk: string | Uint8Array): Promise<void> {
  clearStatus();
  if (process.stdout.errored) throw process.stdout.errored;
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/** Columns of numbers go to the right, and the last column is not padded. */
export function table(rows: (string | number)[][]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, String(cell).length);
  const isNumeric = widths.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  const pad = (cell: string | number, column: number): string =>
    isNumeric[column] ? String(cell).padStart(widths[column]) : String(cell).padEnd(Math.min(widths[column], 60));
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(number)} ${number === 1 ? noun : plural}`;
}

/** Without Intl, which takes a while to start. */
export function grouped(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Bold, dim or coloured, where standard output is a terminal that wants it. `text` must be printable already. */
export function styled(style: 'bold' | 'dim' | 'link', text: string): string {
  if (!process.stdout.isTTY || process.env.NO_COLOR || process.env.TERM === 'dumb') return text;
  return `\x1b[${{ bold: 1, dim: 2, link: 36 }[style]}m${text}\x1b[0m`;
}

/** Text with some ranges in bold. On a terminal it is cut at word ends into lines that fit after an indent. */
export function wrapped(text: string, bold: readonly [number, number][], indent: number): string[] {
  const plain = printable(text);
  const width = process.stdout.isTTY ? Math.max(20, (process.stdout.columns || 80) - indent) : Number.POSITIVE_INFINITY;
  const lines: string[] = [];
  for (let start = 0; start < plain.length; ) {
    const end = lineEnd(plain, start, width);
    const cuts = [start, ...bold.flat().map((at) => Math.min(end, Math.max(start, at))), end];
    const pieces = cuts.slice(1).map((to, at) => plain.slice(cuts[at], to));
    lines.push(pieces.map((piece, at) => (at % 2 && piece ? styled('bold', piece) : piece)).join(''));
    for (start = end; plain[start] === ' '; ) start++;
  }
  return lines;
}

/** Chinese, Japanese and Korean take two columns, and a line may end after any of their characters. */
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{1f300}-\u{3ffff}]/u;
const COMBINING = /[\p{Mn}\p{Me}\u200b-\u200d]/u;

function lineEnd(text: string, start: number, width: number): number {
  let [at, columns, lastBreak] = [start, 0, start];
  for (const character of text.slice(start)) {
    const isWide = WIDE.test(character);
    if (character === ' ' || isWide) lastBreak = at;
    if (!COMBINING.test(character)) columns += isWide ? 2 : 1;
    if (columns > width) return lastBreak > start ? lastBreak : at;
    at += character.length;
  }
  return at;
}
