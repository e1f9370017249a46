// Bits, highest first. A `golomb` is an exponential Golomb code: it suits numbers of about `order` bits, and any other
// costs two bits more for each further bit.
import type { ByteWriter } from './bytes.ts';
import { damaged } from './pages.ts';

/** A reader looks four bytes ahead, so this many more must follow what it reads. A writer's `finish` adds them. */
export const SPARE_BYTES = 4;
/** The most bits that one read or write moves. */
const STEP = 24;

/** Where the bytes end that a reader touches for the bits before this one. */
export function byteEnd(toBit: number): number {
  return ((toBit + 7) >>> 3) + SPARE_BYTES;
}

/** How many bits hold every number up to this one. */
export function widthOf(value: number): number {
  return 32 - Math.clz32(value);
}

/** The number of up to 31 bits that starts at bit `at`. */
export function bitsAt(view: DataView, at: number, width: number): number {
  const word = view.getInt32(at >>> 3) << (at & 7);
  const rest = width > STEP ? view.getUint8((at >>> 3) + 4) >>> (8 - (at & 7)) : 0;
  // Two shifts, since one by 32 would be none.
  return ((word | rest) >>> 1) >>> (31 - width);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function log2(value: number): number {
  return 31 - Math.clz32(value | 1);
}

export class BitWriter {
  private bytes = new Uint8Array(4096);
  private view = new DataView(this.bytes.buffer);
  private limit = 4096 - 2 * SPARE_BYTES;
  private at = 0;
  /** The bits of the last byte, which is not full. */
  private pending = 0;
  private pendingCount = 0;

  get length(): number {
    return this.at * 8 + this.pendingCount;
  }

  /** `count` is from 1 to 24. */
  bits(value: number, count: number): void {
    if (this.at > this.limit) this.grow();
    const total = this.pendingCount + count;
    const word = (this.pending << count) | value;
    this.view.setInt32(this.at, word << (32 - total));
    this.at += total >> 3;
    this.pendingCount = total & 7;
    this.pending = word & ((1 << (total & 7)) - 1);
  }

  /** `width` is from 0 to 31. */
  fixed(value: number, width: number): void {
    if (width > STEP) this.bits(value >>> STEP, width - STEP);
    if (width > 0) this.bits(value & ((1 << STEP) - 1), Math.min(width, STEP));
  }

  golomb(value: number, order: number): void {
    const code = value + (1 << order);
    const count = 2 * (32 - Math.clz32(code)) - 1 - order;
    if (code >= 1 << STEP) this.longGolomb(code, order);
    else if (count <= STEP) this.bits(code, count);
    else {
      this.bits(0, count - STEP);
      this.bits(code, STEP);
    }
  }

  copy(source: BitReader, from: number, to: number): void {
    source.at = from;
    for (let left = to - from; left > 0; left -= STEP) {
      const count = Math.min(left, STEP);
      this.bits(source.bits(count), count);
    }
  }

  finish(): Uint8Array {
    if (this.at > this.limit) this.grow();
    return this.bytes.subarray(0, Math.ceil(this.length / 8) + SPARE_BYTES);
  }

  /** Moves all that was written to the end of `target`, filled up to a whole byte. */
  drainTo(target: ByteWriter): void {
    target.append(this.bytes, 0, Math.ceil(this.length / 8));
    this.at = this.pending = this.pendingCount = 0;
  }

  private longGolomb(code: number, order: number): void {
    let width = order + 1;
    while (2 ** width <= code) width++;
    for (let left = 2 * width - 1 - order; left > 0; left -= STEP) {
      const count = Math.min(left, STEP);
      this.bits(Math.floor(code / 2 ** (left - count)) % 2 ** count, count);
    }
  }

  private grow(): void {
    const bytes = new Uint8Array(this.bytes.length * 2);
    bytes.set(this.bytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.limit = bytes.length - 2 * SPARE_BYTES;
  }
}

export class BitReader {
  at: number;
  view: DataView;

  constructor(view: DataView, at = 0) {
    this.view = view;
    this.at = at;
  }

  bits(count: number): number {
    const { at } = this;
    this.at = at + count;
    return (this.view.getInt32(at >>> 3) << (at & 7)) >>> (32 - count);
  }

  golomb(order: number): number {
    const { at } = this;
    const word = this.view.getInt32(at >>> 3) << (at & 7);
    const count = 2 * Math.clz32(word) + 1 + order;
    if (count > STEP) return this.longGolomb(order);
    this.at = at + count;
    return (word >>> (32 - count)) - (1 << order);
  }

  skipGolombs(count: number, order: number): void {
    const { view } = this;
    let { at } = this;
    for (let left = count; left > 0; left--) {
      const zeros = Math.clz32(view.getInt32(at >>> 3) << (at & 7));
      if (zeros < STEP) at += 2 * zeros + 1 + order;
      else {
        this.at = at;
        this.longGolomb(order);
        at = this.at;
      }
    }
    this.at = at;
  }

  /** Reads gaps, and writes their running sum from `start` on to `out`, from `from` up to `to`. */
  sumGolombs(order: number, start: number, out: Int32Array, from: number, to: number): void {
    const { view } = this;
    const offset = 1 << order;
    let { at } = this;
    for (let index = from, sum = start; index < to; index++) {
      const word = view.getInt32(at >>> 3) << (at & 7);
      const count = 2 * Math.clz32(word) + 1 + order;
      if (count <= STEP) {
        sum += (word >>> (32 - count)) - offset;
        at += count;
      } else {
        this.at = at;
        sum += this.longGolomb(order);
        at = this.at;
      }
      out[index] = sum;
    }
    this.at = at;
  }

  private longGolomb(order: number): number {
    let width = order;
    while (this.bits(1) === 0) if (++width > 53) throw damaged('a number has no end');
    let code = 1;
    for (; width > 0; width -= STEP) code = code * (1 << Math.min(width, STEP)) + this.bits(Math.min(width, STEP));
    return code - (1 << order);
  }
}
