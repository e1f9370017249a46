import { setImmediate } from 'node:timers/promises';
import { type PassageVectors, Rows } from './rows.ts';
import { PARTITIONS, partitionOf, type VectorStore } from './vector-store.ts';

/** New rows have this much room to grow before all are copied again. */
const GROWTH = 1.5;
const CENTRE_SAMPLE = 4096;
/** Other requests get their turn after so many rows are loaded. */
const ROWS_AT_ONCE = 4096;

/** A copy in memory of the vectors in Redis. Each id has a slot: a number that stays the same whatever becomes of it. */
export class VectorTable {
  rows: Rows;
  readonly #store: VectorStore;
  readonly #slots = new Map<string, number>();
  #positions: (string | undefined)[] = [];
  #last: Promise<void> = Promise.resolve();

  constructor(store: VectorStore, dimensions: number) {
    this.#store = store;
    this.rows = new Rows(0, new Float32Array(dimensions));
  }

  get slotCount(): number {
    return this.#slots.size;
  }

  slotOf(id: string): number {
    const slot = this.#slots.get(id) ?? this.#slots.size;
    if (slot === this.#slots.size) this.#slots.set(id, slot);
    return slot;
  }

  /** Takes in every write that ended before this call. */
  refresh(): Promise<void> {
    this.#last = this.#last.catch(() => {}).then(() => this.#load());
    return this.#last;
  }

  async #load(): Promise<void> {
    const partitions = await Promise.all(
      Array.from({ length: PARTITIONS }, (_, partition) => this.#store.changes(partition, this.#positions[partition])),
    );
    const changes = new Map<number, PassageVectors | undefined>();
    // What a partition has lost is in no log.
    const reread = partitions.map(({ isWhole }, partition) => isWhole && this.#positions[partition] !== undefined);
    if (reread.includes(true))
      for (const [id, slot] of this.#slots) if (reread[partitionOf(id)]) changes.set(slot, undefined);
    for (const { changed } of partitions) for (const [id, vectors] of changed) changes.set(this.slotOf(id), vectors);

    let rows = this.rows;
    if (rows.length + countRows(changes) > rows.capacity) {
      for (const slot of this.#slots.values()) if (!changes.has(slot)) changes.set(slot, rows.get(slot));
      rows = new Rows(Math.ceil(GROWTH * countRows(changes)), centreOf(changes, rows.width));
    }
    let pausedAt = rows.length;
    for (const [slot, vectors] of changes) {
      rows.set(slot, vectors);
      if (rows.length - pausedAt < ROWS_AT_ONCE) continue;
      pausedAt = rows.length;
      await setImmediate();
    }
    this.rows = rows;
    this.#positions = partitions.map(({ position }) => position);
  }
}

function countRows(documents: Map<number, PassageVectors | undefined>): number {
  let count = 0;
  for (const vectors of documents.values()) count += vectors?.scales.length ?? 0;
  return count;
}

/** The mean of a sample of the passages. */
function centreOf(documents: Map<number, PassageVectors | undefined>, width: number): Float32Array {
  const step = Math.ceil(countRows(documents) / CENTRE_SAMPLE);
  const sum = new Float32Array(width);
  let [row, count] = [0, 0];
  for (const vectors of documents.values()) {
    if (!vectors) continue;
    for (; row < vectors.scales.length; row += step, count++) {
      for (let at = 0; at < width; at++) sum[at] += vectors.bytes[row * width + at] * vectors.scales[row];
    }
    row -= vectors.scales.length;
  }
  return sum.map((value) => value / count);
}
