import { BitReader, bitsAt, byteEnd, widthOf } from './bits.ts';
import { FIELD_COUNT, FIELD_SHIFT, TEXT_FIELD } from './fields.ts';
import type { FileBuffer } from './file-buffer.ts';
import {
  BLOCK_POSTINGS,
  gapOrder,
  POSITION_STEP,
  type PostingsPointer,
  SPACING_BITS,
  SPACINGS,
  WIDTH_BITS,
} from './postings-writer.ts';

/** What the lists of one segment share. */
export interface PostingsSource {
  readonly lengths: readonly Int32Array[];
  /** The file that holds the positions, and the bit at which they start. */
  readonly file?: FileBuffer;
  readonly positionsAt: number;
}

/** One decoded block. A caller keeps one, and has block after block read into it. */
export class PostingBlock {
  length = 0;
  /** Bit `1 << field` is set if some posting has the term in that field. What follows is filled in only for those fields. */
  fieldMask = 0;
  readonly docs = new Int32Array(BLOCK_POSTINGS);
  /** At `field * BLOCK_POSTINGS + index`. */
  readonly counts = new Int32Array(FIELD_COUNT * BLOCK_POSTINGS);
  /** By field, bounds that hold for each posting: on its count, and on the field's length over that count. */
  readonly maxCounts = new Float64Array(FIELD_COUNT);
  readonly minSpacings = new Float64Array(FIELD_COUNT);
  /** Set by `find`: the list's bit after the counts, and the bits of the file that hold the positions. */
  stepsAt = 0;
  positionsFrom = 0;
  positionsTo = 0;

  count(index: number, field: number): number {
    return this.fieldMask & (1 << field) ? this.counts[field * BLOCK_POSTINGS + index] : 0;
  }

  /** In the fields whose bit is set. */
  countIn(index: number, fields: number): number {
    let sum = 0;
    for (let field = 0; field < FIELD_COUNT; field++) if (fields & (1 << field)) sum += this.count(index, field);
    return sum;
  }
}

const NO_DOC = 2 ** 30;
const positionBits = new BitReader(new DataView(new ArrayBuffer(0)));

/** One term's documents in one segment, dead ones included. It keeps nothing that it has decoded. */
export class Postings {
  readonly form: string;
  readonly length: number;
  readonly blockCount: number;
  readonly source: PostingsSource;
  /** No other list of the segment has this. */
  readonly id: number;
  readonly bytes: number;
  readonly #view: DataView;
  readonly #skipsAt: number;
  readonly #bodyAt: number;
  readonly #docWidth: number;
  readonly #startWidth: number;
  readonly #skipWidth: number;
  readonly #positionsAt: number;
  readonly #positionsBits: number;

  /** The list's bytes start at `at` in `view`. */
  constructor(view: DataView, at: number, term: PostingsPointer & { form: string }, source: PostingsSource) {
    this.form = term.form;
    this.length = term.length;
    this.blockCount = Math.ceil(term.length / BLOCK_POSTINGS) | 0;
    this.source = source;
    this.id = term.postingsAt;
    this.bytes = term.postingsBytes + 160;
    this.#view = view;
    this.#positionsAt = source.positionsAt + term.positionsAt;
    this.#positionsBits = term.positionsBits;
    this.#skipsAt = 8 * at + WIDTH_BITS;
    this.#docWidth = widthOf(source.lengths[0].length);
    this.#startWidth = this.blockCount > 1 ? bitsAt(view, 8 * at, WIDTH_BITS) : 0;
    this.#skipWidth = this.#docWidth + this.#startWidth + widthOf(term.positionsBits);
    this.#bodyAt = this.blockCount > 1 ? (this.#skipsAt + this.blockCount * this.#skipWidth + 7) & ~7 : 8 * at;
  }

