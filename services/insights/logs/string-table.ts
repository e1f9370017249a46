import { randomInt } from 'node:crypto';
import { UsageError } from '../../../shared/errors/errors.ts';
import { NumberList } from './number-list.ts';

export const MAX_STRING_CHARS = 4096;
const BLOCK_BITS = 18;
const BLOCK_BYTES = 1 << BLOCK_BITS;
const MAX_BLOCKS = 2 ** (32 - BLOCK_BITS);
const LENGTH_BYTES = 2;
const MAX_LOAD = 0.7;

/**
 * Numbers distinct strings from 0, in order of first appearance. They lie as UTF-8 outside the JavaScript heap, in about
 * a third of the memory that a Map of millions would take.
 */
export class StringTable {
  readonly #blocks = [Buffer.allocUnsafeSlow(BLOCK_BYTES)];
  #used = 0;
  /** Each string's block and offset, where its length comes before its bytes. */
  readonly #places = new NumberList();
  /** An open-addressed hash table of ids plus one. */
  #slots = new Uint32Array(1024);
  /** The top byte of each slot's hash, which spares most comparisons their trip to memory. */
  #tags = new Int8Array(1024);
  /** Visitors choose the queries, so they must not know which ones collide. */
  readonly #seed = randomInt(2 ** 31);

  get size(): number {
    return this.#places.length;
  }

  /** The text has at most MAX_STRING_CHARS characters. */
  idOf(text: string): number {
    if (this.#used + LENGTH_BYTES + 3 * text.length > BLOCK_BYTES) this.#addBlock();
    // It is written at once, and kept only if it is new.
    const block = this.#blocks[this.#blocks.length - 1];
    const length = block.write(text, this.#used + LENGTH_BYTES);
    block.writeUInt16LE(length, this.#used);
    const place = (this.#blocks.length - 1) * BLOCK_BYTES + this.#used;
    const mask = this.#slots.length - 1;
    const hash = this.#hash(place);
    let slot = hash & mask;
    for (; this.#slots[slot] !== 0; slot = (slot + 1) & mask) {
      if (this.#tags[slot] !== hash >> 24) continue;
      if (this.#areEqual(this.#places.get(this.#slots[slot] - 1), place)) return this.#slots[slot] - 1;
    }
    this.#used += LENGTH_BYTES + length;
    this.#places.push(place);
    this.#slots[slot] = this.size;
    this.#tags[slot] = hash >> 24;
    if (this.size > MAX_LOAD * this.#slots.length) this.#grow();
    return this.size - 1;
  }

  textOf(id: number): string {
    const place = this.#places.get(id);
    const [block, at] = [this.#blocks[place >>> BLOCK_BITS], place % BLOCK_BYTES];
    return block.toString('utf8', at + LENGTH_BYTES, at + LENGTH_BYTES + block.readUInt16LE(at));
  }

  #addBlock(): void {
    if (this.#blocks.length === MAX_BLOCKS) throw new UsageError('The log has over 4 GB of distinct users or queries');
    this.#blocks.push(Buffer.allocUnsafeSlow(BLOCK_BYTES));
    this.#used = 0;
  }

  #hash(place: number): number {
    const block = this.#blocks[place >>> BLOCK_BITS];
    let at = place % BLOCK_BYTES;
    let hash = this.#seed;
    for (const end = at + LENGTH_BYTES + block.readUInt16LE(at); at < end; at++) {
      hash = Math.imul(hash ^ block[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  #areEqual(place: number, otherPlace: number): boolean {
    const block = this.#blocks[place >>> BLOCK_BITS];
    const otherBlock = this.#blocks[otherPlace >>> BLOCK_BITS];
    let at = place % BLOCK_BYTES;
    let otherAt = otherPlace % BLOCK_BYTES;
    const end = at + LENGTH_BYTES + block.readUInt16LE(at);
    while (at < end) if (block[at++] !== otherBlock[otherAt++]) return false;
    return true;
  }

  #grow(): void {
    const slots = new Uint32Array(2 * this.#slots.length);
    const mask = slots.length - 1;
    this.#tags = new Int8Array(slots.length);
    for (let id = 0; id < this.size; id++) {
      const hash = this.#hash(this.#places.get(id));
      let slot = hash & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
      this.#tags[slot] = hash >> 24;
    }
    this.#slots = slots;
  }
}
