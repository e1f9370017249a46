import type { DocumentVectors } from './document-vectors.ts';
import { Sketches } from './sketches.ts';

/** A row that belongs to no document any more. */
export const DEAD = -1;

export type PassageVectors = Pick<DocumentVectors, 'bytes' | 'scales' | 'ranges'>;

/** Passages' vectors in memory, a row each. Rows are only added or marked dead, so a search may pause while it reads them. */
export class Rows {
  readonly width: number;
  readonly capacity: number;
  /** The slot of each row's document. */
  readonly owners: Int32Array;
  readonly sketches: Sketches;
  length = 0;
  readonly #bytes: Int8Array;
  readonly #scales: Float32Array;
  readonly #ranges: Uint32Array;
  /** By slot. A document's rows follow each other. */
  readonly #firstRows: number[] = [];

  constructor(capacity: number, centre: Float32Array) {
    this.width = centre.length;
    this.capacity = capacity;
    this.owners = new Int32Array(capacity);
    this.#bytes = new Int8Array(capacity * this.width);
    this.#scales = new Float32Array(capacity);
    this.#ranges = new Uint32Array(2 * capacity);
    this.sketches = new Sketches(capacity, centre);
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
    for (let row = first; row < this.length; row++) this.sketches.set(row, this.#bytesOf(row), this.#scales[row]);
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
    const vector = new Float32Array(this.#bytesOf(row));
    for (let at = 0; at < vector.length; at++) vector[at] *= this.#scales[row];
    return vector;
  }

  cosine(row: number, query: Float32Array): number {
    const bytes = this.#bytes;
    const { length } = query;
    // Four sums, since each addition must wait for the one before it. Destructuring them would halve the speed.
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    let at = 0;
    let from = row * length;
    for (; at + 3 < length; at += 4, from += 4) {
      a += query[at] * bytes[from];
      b += query[at + 1] * bytes[from + 1];
      c += query[at + 2] * bytes[from + 2];
      d += query[at + 3] * bytes[from + 3];
    }
    for (; at < length; at++) a += query[at] * bytes[from++];
    return (a + b + c + d) * this.#scales[row];
  }

  #bytesOf(row: number): Int8Array {
    return this.#bytes.subarray(row * this.width, (row + 1) * this.width);
  }
}