  /** The only block that can hold this document. */
  blockOf(doc: number): number {
    let low = 0;
    let high = this.blockCount - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#lastDoc(middle) < doc) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Without `withCounts`, it gives only the documents and the bounds. */
  readBlock(block: number, out: PostingBlock, withCounts = true): void {
    const at = this.#readDocs(block, out, NO_DOC);
    this.#readFields(at, block, out, 0, withCounts ? out.length : 0);
  }

  /** Gives a document's index in its block, or -1. Of that block it reads what the document's counts and positions need. */
  find(doc: number, out: PostingBlock): number {
    const block = this.blockOf(doc);
    const at = this.#readDocs(block, out, doc);
    const index = out.length - 1;
    if (out.docs[index] !== doc) return -1;
    out.stepsAt = this.#readFields(at, block, out, index - (index % POSITION_STEP), index + 1);
    out.positionsFrom = this.#positionsOf(block);
    out.positionsTo = this.#positionsOf(block + 1);
    return index;
  }

  /** Loads the positions of a block that `find` has read, or of the whole list. Undefined if they are there. */
  loadPositions(block?: PostingBlock): Promise<unknown> | undefined {
    const from = block ? block.positionsFrom : this.#positionsAt;
    const to = block ? block.positionsTo : this.#positionsAt + this.#positionsBits;
    return this.source.file?.load(from >>> 3, byteEnd(to));
  }

  /** Writes a posting's positions in some fields to `out` from `at`, each with its field, and gives where they end. */
  readPositions(block: PostingBlock, index: number, fields: number, out: Int32Array, at: number): number {
    const { lengths, file } = this.source;
    const { docs, counts, fieldMask } = block;
    const reader = positionBits;
    const step = (index / POSITION_STEP) | 0;
    reader.view = (file as FileBuffer).view;
    reader.at = block.positionsFrom;
    if (step > 0) {
      const width = bitsAt(this.#view, block.stepsAt, WIDTH_BITS);
      reader.at += bitsAt(this.#view, block.stepsAt + WIDTH_BITS + (step - 1) * width, width);
    }
    let end = at;
    for (let posting = step * POSITION_STEP; posting <= index; posting++) {
      for (let mask = fieldMask, field = 0; mask !== 0; mask >>= 1, field++) {
        const count = mask & 1 ? counts[field * BLOCK_POSTINGS + posting] : 0;
        if (count === 0) continue;
        const order = gapOrder(count, lengths[field][docs[posting]]);
        if (posting < index || (fields & (1 << field)) === 0) reader.skipGolombs(count, order);
        else {
          reader.sumGolombs(order, field << FIELD_SHIFT, out, end, end + count);
          end += count;
        }
      }
    }
    return end;
  }

  #lastDoc(block: number): number {
    return bitsAt(this.#view, this.#skipsAt + block * this.#skipWidth, this.#docWidth);
  }

  #positionsOf(block: number): number {
    if (block === 0) return this.#positionsAt;
    if (block === this.blockCount) return this.#positionsAt + this.#positionsBits;
    const before = this.#docWidth + this.#startWidth;
    const at = this.#skipsAt + block * this.#skipWidth + before;
    return this.#positionsAt + bitsAt(this.#view, at, this.#skipWidth - before);
  }

  #lengthOf(block: number): number {
    return Math.min(BLOCK_POSTINGS, this.length - block * BLOCK_POSTINGS);
  }

  /** Reads up to the first document that is not below `until`, and gives the bit after all of the block's documents. */
  #readDocs(block: number, out: PostingBlock, until: number): number {
    const view = this.#view;
    const { docs } = out;
    const length = this.#lengthOf(block);
    let doc = -1;
    let at = this.#bodyAt;
    if (block > 0) {
      doc = this.#lastDoc(block - 1);
      at += bitsAt(view, this.#skipsAt + block * this.#skipWidth + this.#docWidth, this.#startWidth);
    }
    const width = bitsAt(view, at, WIDTH_BITS);
    at += WIDTH_BITS;
    let index = 0;
    for (; index < length && doc < until; index++) {
      doc += bitsAt(view, at + index * width, width) + 1;
      docs[index] = doc;
    }
    out.length = index;
    return at + length * width;
  }

  /** Reads the counts of the postings from `first` up to `end`, and gives the bit after all counts. */
  #readFields(from: number, block: number, out: PostingBlock, first: number, end: number): number {
    const view = this.#view;
    const { counts } = out;
    const length = this.#lengthOf(block);
    const isTextOnly = bitsAt(view, from, 1) === 1;
    const mask = isTextOnly ? 1 << TEXT_FIELD : bitsAt(view, from + 1, FIELD_COUNT);
    const least = mask & (mask - 1) ? 0 : 1;
    const spacingBits = this.blockCount > 1 ? SPACING_BITS : 0;
    let at = from + (isTextOnly ? 1 : 1 + FIELD_COUNT);
    for (let field = 0; field < FIELD_COUNT; field++) {
      if ((mask & (1 << field)) === 0) continue;
      const width = bitsAt(view, at, WIDTH_BITS);
      out.maxCounts[field] = ((1 << width) >>> 0) - 1 + least;
      out.minSpacings[field] = SPACINGS[bitsAt(view, at + WIDTH_BITS, spacingBits)];
      at += WIDTH_BITS + spacingBits;
      for (let index = first; index < end; index++)
        counts[field * BLOCK_POSTINGS + index] = bitsAt(view, at + index * width, width) + least;
      at += length * width;
    }
    out.fieldMask = mask;
    return at;
  }
}
