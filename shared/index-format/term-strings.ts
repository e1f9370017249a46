// Strings in a block of terms. Most characters take five bits.
import type { BitReader, BitWriter } from './bits.ts';

const COMMON = 'abcdefghijklmnopqrstuvwxyz._:';
const [DIGIT, NEAR, FAR] = [29, 30, 31];
const SYMBOLS = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /\d/.test(character) ? DIGIT : COMMON.includes(character) ? COMMON.indexOf(character) : FAR;
});
const CODES = Uint8Array.from(COMMON, (character) => character.charCodeAt(0));
const ZERO = 48;
/** `String.fromCharCode` takes only so many arguments. */
const MAX_ARGUMENTS = 4096;

/** Writes `text` from `from`. A character of the same script as the one before it takes twelve bits. */
export function writeString(writer: BitWriter, text: string, from = 0): void {
  writer.golomb(text.length - from, 2);
  for (let at = from, before = from > 0 ? text.charCodeAt(from - 1) : 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const symbol = code < 128 ? SYMBOLS[code] : FAR;
    if (symbol < DIGIT) writer.bits(symbol, 5);
    else if (symbol === DIGIT) writer.bits((DIGIT << 4) | (code - ZERO), 9);
    else if (code >> 7 === before >> 7) writer.bits((NEAR << 7) | (code & 127), 12);
    else writer.bits((FAR << 16) | code, 21);
    before = code;
  }
}

export function readString(reader: BitReader): string {
  const codes: number[] = [];
  return stringOf(codes, readCodes(reader, codes, 0));
}

/** Reads the code units that follow the first `from` of `codes`, and gives the whole string's length. */
export function readCodes(reader: BitReader, codes: number[], from: number): number {
  const length = from + reader.golomb(2);
  for (let at = from, code = from > 0 ? codes[from - 1] : 0; at < length; at++) {
    const symbol = reader.bits(5);
    if (symbol < DIGIT) code = CODES[symbol];
    else if (symbol === DIGIT) code = ZERO + reader.bits(4);
    else code = symbol === NEAR ? (code & ~127) | reader.bits(7) : reader.bits(16);
    codes[at] = code;
  }
  return length;
}

export function stringOf(codes: number[], length: number): string {
  if (length <= MAX_ARGUMENTS) return String.fromCharCode.apply(null, codes.slice(0, length));
  return Array.from(codes.slice(0, length), (code) => String.fromCharCode(code)).join('');
}

/** A string that is mostly one of the last two, such as the name of a stemmer. */
export class RepeatedString {
  #last = '';
  #other = '';

  write(writer: BitWriter, text: string): void {
    if (text === this.#last) {
      writer.bits(1, 1);
      return;
    }
    writer.bits(text === this.#other ? 1 : 0, 2);
    if (text !== this.#other) writeString(writer, text);
    this.#use(text);
  }

  read(reader: BitReader): string {
    if (reader.bits(1) === 0) this.#use(reader.bits(1) === 1 ? this.#other : readString(reader));
    return this.#last;
  }

  #use(text: string): void {
    this.#other = this.#last;
    this.#last = text;
  }
}
