import { BitReader, byteRange } from './bits.ts';
import { ByteReader } from './bytes.ts';
import type { ReadRange } from './pages.ts';
import { PostingCursor } from './posting-cursor.ts';
import { FIRST_DOC_ORDER, gapOrder, nextDocOrder, type PostingsPointer } from './postings-writer.ts';
import { BLOCK_POSTINGS, FIELD_COUNT, type Postings, TEXT_FIELD } from './reader-types.ts';

/** The counts of a field that no posting of a list has. It may be longer than the list. */
let zeros = new Int32Array(BLOCK_POSTINGS);

/** About how much memory a list takes when all of it is decoded and its positions are loaded. */
export function decodedBytes(pointer: PostingsPointer): number {
  return 1200 + pointer.length * 18 + pointer.postingsBytes + pointer.positionsBits / 8;
}

export class PostingsReader implements Postings {
  readonly length: number;
  readonly fieldMask: number;
  readonly blockLastDocs: Int32Array;
  readonly docs: Int32Array;
  readonly counts: Int32Array[] = [];
  readonly #reader: BitReader;
  readonly #lengths: readonly Int32Array[];
  readonly #readPositionBytes: ReadRange;
  /** For each block, the bit where its postings start; -1 once it is decoded. */
  readonly #blockStarts: number[] = [];
  /** For each block and for the end, the bit in the segment's positions. */
  readonly #positionStarts: number[];
  readonly #positionBlocks: (BitReader | undefined)[];
  /** For each posting of a loaded block, where its positions start in the block's reader. */
  #positionOffsets: Int32Array | undefined;
  #undecoded: number;
  #counted: { live: Uint8Array; count: number } | undefined;

  constructor(
    bytes: Uint8Array,
    pointer: PostingsPointer,
    lengths: readonly Int32Array[],
    readPositionBytes: ReadRange,
  ) {
    const { length } = pointer;
    const blocks = Math.ceil(length / BLOCK_POSTINGS);
    this.length = length;
    this.#lengths = lengths;
    this.#reader = new BitReader(bytes);
    this.#readPositionBytes = readPositionBytes;
    this.#undecoded = blocks;
    this.#positionStarts = [pointer.positionsAt];
    this.#positionBlocks = new Array(blocks).fill(undefined);
    this.blockLastDocs = new Int32Array(blocks);
    this.fieldMask =
      blocks > 1
        ? this.#readSkips(new ByteReader(bytes), blocks)
        : this.#measureOnlyBlock(new PostingCursor(bytes), pointer);
    this.docs = new Int32Array(length);
    if (zeros.length < length) zeros = new Int32Array(length * 2);
    for (let field = 0; field < FIELD_COUNT; field++) {
      this.counts.push(this.fieldMask & (1 << field) ? new Int32Array(length) : zeros);
    }
  }

