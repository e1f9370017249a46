import { BitReader } from './bits.ts';
import { ByteReader } from './bytes.ts';
import { FIRST_DOC_ORDER, nextDocOrder } from './postings-writer.ts';
import { BLOCK_POSTINGS, FIELD_COUNT, TEXT_FIELD } from './reader-types.ts';

/** Goes through lists posting by posting, and keeps nothing. */
export class PostingCursor {
  /** Of the last posting, by field. */
  readonly counts = new Int32Array(FIELD_COUNT);
  readonly #bytes: ByteReader;
  readonly #bits: BitReader;
  #index = 0;
  #doc = -1;
  #order = FIRST_DOC_ORDER;

  constructor(postings: Uint8Array) {
    this.#bytes = new ByteReader(postings);
    this.#bits = new BitReader(postings);
  }

  /** Moves to the list of `length` postings that starts at byte `at`. */
  start(at: number, length: number): void {
    this.#bytes.at = at;
    const skipBytes = length > BLOCK_POSTINGS ? this.#bytes.varint() : 0;
    this.#bits.at = (this.#bytes.at + skipBytes) * 8;
    this.#index = 0;
    this.#doc = -1;
  }

  /** The next posting's document. */
  next(): number {
    const { counts } = this;
    const bits = this.#bits;
    if (this.#index++ % BLOCK_POSTINGS === 0) this.#order = FIRST_DOC_ORDER;
    const gap = bits.golomb(this.#order);
    this.#order = nextDocOrder(this.#order, gap);
    const mask = bits.bits(1) === 1 ? 1 << TEXT_FIELD : bits.bits(FIELD_COUNT);
    for (let field = 0; field < FIELD_COUNT; field++) counts[field] = mask & (1 << field) ? bits.golomb(0) + 1 : 0;
    this.#doc += gap + 1;
    return this.#doc;
  }
}
