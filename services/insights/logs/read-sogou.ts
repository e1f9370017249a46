import { isAscii, isUtf8 } from 'node:buffer';
import { certainCharset, splitByteLines } from '../../../shared/text-files/certain-charset.ts';
import { openFile } from '../../../shared/text-files/open-file.ts';
import { type BadLine, type Line, scanLines } from '../../../shared/text-files/read-lines.ts';
import { asTextBytes } from '../../../shared/text-files/text-bytes.ts';
import { unquote } from '../../../shared/text-files/unquote.ts';
import { type Warn, warnOfGuesses } from '../../../shared/text-files/warnings.ts';
import { MAX_STRING_CHARS } from './string-table.ts';

const MIN_LINES_TO_DETECT = 100;
const MIN_EVERYDAY_SHARE = 0.8;
const SAMPLE_BYTES = 256 * 1024;
/** 20111230000005 as in the 2012 release, or a time of day, maybe after a date. */
const TIME =
  /^(?:\d{8}(\d\d)[0-5]\d[0-6]\d|(?:[\d./-]{6,10}[ T])?(\d\d?):[0-5]\d(?::[0-6]\d(?:\.\d+)?)?(?: ?([AP])M|Z|[+-][\d:]{4,5})?)$/i;
const RANK_AND_ORDER = /^(\d{1,6}) +\d{1,9}$/;

export interface SogouRow {
  hour: number;
  user: string;
  query: string;
  rank: number;
}

/** The rows of a file or `-` in batches, with the bad ones in their places. Blank lines and a heading are skipped. */
export async function* readSogouLog(
  path: string,
  warn: Warn,
  encoding?: string,
): AsyncIterable<(SogouRow | BadLine)[]> {
  const file = await openFile(path);
  try {
    const { reader, charset } = await asTextBytes(file, path, encoding);
    const known = charset ?? charsetOf(await reader.peek(SAMPLE_BYTES));
    for await (const lines of scanLines({ reader, charset: known }, known ? undefined : warnOfGuesses(path, warn))) {
      yield lines.filter(isRow).map((line) => ('text' in line ? parseRow(line) : line));
    }
  } finally {
    await file.close();
  }
}

/** The format has two encodings, so even one line tells which. Undefined where the sample looks like neither. */
function charsetOf(sample: Buffer): string | undefined {
  const lines = splitByteLines(sample).filter((line) => !isAscii(line));
  if (lines.length === 0) return undefined;
  if (lines.filter((line) => isUtf8(line)).length > lines.length / 2) return 'utf-8';
  return (
    (lines.length >= MIN_LINES_TO_DETECT && certainCharset(sample)) || (readsAsChinese(sample) ? 'gbk' : undefined)
  );
}

/** Most other encodings are valid GBK too, but give rare characters. The everyday ones lie in one range. */
function readsAsChinese(sample: Buffer): boolean {
  const characters = sample.toString('latin1').match(/[\x80-\xff][\x40-\xfe]?/g) ?? [];
  const everyday = characters.filter((character) => /[\xa1-\xd7][\xa1-\xfe]/.test(character));
  return everyday.length >= characters.length * MIN_EVERYDAY_SHARE;
}

function isRow(line: Line | BadLine): boolean {
  if (!('text' in line)) return true;
  return /\S/.test(line.text) && !(line.number === 1 && /^(?:[^\d\t]+\t){4}\D*$/.test(line.text));
}

function parseRow({ text, number }: Line): SogouRow | BadLine {
  // Queries have quotation marks of their own, so those count as a spreadsheet's only if the time has them too.
  const cells = text.startsWith('"') ? text.split('\t').map(unquote) : text.split('\t');
  if (cells.length < 5) {
    return { number, reason: `expected 5 or 6 columns with tabs between them, found ${cells.length}` };
  }
  const hour = hourOf(cells[0].trim());
  if (hour === undefined) return { number, reason: `${quote(cells[0])} is not a time such as 23:59:59` };
  const user = cells[1].trim();
  const query = cells[2]
    .trim()
    .replace(/^\[(.*)\]$/s, '$1')
    .trim();
  if (user === '' || query === '') return { number, reason: `the ${user === '' ? 'user' : 'query'} is empty` };
  if (user.length > MAX_STRING_CHARS || query.length > MAX_STRING_CHARS) {
    return { number, reason: `the user or the query has more than ${MAX_STRING_CHARS} characters` };
  }
  const first = cells[3].trim();
  const numbers = first.includes(' ') ? first : `${first} ${cells[4].trim()}`;
  const rank = RANK_AND_ORDER.exec(numbers)?.[1];
  if (rank === undefined) return { number, reason: `${quote(numbers)} is not a rank and a click order` };
  return { hour, user, query, rank: Number(rank) };
}

function hourOf(time: string): number | undefined {
  const match = TIME.exec(time);
  const hour = Number(match?.[1] ?? match?.[2]);
  if (!match?.[3]) return hour < 24 ? hour : undefined;
  return hour <= 12 ? (hour % 12) + (match[3].toUpperCase() === 'P' ? 12 : 0) : undefined;
}

function quote(cell: string): string {
  return JSON.stringify(cell.slice(0, 40));
}
