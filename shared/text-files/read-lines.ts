import { isAscii, isUtf8 } from 'node:buffer';
import { decodeAs } from '../charset/decode.ts';
import { CrawldexError } from '../errors/errors.ts';
import type { ByteReader } from './byte-reader.ts';
import { certainCharset, splitByteLines, splitLines } from './certain-charset.ts';
import { type LikelyText, likelyTextReader, withBytesReplaced } from './likely-text.ts';
import { openFile, UnreadableFileError } from './open-file.ts';
import { type Problem, placeOfLine } from './problem.ts';
import { asTextBytes, type TextBytes } from './text-bytes.ts';

const MEGABYTE = 1024 * 1024;
export const MAX_LINE_BYTES = 64 * MEGABYTE;
const MAX_TEXT_BYTES = 256 * MEGABYTE;
const BLOCK_BYTES = 64 * 1024;
/** How far detection looks on from the first bytes that are not UTF-8. */
const SAMPLE_BYTES = MEGABYTE;
const LF = 0x0a;
const CR = 0x0d;

export interface Line {
  /** Without its line break. It is a slice of its batch's text: copy what is kept for long. */
  text: string;
  /** From 1. Blank lines count. */
  number: number;
  /** Set if it was not valid in its encoding, and has the likeliest text. */
  isGuess?: true;
}

/** A line that cannot be read. */
export interface BadLine {
  reason: string;
  number: number;
}

export interface TextOptions {
  /** Without it: UTF-8, UTF-16, or a legacy encoding where detection is safe. A byte order mark beats it. */
  encoding?: string;
}

/** With it, a line that is not valid in its encoding is given its likeliest text, and is not a bad line. */
export type OnGuess = (number: number, doubt: string) => void;

export interface LineOptions extends TextOptions {
  /** Called for each line that is too long, not valid in its encoding, or cut off. Without it, the first one throws. */
  onProblem?: (problem: Problem) => void;
}

/** The lines of a file or of `-`, plain or gzipped, blank ones included, in batches. */
export async function* readLines(path: string, options: LineOptions = {}): AsyncIterable<Line[]> {
  const { onProblem = refuse } = options;
  for await (const batch of scanFile(path, options)) {
    yield batch.filter((line): line is Line => {
      if ('reason' in line) onProblem({ place: placeOfLine(path, line.number), reason: line.reason });
      return 'text' in line;
    });
  }
}

/** A whole file or `-`, plain or gzipped, with each line break as LF. */
export async function readText(path: string, { encoding }: TextOptions = {}): Promise<string> {
  const file = await openFile(path);
  try {
    const source = await asTextBytes(file, path, encoding);
    const bytes = await source.reader.peek(MAX_TEXT_BYTES + 1);
    if (source.reader.gap) throw new UnreadableFileError(path, source.reader.gap.reason);
    if (bytes.length > MAX_TEXT_BYTES) {
      throw new UnreadableFileError(path, `it is larger than ${MAX_TEXT_BYTES / MEGABYTE} MB`);
    }
    const lines = await new BlockDecoder(source).decode(bytes, 1);
    return lines
      .map((line) => ('text' in line ? line.text : refuse({ ...line, place: placeOfLine(path, line.number) })))
      .join('\n');
  } finally {
    await file.close();
  }
}

/** Like `readLines`, with the bad lines in their places. */
export async function* scanFile(
  path: string,
  { encoding }: TextOptions,
  onGuess?: OnGuess,
): AsyncGenerator<(Line | BadLine)[], void> {
  const file = await openFile(path);
  try {
    yield* scanLines(await asTextBytes(file, path, encoding), onGuess);
  } finally {
    await file.close();
  }
}

export async function* scanLines(source: TextBytes, onGuess?: OnGuess): AsyncIterable<(Line | BadLine)[]> {
  const { reader } = source;
  const decoder = new BlockDecoder(source, onGuess);
  let number = 1;
  for (let block = await peekBlock(reader); block?.length !== 0; block = await peekBlock(reader)) {
    if (!block) {
      yield [{ number: number++, reason: `the line is longer than ${MAX_LINE_BYTES / MEGABYTE} MB` }];
      await skipLine(reader);
      continue;
    }
    const lines = await decoder.decode(block, number);
    reader.consume(block.length);
    const last = lines[lines.length - 1];
    // Ctrl-Z ends the files of some old Windows programs.
    if ('text' in last && (last.text === '' || last.text === '\x1a')) lines.pop();
    number += lines.length;
    yield lines;
  }
  if (reader.gap) yield [{ number, reason: `${reader.gap.reason}, so the rest of the file is left out` }];
}