  decodeBlock(block: number): void {
    if (this.#blockStarts[block] >= 0) this.#decode(block);
  }

  decodeAll(): void {
    for (let block = 0; this.#undecoded > 0; block++) this.decodeBlock(block);
  }

  /** How many of its documents are in this live set. */
  countLive(live: Uint8Array): number {
    if (this.#counted?.live !== live) {
      this.decodeAll();
      let count = 0;
      for (let index = 0; index < this.length; index++) count += live[this.docs[index]];
      this.#counted = { live, count };
    }
    return this.#counted.count;
  }

  hasPositions(index: number): boolean {
    return this.#positionBlocks[Math.floor(index / BLOCK_POSTINGS)] !== undefined;
  }

  async loadPositions(index?: number): Promise<void> {
    const positionBlocks = this.#positionBlocks;
    const positionStarts = this.#positionStarts;
    if (index === undefined ? !positionBlocks.includes(undefined) : this.hasPositions(index)) return;
    const first = index === undefined ? 0 : Math.floor(index / BLOCK_POSTINGS);
    const end = index === undefined ? positionBlocks.length : first + 1;
    const [from, to] = byteRange(positionStarts[first], positionStarts[end]);
    const bytes = await this.#readPositionBytes(from, to);
    for (let block = first; block < end; block++) {
      positionBlocks[block] ??= new BitReader(bytes, positionStarts[block] - from * 8);
    }
  }

  readPositions(index: number, field: number, out: Int32Array, at: number): number {
    const block = Math.floor(index / BLOCK_POSTINGS);
    const reader = this.#positionBlocks[block] as BitReader;
    this.#positionOffsets ??= new Int32Array(this.length).fill(-1);
    if (this.#positionOffsets[index] < 0) this.#findPositionOffsets(block, reader, this.#positionOffsets);
    reader.at = this.#positionOffsets[index];
    const count = this.counts[field][index];
    if (count === 0) return at;
    this.#skipFields(reader, index, field);
    const order = gapOrder(count, this.#lengths[field][this.docs[index]]);
    const end = at + count;
    for (let to = at, position = 0; to < end; to++) {
      position += reader.golomb(order);
      out[to] = position;
    }
    return end;
  }

  #findPositionOffsets(block: number, reader: BitReader, offsets: Int32Array): void {
    this.decodeBlock(block);
    const end = Math.min(this.length, (block + 1) * BLOCK_POSTINGS);
    for (let index = block * BLOCK_POSTINGS; index < end; index++) {
      offsets[index] = reader.at;
      this.#skipFields(reader, index, FIELD_COUNT);
    }
  }

  #skipFields(reader: BitReader, index: number, fields: number): void {
    for (let field = 0; field < fields; field++) {
      const count = this.counts[field][index];
      if (count > 0) reader.skipGolombs(count, gapOrder(count, this.#lengths[field][this.docs[index]]));
    }
  }

  #decode(block: number): void {
    const { docs, counts } = this;
    const reader = this.#reader;
    const textCounts = counts[TEXT_FIELD];
    const end = Math.min(this.length, (block + 1) * BLOCK_POSTINGS);
    let doc = block > 0 ? this.blockLastDocs[block - 1] : -1;
    reader.at = this.#blockStarts[block];
    // This is `PostingCursor.next`, without the copy.
    for (let index = block * BLOCK_POSTINGS, order = FIRST_DOC_ORDER; index < end; index++) {
      const gap = reader.golomb(order);
      order = nextDocOrder(order, gap);
      doc += gap + 1;
      docs[index] = doc;
      if (reader.bits(1) === 1) textCounts[index] = reader.golomb(0) + 1;
      else {
        for (let mask = reader.bits(FIELD_COUNT), field = 0; mask > 0; mask >>= 1, field++) {
          if (mask & 1) counts[field][index] = reader.golomb(0) + 1;
        }
      }
    }
    this.#blockStarts[block] = -1;
    this.#undecoded--;
  }

  #readSkips(reader: ByteReader, blocks: number): number {
    let start = (reader.varint() + reader.at) * 8;
    let fieldMask = 0;
    for (let block = 0; block < blocks; block++) {
      this.blockLastDocs[block] = reader.varint();
      this.#blockStarts.push(start);
      start += reader.varint();
      this.#positionStarts.push(this.#positionStarts[block] + reader.varint());
      fieldMask |= reader.varint();
    }
    return fieldMask;
  }

  #measureOnlyBlock(cursor: PostingCursor, pointer: PostingsPointer): number {
    const { counts } = cursor;
    let fieldMask = 0;
    let doc = 0;
    for (let index = 0; index < pointer.length; index++) {
      doc = cursor.next();
      for (let field = 0; field < FIELD_COUNT; field++) if (counts[field] > 0) fieldMask |= 1 << field;
    }
    this.blockLastDocs[0] = doc;
    this.#blockStarts.push(0);
    this.#positionStarts.push(pointer.positionsAt + pointer.positionsBits);
    return fieldMask;
  }
}
