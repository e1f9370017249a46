import { SlabAllocator } from '../../../shared/runtime/slab.ts';

/** Documents go in blocks of one 32-bit word: document `doc` is bit `doc & 31` of block `doc >> 5`. */
export const BLOCK_DOCS = 32;

export function countBits(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

const bitmaps = new SlabAllocator();

/** A set of documents as a bitmap. */
export class DocSet {
  readonly blocks: Int32Array;

  constructor(blockCount: number) {
    const at = bitmaps.allocate(blockCount);
    this.blocks = bitmaps.slab.ints.subarray(at, at + blockCount);
  }

  get bytes(): number {
    return this.blocks.buffer.byteLength + 256;
  }

  get isEmpty(): boolean {
    const { blocks } = this;
    for (let block = 0; block < blocks.length; block++) if (blocks[block] !== 0) return false;
    return true;
  }

  add(doc: number): void {
    this.blocks[doc >> 5] |= 1 << (doc & 31);
  }

  remove(doc: number): void {
    this.blocks[doc >> 5] &= ~(1 << (doc & 31));
  }

  has(doc: number): boolean {
    return (this.blocks[doc >> 5] & (1 << (doc & 31))) !== 0;
  }

  addAll(other: DocSet): this {
    const { blocks } = this;
    for (let block = 0; block < blocks.length; block++) blocks[block] |= other.blocks[block];
    return this;
  }

  /** Adds the documents that are in both. */
  addCommon(a: DocSet, b: DocSet): void {
    const { blocks } = this;
    for (let block = 0; block < blocks.length; block++) blocks[block] |= a.blocks[block] & b.blocks[block];
  }

  keepOnly(other: DocSet): this {
    const { blocks } = this;
    for (let block = 0; block < blocks.length; block++) blocks[block] &= other.blocks[block];
    return this;
  }

  removeAll(other: DocSet): this {
    const { blocks } = this;
    for (let block = 0; block < blocks.length; block++) blocks[block] &= ~other.blocks[block];
    return this;
  }

  count(): number {
    const { blocks } = this;
    let count = 0;
    for (let block = 0; block < blocks.length; block++) if (blocks[block] !== 0) count += countBits(blocks[block]);
    return count;
  }

  /** In rising order. */
  forEach(visit: (doc: number) => void): void {
    const { blocks } = this;
    for (let block = 0; block < blocks.length; block++) {
      for (let bits = blocks[block]; bits !== 0; bits &= bits - 1) visit(block * BLOCK_DOCS + lowestBit(bits));
    }
  }
}
