import { damaged } from './pages.ts';

/** A growing buffer. A varint has seven bits a byte, lowest first, and may be any safe integer from 0. */
export class ByteWriter {
  length = 0;
  #bytes = new Uint8Array(1024);

  varint(value: number): void {
    if (this.length + 8 > this.#bytes.length) this.#grow(8);
    const bytes = this.#bytes;
    let at = this.length;
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 128)) bytes[at++] = (rest % 128) | 128;
    for (; rest > 127; rest >>>= 7) bytes[at++] = rest | 128;
    bytes[at] = rest;
    this.length = at + 1;
  }

  /** Code units as varints: short strings need no encoder, and any string survives. */
  string(text: string, from = 0): void {
    this.varint(text.length - from);
    for (let at = from; at < text.length; at++) this.varint(text.charCodeAt(at));
  }

  append(source: Uint8Array, from = 0, to = source.length): void {
    if (this.length + to - from > this.#bytes.length) this.#grow(to - from);
    const bytes = this.#bytes;
    const length = this.length;
    // A view costs more than a short loop.
    if (to - from < 64) for (let at = from; at < to; at++) bytes[length + at - from] = source[at];
    else bytes.set(source.subarray(from, to), length);
    this.length += to - from;
  }

  /** Moves all that was written to the end of `target`. */
  drainTo(target: ByteWriter): void {
    target.append(this.#bytes, 0, this.length);
    this.length = 0;
  }

  /** What was written so far. It is not a copy. */
  view(): Uint8Array {
    return this.#bytes.subarray(0, this.length);
  }

  #grow(more: number): void {
    const bytes = new Uint8Array(Math.max(this.#bytes.length * 2, this.length + more));
    bytes.set(this.view());
    this.#bytes = bytes;
  }
}

export class ByteReader {
  readonly bytes: Uint8Array;
  at: number;

  constructor(bytes: Uint8Array, at = 0) {
    this.bytes = bytes;
    this.at = at;
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  varint(): number {
    const first = this.bytes[this.at++];
    if (first < 128) return first;
    const second = this.bytes[this.at++];
    const low = (first & 127) | ((second & 127) << 7);
    return second < 128 ? low : this.#longVarint(low);
  }

  string(): string {
    let text = '';
    for (let left = this.varint(); left > 0; left--) text += String.fromCharCode(this.varint());
    return text;
  }

  take(length: number): Uint8Array {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  #longVarint(low: number): number {
    let value = low;
    for (let scale = 1 << 14; !this.done; scale *= 128) {
      const byte = this.bytes[this.at++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw damaged('a number runs past the end of its block');
  }
}

/** The last place in a rising list whose value is not above `value`, or -1. */
export function floorIndex<Value>(list: ArrayLike<Value>, value: Value): number {
  let low = 0;
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