function refuse({ place, reason }: Problem): never {
  throw new CrawldexError(`${place}: ${reason}`);
}

/** Some whole lines; none at the end or before a gap; undefined if the next line is too long. */
async function peekBlock(reader: ByteReader): Promise<Buffer | undefined> {
  const lookAhead = '\r\r\n'.length;
  for (let size = BLOCK_BYTES; size <= MAX_LINE_BYTES; size *= 2) {
    const bytes = await reader.peek(size + lookAhead);
    const isLast = bytes.length < size + lookAhead;
    if (isLast && !reader.gap) return bytes;
    // A CR near the end may belong to an LF that is yet to come.
    const end = bytes.lastIndexOf(LF) + 1 || bytes.subarray(0, size + 1).lastIndexOf(CR) + 1;
    if (end > 0 || isLast) return bytes.subarray(0, end);
  }
  return undefined;
}

async function skipLine(reader: ByteReader): Promise<void> {
  for (let bytes = await reader.peek(BLOCK_BYTES); bytes.length > 0; bytes = await reader.peek(BLOCK_BYTES)) {
    const ends = [bytes.indexOf(CR), bytes.indexOf(LF)].filter((at) => at >= 0);
    reader.consume(Math.min(bytes.length, ...ends));
    if (ends.length === 0) continue;
    reader.consume(/^\r{0,2}\n/.exec((await reader.peek(3)).toString('latin1'))?.[0].length ?? 1);
    return;
  }
}

/** Files that were joined with `cat` have their byte order marks inside. */
function lineOf(text: string, number: number): Line {
  return { text: text[0] === '\ufeff' ? text.slice(1) : text, number };
}

/** Detects an unnamed encoding at the first bytes outside ASCII, however late they come. */
class BlockDecoder {
  readonly #source: TextBytes;
  readonly #onGuess: OnGuess | undefined;
  #charset: string | undefined;
  #readLikely: ((line: Buffer) => LikelyText) | undefined;

  constructor(source: TextBytes, onGuess?: OnGuess) {
    this.#onGuess = onGuess;
    this.#source = source;
    this.#charset = source.charset;
  }

  /** The block must be next in the reader. */
  async decode(block: Buffer, firstNumber: number): Promise<(Line | BadLine)[]> {
    const peekSample = () => this.#source.reader.peek(Math.max(block.length, SAMPLE_BYTES));
    if (this.#charset === undefined && !isAscii(block)) {
      this.#charset = (isUtf8(block) ? undefined : certainCharset(await peekSample())) ?? 'utf-8';
    }
    const whole = this.#hasUtf8Inside(block) ? undefined : this.#decodeStrictly(block);
    if (whole !== undefined) return splitLines(whole).map((text, index) => lineOf(text, firstNumber + index));
    if (this.#onGuess && !this.#readLikely) {
      const known = this.#source.charset ?? (this.#charset === 'utf-8' ? undefined : this.#charset);
      this.#readLikely = known ? (line) => withBytesReplaced(line, known) : likelyTextReader(await peekSample());
    }
    return splitByteLines(block).map((bytes, index) => {
      const number = firstNumber + index;
      const text = this.#decodeLine(bytes);
      if (text !== undefined) return lineOf(text, number);
      const likely = this.#readLikely?.(bytes);
      if (!likely) return { number, reason: this.#reason() };
      this.#onGuess?.(number, likely.doubt);
      return { ...lineOf(likely.text, number), isGuess: true };
    });
  }

  #decodeLine(line: Buffer): string | undefined {
    return this.#hasUtf8Inside(line) && isUtf8(line) ? line.toString() : this.#decodeStrictly(line);
  }

  /** A file that was detected as windows-1252 may go on in UTF-8, and that would decode without an error. */
  #hasUtf8Inside(bytes: Buffer): boolean {
    const isDetected = this.#source.charset === undefined && this.#charset === 'windows-1252';
    return isDetected && /[\xc2-\xf4][\x80-\xbf]/.test(bytes.toString('latin1'));
  }

  #decodeStrictly(bytes: Buffer): string | undefined {
    const charset = this.#charset ?? 'utf-8';
    if (charset === 'utf-8') return isUtf8(bytes) ? decodeAs(bytes, charset) : undefined;
    const text = decodeAs(bytes, charset);
    return text.includes('\ufffd') ? undefined : text;
  }

  #reason(): string {
    const advice = 'save the file as UTF-8, or where the command has --encoding, name one such as windows-1251 or gbk';
    return `the line is not valid ${this.#charset?.toUpperCase()}: ${advice}`;
  }
}
