import { ALL_FIELDS, FIELD_COUNT } from '../../../shared/index-format/fields.ts';
import { PostingBlock, type Postings } from '../../../shared/index-format/postings.ts';
import { BLOCK_POSTINGS } from '../../../shared/index-format/postings-writer.ts';
import { SlabAllocator } from '../../../shared/runtime/slab.ts';
import { BLOCK_DOCS, countBits, lowestBit } from '../match/doc-set.ts';
import { type FieldNorm, saturate, weighCount } from './bm25.ts';
import type { BlockBatch } from './scorer.ts';

// The offsets of a row's 32-bit fields. There is a row for each block of documents that has the target.
const BLOCK = 0;
const BITS = 1;
const TYPED_BITS = 2;
/** Where its scores start. It is negative until they are worked out. */
const START = 3;
/** No document of the block has a higher score. At first that is known only from the bounds stored with the postings. */
const MAX = 4;
const TYPED_MAX = 5;
const ROW = 6;

/** About so many documents are scored together for each list, which pays for finding their postings. */
const SCORED_TOGETHER = 48;
/** Covers the rounding of a bound to single precision. */
const BOUND_MARGIN = 1 + 1e-6;

const tables = new SlabAllocator();
const postings = new PostingBlock();
/** For each block of a segment, or for each document that is being scored: a number for any form, and one for the typed. */
let bitmaps = new Int32Array(0);
let sums = new Float64Array(0);

/**
 * One target in one segment: its documents, dead ones included, and for each the saturated frequency of any of its forms
 * and of the form as typed. Those are worked out only for the blocks that a query needs, and then kept. Nothing here
 * depends on the rest of the index but through `norms`, which seldom change.
 */
export class SegmentScores {
  readonly count: number;
  readonly typedCount: number;
  readonly bytes: number;
  readonly #ints: Int32Array;
  readonly #floats: Float32Array;
  readonly #first: number;
  readonly #end: number;
  readonly #lists: Postings[];
  readonly #typedLists: Postings[];
  readonly #fields: number;
  readonly #norms: FieldNorm[];

  /** `lists` is not empty. */
  constructor(lists: Postings[], typedLists: Postings[], fields: number, norms: FieldNorm[]) {
    this.#lists = lists;
    this.#typedLists = typedLists;
    this.#fields = fields;
    this.#norms = norms;
    const blocks = Math.ceil(lists[0].source.lengths[0].length / BLOCK_DOCS);
    if (bitmaps.length < 2 * blocks) bitmaps = new Int32Array(4 * blocks);
    clearSums(2 * blocks);
    bitmaps.fill(0, 0, 2 * blocks);
    for (const list of lists) this.#addDocs(list, 0);
    const typed = typedLists === lists ? 0 : 1;
    if (typed) for (const list of typedLists) this.#addDocs(list, 1);

    let [rows, count, typedCount] = [0, 0, 0];
    for (let at = 0; at < 2 * blocks; at += 2) {
      if (bitmaps[at] === 0) continue;
      rows++;
      count += countBits(bitmaps[at]);
      typedCount += countBits(bitmaps[at + typed] & bitmaps[at]);
    }
    this.count = count;
    this.typedCount = typedCount;
    this.bytes = 4 * (ROW * rows + 2 * count) + 200;
    this.#first = tables.allocate(ROW * rows + 2 * count);
    this.#end = this.#first + ROW * rows;
    const { ints, floats } = tables.slab;
    this.#ints = ints;
    this.#floats = floats;
    for (let at = 0, row = this.#first, start = this.#end; row < this.#end; at += 2) {
      if (bitmaps[at] === 0) continue;
      ints[row + BLOCK] = at >> 1;
      ints[row + BITS] = bitmaps[at];
      ints[row + TYPED_BITS] = bitmaps[at + typed] & bitmaps[at];
      ints[row + START] = -start;
      floats[row + MAX] = BOUND_MARGIN * saturate(sums[at]);
      floats[row + TYPED_MAX] = BOUND_MARGIN * saturate(sums[at + typed]);
      start += 2 * countBits(bitmaps[at]);
      row += ROW;
    }
  }

