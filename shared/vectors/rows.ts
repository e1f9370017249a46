import { dot } from '../embedding/vector-math.ts';
import type { DocumentVectors } from './document-vectors.ts';

/** A row that belongs to no document any more. */
export const DEAD = -1;

export type PassageVectors = Pick<DocumentVectors, 'bytes' | 'scales' | 'ranges'>;

/**
 * Passages' vectors in memory, a row each. Rows are only added or marked dead, so a search may pause while it reads them.
 * Beside its bytes a row has a sketch: a bit for each value, set if that is above the centre's. Sketches that differ in
 * few bits belong to vectors that are near, and are some twenty times quicker to compare.
 */
export class Rows {
  readonly width: number;
  readonly capacity: number;
  /** The slot of each row's document. */
  readonly owners: Int32Array;
  length = 0;
  readonly #bytes: Int8Array;
  readonly #scales: Float32Array;
  readonly #ranges: Uint32Array;
  readonly #centre: Float32Array;
  readonly #sketchWords: number;
  readonly #sketches: Int32Array;
  /** By slot. A document's rows follow each other. */
  readonly #firstRows: number[] = [];

  constructor(capacity: number, centre: Float32Array) {
    this.width = centre.length;
    this.capacity = capacity;
    this.owners = new Int32Array(capacity);
    this.#bytes = new Int8Array(capacity * this.width);
    this.#scales = new Float32Array(capacity);
    this.#ranges = new Uint32Array(2 * capacity);
    this.#centre = centre;
    this.#sketchWords = 4 * Math.ceil(this.width / 128);
    this.#sketches = new Int32Array(capacity * this.#sketchWords);
  }

  /** In place of the rows that the slot had. */
  set(slot: number, vectors: PassageVectors | undefined): void {
    this.owners.fill(DEAD, ...this.rowsOf(slot));
    if (!vectors?.scales.length) return;
    const first = this.length;
    while (this.#firstRows.length < slot) this.#firstRows.push(0);
    this.#firstRows[slot] = first;
    this.length += vectors.scales.length;
    this.owners.fill(slot, first, this.length);
    this.#bytes.set(vectors.bytes, first * this.width);
    this.#scales.set(vectors.scales, first);
    this.#ranges.set(vectors.ranges, 2 * first);
    for (let row = first; row < this.length; row++) this.#sketchRow(row);
  }

  rowsOf(slot: number): [from: number, to: number] {
    const from = this.#firstRows[slot] ?? 0;
    let to = from;
    while (to < this.length && this.owners[to] === slot) to++;
    return [from, to];
  }

  get(slot: number): PassageVectors {
    const [from, to] = this.rowsOf(slot);
    const bytes = this.#bytes.subarray(from * this.width, to * this.width);
    return { bytes, scales: this.#scales.subarray(from, to), ranges: this.#ranges.subarray(2 * from, 2 * to) };
  }

  rangeOf(row: number): [start: number, end: number] {
    return [this.#ranges[2 * row], this.#ranges[2 * row + 1]];
  }

  vectorOf(row: number): Float32Array {
    const vector = new Float32Array(this.#bytes.subarray(row * this.width, (row + 1) * this.width));
    for (let at = 0; at < vector.length; at++) vector[at] *= this.#scales[row];
    return vector;
  }

  cosine(row: number, query: Float32Array): number {
    const bytes = this.#bytes;
    const { length } = query;
    let [a, b, c, d, at, from] = [0, 0, 0, 0, 0, row * length];
    // Four sums, since each addition must wait for the one before it.
    for (; at + 3 < length; at += 4, from += 4) {
      a += query[at] * bytes[from];
      b += query[at + 1] * bytes[from + 1];
      c += query[at + 2] * bytes[from + 2];
      d += query[at + 3] * bytes[from + 3];
    }
    for (; at < length; at++) a += query[at] * bytes[from++];
    return (a + b + c + d) * this.#scales[row];
  }

  /** What a query shares with the centre it shares with every row, so its sketch leaves that out. */
  sketchOf(query: Float32Array): Int32Array {
    const centre = this.#centre;
    const shared = dot(query, centre) / (dot(centre, centre) || 1);
    const sketch = new Int32Array(this.#sketchWords);
    for (let at = 0; at < query.length; at++) sketch[at >> 5] |= Number(query[at] > shared * centre[at]) << at;
    return sketch;
  }

  /** In how many bits a row's sketch differs from this one. */
  distance(row: number, sketch: Int32Array): number {
    const sketches = this.#sketches;
    let total = 0;
    for (let at = 0, from = row * sketch.length; at < sketch.length; at += 4, from += 4) {
      const first = nibbleCounts(sketch[at] ^ sketches[from]) + nibbleCounts(sketch[at + 1] ^ sketches[from + 1]);
      const second =
        nibbleCounts(sketch[at + 2] ^ sketches[from + 2]) + nibbleCounts(sketch[at + 3] ^ sketches[from + 3]);
      total += Math.imul((byteCounts(first | 0) + byteCounts(second | 0)) | 0, 0x01010101) >>> 24;
    }
    return total;
  }

  #sketchRow(row: number): void {
    const [bytes, centre, scale, from] = [this.#bytes, this.#centre, this.#scales[row], row * this.width];
    for (let word = 0; 32 * word < centre.length; word++) {
      let bits = 0;
      const end = Math.min(32 * word + 32, centre.length);
      for (let at = 32 * word; at < end; at++) bits |= +(bytes[from + at] * scale > centre[at]) << at;
      this.#sketches[row * this.#sketchWords + word] = bits;
    }
  }
}

/** Each group of four bits becomes the number of its bits that are set. */
function nibbleCounts(bits: number): number {
  const pairs = (bits - ((bits >>> 1) & 0x55555555)) | 0;
  return ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
}

function byteCounts(nibbles: number): number {
  return ((nibbles & 0x0f0f0f0f) + ((nibbles >>> 4) & 0x0f0f0f0f)) | 0;
}
