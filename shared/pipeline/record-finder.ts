import { LRUCache } from 'lru-cache';
import type { RecordLocation } from '../messages/raw-record.ts';
import type { BatchStore } from './batch-store.ts';
import { versionOfName } from './names.ts';

const CACHED_RECORDS = 100_000;

/** By version and id. */
type Locations = Map<string, RecordLocation>;

/** Finds imported records, whose places no store keeps, in the batches' lists of contents. */
export class RecordFinder {
  readonly #batches: BatchStore;
  /** A batch never changes, so one that cannot hold a version is not read again. */
  readonly #versions = new Map<string, { least: number; most: number }>();
  readonly #locations = new LRUCache<string, Locations, { bytes?: number }>({
    maxSize: CACHED_RECORDS,
    sizeCalculation: ({ size }) => size + 1,
    ignoreFetchAbort: true,
    fetchMethod: (batch, _stale, { context }) => this.#readLocations(batch, context.bytes),
  });

  constructor(batches: BatchStore) {
    this.#batches = batches;
  }

  /** The record as it is stored. Batches are named after their time, so the nearest are tried first. */
  async read(id: string, version: number): Promise<Buffer | undefined> {
    const mayHold = (batch: string) => {
      const known = this.#versions.get(batch);
      return !known || (known.least <= version && version <= known.most);
    };
    const distance = (batch: string) => Math.abs(versionOfName(batch) - version);
    const sizes = await this.#batches.ledger.batchSizes();
    const candidates = [...sizes.keys()].filter(mayHold);
    for (const batch of candidates.sort((a, b) => distance(a) - distance(b))) {
      const locations = await this.#locations.fetch(batch, { context: { bytes: sizes.get(batch) } });
      const location = locations?.get(`${version} ${id}`);
      const raw = location && (await this.#batches.readRaw(batch, location));
      if (raw) return raw;
    }
    return undefined;
  }

  async #readLocations(batch: string, bytes: number | undefined): Promise<Locations | undefined> {
    const contents = await this.#batches.readContents(batch);
    if (!contents) return undefined;
    const locations: Locations = new Map();
    let [offset, least, most] = [0, Number.POSITIVE_INFINITY, 0];
    for (const [id, version, length] of contents.records) {
      locations.set(`${version} ${id}`, { batch, offset, length });
      [offset, least, most] = [offset + length, Math.min(least, version), Math.max(most, version)];
    }
    this.#versions.set(batch, { least, most });
    // A fetcher's batch may have revisits between its records, which the list leaves out.
    return offset === bytes ? locations : new Map();
  }
}
