// A list is its skip data, unless it has only one block, and then its blocks. Each column of a block is packed at the width
// of its largest number:
//
//   skip data  a width; for each block its last document, and where it and its positions start
//   block      a width and the gaps between its documents
//              1 if all its counts are in the text, or else 0 and a mask of fields
//              for each of those fields: a width; in a list of several blocks, the least spacing of the occurrences;
//              and the counts, less 1 if there is only one field
//              a width, and where the positions of every eighth posting start
import { BitWriter, log2, SPARE_BYTES, widthOf } from './bits.ts';
import { ByteWriter } from './bytes.ts';
import { FIELD_COUNT, TEXT_FIELD } from './fields.ts';

export const BLOCK_POSTINGS = 32;
export const WIDTH_BITS = 5;
export const POSITION_STEP = 8;
export const SPACING_BITS = 7;
/** By its code, a spacing: a field's length for each occurrence of a term. It rises by an eleventh with each step. */
export const SPACINGS = Float64Array.from({ length: 1 << SPACING_BITS }, (_, code) => (code ? 2 ** (code / 8) : 0));

/** Where one term's list lies in a segment's postings and positions. */
export interface PostingsPointer {
  /** Postings, dead ones included. */
  length: number;
  postingsAt: number;
  postingsBytes: number;
  /** In bits. */
  positionsAt: number;
  positionsBits: number;
}

/** The order of the Golomb codes for `count` positions in a field of this length. */
export function gapOrder(count: number, fieldLength: number): number {
  return log2((count === 1 ? fieldLength : fieldLength / count) >> 1);
}

/** Writes the lists of a segment, one after another. */
export class PostingsWriter {
  /** Before each `add`, the caller writes that posting's positions here: by field, as gaps of `gapOrder`. */
  readonly positions = new BitWriter();
  readonly lengths: readonly Int32Array[];
  readonly #postings = new ByteWriter();
  readonly #body = new BitWriter();
  readonly #skipBits = new BitWriter();
  readonly #skips: number[] = [];
  /** The open block. */
  readonly #docs = new Int32Array(BLOCK_POSTINGS);
  readonly #counts = new Int32Array(FIELD_COUNT * BLOCK_POSTINGS);
  readonly #positionStarts = new Int32Array(BLOCK_POSTINGS + 1);
  #inBlock = 0;
  #fieldMask = 0;
  #length = 0;
  #lastDoc = -1;
  #listPositionsAt = 0;

  constructor(lengths: readonly Int32Array[]) {
    this.lengths = lengths;
  }

  add(doc: number, counts: Int32Array): void {
    this.#length++;
    if (this.#inBlock === BLOCK_POSTINGS) this.#writeBlock();
    const index = this.#inBlock++;
    this.#docs[index] = doc;
    for (let field = 0; field < FIELD_COUNT; field++) {
      this.#counts[field * BLOCK_POSTINGS + index] = counts[field];
      if (counts[field] > 0) this.#fieldMask |= 1 << field;
    }
    this.#positionStarts[index + 1] = this.positions.length - this.#listPositionsAt;
  }

  /** Ends the current list, which may be empty. */
  endList(): PostingsPointer {
    const postings = this.#postings;
    const [length, postingsAt, positionsAt] = [this.#length, postings.length, this.#listPositionsAt];
    const positionsBits = this.positions.length - positionsAt;
    if (length > 0) this.#writeBlock();
    if (length > BLOCK_POSTINGS) this.#writeSkips(positionsBits);
    this.#body.drainTo(postings);
    this.#length = this.#positionStarts[0] = 0;
    this.#lastDoc = -1;
    this.#listPositionsAt = this.positions.length;
    return { length, postingsAt, postingsBytes: postings.length - postingsAt, positionsAt, positionsBits };
  }

  finish(): { postings: Uint8Array; positions: Uint8Array } {
    this.#postings.append(new Uint8Array(SPARE_BYTES));
    return { postings: this.#postings.view(), positions: this.positions.finish() };
  }

  #writeSkips(positionsBits: number): void {
    const [skips, writer] = [this.#skips, this.#skipBits];
    const widths = [widthOf(this.lengths[0].length), widthOf(this.#body.length), widthOf(positionsBits)];
    writer.bits(widths[1], WIDTH_BITS);
    for (let at = 0; at < skips.length; at++) writer.fixed(skips[at], widths[at % widths.length]);
    writer.drainTo(this.#postings);
    skips.length = 0;
  }

  #writeBlock(): void {
    const [body, docs, starts, size] = [this.#body, this.#docs, this.#positionStarts, this.#inBlock];
    if (this.#length > BLOCK_POSTINGS) this.#skips.push(docs[size - 1], body.length, starts[0]);
    let gaps = 0;
    for (let index = 0, last = this.#lastDoc; index < size; last = docs[index++]) gaps |= docs[index] - last - 1;
    const gapWidth = widthOf(gaps);
    body.bits(gapWidth, WIDTH_BITS);
    for (let index = 0, last = this.#lastDoc; index < size; last = docs[index++])
      body.fixed(docs[index] - last - 1, gapWidth);
    this.#writeCounts();
    if (size > POSITION_STEP) {
      const width = widthOf(starts[size - 1] - starts[0]);
      body.bits(width, WIDTH_BITS);
      for (let index = POSITION_STEP; index < size; index += POSITION_STEP)
        body.fixed(starts[index] - starts[0], width);
    }
    this.#lastDoc = docs[size - 1];
    starts[0] = starts[size];
    this.#inBlock = this.#fieldMask = 0;
  }

  #writeCounts(): void {
    const [body, counts, mask, size] = [this.#body, this.#counts, this.#fieldMask, this.#inBlock];
    if (mask === 1 << TEXT_FIELD) body.bits(1, 1);
    else body.bits(mask, 1 + FIELD_COUNT);
    const least = mask & (mask - 1) ? 0 : 1;
    for (let field = 0; field < FIELD_COUNT; field++) {
      if ((mask & (1 << field)) === 0) continue;
      const first = field * BLOCK_POSTINGS;
      let bits = 0;
      for (let at = first; at < first + size; at++) bits |= counts[at] - least;
      const width = widthOf(bits);
      body.bits(width, WIDTH_BITS);
      if (this.#length > BLOCK_POSTINGS) body.bits(this.#leastSpacing(field), SPACING_BITS);
      for (let at = first; at < first + size; at++) body.fixed(counts[at] - least, width);
    }
  }

  /** The code of a spacing that no posting of the block is below. With the counts' width, it bounds their scores. */
  #leastSpacing(field: number): number {
    let least = SPACINGS[SPACINGS.length - 1];
    for (let index = 0; index < this.#inBlock; index++) {
      const count = this.#counts[field * BLOCK_POSTINGS + index];
      const length = this.lengths[field][this.#docs[index]];
      if (length < least * count) least = length / count;
    }
    return Math.max(0, Math.floor(8 * Math.log2(least)));
  }
}