  /** How many of its documents are live: those with any form, or those with the typed one. */
  countLive(liveBits: Int32Array, isTyped: boolean): number {
    const ints = this.#ints;
    const bits = isTyped ? TYPED_BITS : BITS;
    let count = 0;
    for (let row = this.#first; row < this.#end; row += ROW)
      count += countBits(ints[row + bits] & liveBits[ints[row + BLOCK]]);
    return count;
  }

  /** `base` is the segment's first block in `bitmap`. */
  addTo(bitmap: Int32Array, base: number, liveBits: Int32Array): void {
    const ints = this.#ints;
    for (let row = this.#first, end = this.#end; row < end; row += ROW) {
      bitmap[base + ints[row + BLOCK]] |= ints[row + BITS] & liveBits[ints[row + BLOCK]];
    }
  }

  has(doc: number): boolean {
    return this.#rowOf(doc) >= 0;
  }

  scoreOf(doc: number, factor: number, typedFactor: number): number {
    const row = this.#rowOf(doc);
    if (row < 0) return 0;
    if (this.#ints[row + START] < 0) this.#score(row);
    const at = this.#ints[row + START] + 2 * countBits(this.#ints[row + BITS] & ~(-1 << (doc & 31)));
    return factor * this.#floats[at] + typedFactor * this.#floats[at + 1];
  }

  /** Adds to each block's bound the most that a document of `among` can get there. */
  addBounds(among: Int32Array, base: number, factor: number, typedFactor: number, bounds: Float64Array): void {
    const ints = this.#ints;
    const floats = this.#floats;
    for (let row = this.#first, end = this.#end; row < end; row += ROW) {
      const block = base + ints[row + BLOCK];
      if ((among[block] & ints[row + BITS]) !== 0)
        bounds[block] += factor * floats[row + MAX] + typedFactor * floats[row + TYPED_MAX];
    }
  }

  addScores({ blocks, wanted, length, scores }: BlockBatch, base: number, factor: number, typedFactor: number): void {
    const ints = this.#ints;
    const floats = this.#floats;
    for (let at = 0, row = this.#first; at < length; at++) {
      row = this.#rowFrom(row, blocks[at] - base);
      if (row === this.#end) return;
      const present = ints[row + BITS];
      if (ints[row + BLOCK] !== blocks[at] - base || (present & wanted[at]) === 0) continue;
      if (ints[row + START] < 0) this.#score(row);
      const start = ints[row + START];
      const out = at * BLOCK_DOCS;
      if ((present & wanted[at]) === present) {
        for (let bits = present, index = start; bits !== 0; bits &= bits - 1, index += 2) {
          scores[out + lowestBit(bits)] += factor * floats[index] + typedFactor * floats[index + 1];
        }
      } else {
        for (let bits = present & wanted[at]; bits !== 0; bits &= bits - 1) {
          const index = start + 2 * countBits(present & ~bits & (bits - 1));
          scores[out + lowestBit(bits)] += factor * floats[index] + typedFactor * floats[index + 1];
        }
      }
    }
  }

  /** For a target whose scoring would keep a query from pausing for too long if it were left until then. */
  scoreAll(): void {
    for (let row = this.#first; row < this.#end; row += ROW) if (this.#ints[row + START] < 0) this.#score(row);
  }

  /** -1 for a document that lacks the target. */
  #rowOf(doc: number): number {
    const row = this.#rowFrom(this.#first, doc >> 5);
    return row < this.#end && this.#ints[row + BLOCK] === doc >> 5 && this.#ints[row + BITS] & (1 << (doc & 31))
      ? row
      : -1;
  }

  /** The first row from `from` on whose block is not below this one. Blocks rise, which bounds how far on it can lie. */
  #rowFrom(from: number, block: number): number {
    const ints = this.#ints;
    if (from === this.#end || ints[from + BLOCK] >= block) return from;
    let low = 1;
    let high = Math.min(block - ints[from + BLOCK], ((this.#end - from) / ROW) | 0);
    if (ints[from + (high - 1) * ROW + BLOCK] < block) return from + high * ROW;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ints[from + middle * ROW + BLOCK] < block) low = middle + 1;
      else high = middle;
    }
    return from + low * ROW;
  }

  /** Marks a list's documents in `bitmaps`, and adds to `sums` the highest frequency that each block can have from it. */
  #addDocs(list: Postings, typed: number): void {
    const fields = this.#fields;
    const { docs, maxCounts, minSpacings } = postings;
    let [last, most] = [0, 0];
    for (let block = 0; block < list.blockCount; block++) {
      list.readBlock(block, postings, fields !== ALL_FIELDS);
      let bound = 0;
      for (let field = 0; field < FIELD_COUNT; field++) {
        if (postings.fieldMask & fields & (1 << field)) {
          bound += weighCount(maxCounts[field], this.#norms[field], maxCounts[field] * minSpacings[field]);
        }
      }
      for (let index = 0; index < postings.length; index++) {
        if (fields !== ALL_FIELDS && postings.countIn(index, fields) === 0) continue;
        const at = 2 * (docs[index] >> 5) + typed;
        bitmaps[at] |= 1 << (docs[index] & 31);
        if (at !== last) {
          sums[last] += most;
          last = at;
          most = bound;
        } else if (bound > most) most = bound;
      }
    }
    sums[last] += most;
  }

  /** Works out the scores of a row, and of those around it. */
  #score(row: number): void {
    const [ints, floats] = [this.#ints, this.#floats];
    const span = 2 * SCORED_TOGETHER * this.#lists.length;
    const groupOf = (at: number): number => Math.floor(Math.abs(ints[at + START]) / span);
    let [first, end] = [row, row + ROW];
    while (first > this.#first && groupOf(first - ROW) === groupOf(row)) first -= ROW;
    while (end < this.#end && groupOf(end) === groupOf(row)) end += ROW;
    for (let at = first; at < end; at += ROW) ints[at + START] = -ints[at + START];
    const offset = ints[first + START];
    clearSums(ints[end - ROW + START] + 2 * BLOCK_DOCS - offset);
    for (const list of this.#lists) this.#addFrequencies(list, first, end, -offset);
    const typed = this.#typedLists === this.#lists ? 0 : 1;
    if (typed) for (const list of this.#typedLists) this.#addFrequencies(list, first, end, 1 - offset);
    for (let at = first; at < end; at += ROW) {
      let [max, typedMax] = [0, 0];
      for (let index = ints[at + START], left = countBits(ints[at + BITS]); left > 0; left--, index += 2) {
        floats[index] = saturate(sums[index - offset]);
        floats[index + 1] = saturate(sums[index - offset + typed]);
        max = Math.max(max, floats[index]);
        typedMax = Math.max(typedMax, floats[index + 1]);
      }
      floats[at + MAX] = max;
      floats[at + TYPED_MAX] = typedMax;
    }
  }

  /** Adds a list's counts, weighted by field and length, for some rows. They go to `sums` at a score's place plus `shift`. */
  #addFrequencies(list: Postings, first: number, end: number, shift: number): void {
    const ints = this.#ints;
    const { lengths } = list.source;
    const { docs, counts } = postings;
    const from = ints[first + BLOCK] * BLOCK_DOCS;
    const to = (ints[end - ROW + BLOCK] + 1) * BLOCK_DOCS;
    for (let block = list.blockOf(from), row = first; block < list.blockCount; block++) {
      list.readBlock(block, postings);
      const fields = postings.fieldMask & this.#fields;
      for (let index = 0; index < postings.length; index++) {
        const doc = docs[index];
        if (doc < from) continue;
        if (doc >= to) return;
        while (ints[row + BLOCK] < doc >> 5) row += ROW;
        if (ints[row + BLOCK] !== doc >> 5 || (ints[row + BITS] & (1 << (doc & 31))) === 0) continue;
        const at = ints[row + START] + 2 * countBits(ints[row + BITS] & ~(-1 << (doc & 31))) + shift;
        for (let mask = fields, field = 0; mask !== 0; mask >>= 1, field++) {
          const count = mask & 1 ? counts[field * BLOCK_POSTINGS + index] : 0;
          if (count > 0) sums[at] += weighCount(count, this.#norms[field], lengths[field][doc]);
        }
      }
    }
  }
}

function clearSums(length: number): void {
  if (sums.length < length) sums = new Float64Array(2 * length);
  else sums.fill(0, 0, length);
}
