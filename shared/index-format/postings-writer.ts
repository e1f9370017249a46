import { BitWriter, log2, SPARE_BYTES } from './bits.ts';
import { ByteWriter } from './bytes.ts';
import { BLOCK_POSTINGS, FIELD_COUNT, TEXT_FIELD } from './reader-types.ts';

/** Document gaps are Golomb codes whose order starts each block at this, and then follows the gaps. */
export const FIRST_DOC_ORDER = 4;
export const nextDocOrder = (order: number, gap: number) => (order + log2(gap)) >> 1;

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
  return log2((fieldLength / count) >> 1);
}

/** Writes the lists of a segment, one after another. */
export class PostingsWriter {
  /** Before each `add`, the caller writes that posting's positions here: by field, as gaps of `gapOrder`. */
  readonly positions = new BitWriter();
  readonly lengths: readonly Int32Array[];
  readonly #postings = new ByteWriter();
  readonly #body = new BitWriter();
  readonly #skips = new ByteWriter();
  #length = 0;
  #lastDoc = -1;
  #docOrder = FIRST_DOC_ORDER;
  #listPositionsAt = 0;
  #blockMask = 0;
  #blockBodyAt = 0;
  #blockPositionsAt = 0;

  constructor(lengths: readonly Int32Array[]) {
    this.lengths = lengths;
  }

  add(doc: number, counts: Int32Array): void {
    const body = this.#body;
    let mask = 0;
    for (let field = 0; field < FIELD_COUNT; field++) if (counts[field] > 0) mask |= 1 << field;
    this.#blockMask |= mask;
    const gap = doc - this.#lastDoc - 1;
    body.golomb(gap, this.#docOrder);
    this.#docOrder = nextDocOrder(this.#docOrder, gap);
    // Most postings are in the text alone: a 1 and the count. Others have a 0, the mask of fields, and the counts.
    if (mask === 1 << TEXT_FIELD) body.bits(1, 1);
    else body.bits(mask, 1 + FIELD_COUNT);
    for (let field = 0; field < FIELD_COUNT; field++) if (counts[field] > 0) body.golomb(counts[field] - 1, 0);
    this.#lastDoc = doc;
    if (++this.#length % BLOCK_POSTINGS === 0) this.#endBlock();
  }

  /** Ends the current list, which may be empty. */
  endList(): PostingsPointer {
    const { positions } = this;
    const length = this.#length;
    const postings = this.#postings;
    const listPositionsAt = this.#listPositionsAt;
    const postingsAt = postings.length;
    // A list of one block has no skip data: its reader works that out.
    if (length > BLOCK_POSTINGS) {
      if (length % BLOCK_POSTINGS > 0) this.#endBlock();
      postings.varint(this.#skips.length);
      this.#skips.drainTo(postings);
    }
    this.#body.drainTo(postings);
    this.#skips.length = this.#length = this.#blockMask = this.#blockBodyAt = 0;
    this.#lastDoc = -1;
    this.#docOrder = FIRST_DOC_ORDER;
    this.#listPositionsAt = this.#blockPositionsAt = positions.length;
    return {
      length,
      postingsAt,
      postingsBytes: postings.length - postingsAt,
      positionsAt: listPositionsAt,
      positionsBits: positions.length - listPositionsAt,
    };
  }

  finish(): { postings: Uint8Array; positions: Uint8Array } {
    this.#postings.append(new Uint8Array(SPARE_BYTES));
    return { postings: this.#postings.view(), positions: this.positions.finish() };
  }

  #endBlock(): void {
    const { positions } = this;
    const skips = this.#skips;
    const body = this.#body;
    skips.varint(this.#lastDoc);
    skips.varint(body.length - this.#blockBodyAt);
    skips.varint(positions.length - this.#blockPositionsAt);
    skips.varint(this.#blockMask);
    this.#blockMask = 0;
    this.#docOrder = FIRST_DOC_ORDER;
    this.#blockBodyAt = body.length;
    this.#blockPositionsAt = positions.length;
  }
}
