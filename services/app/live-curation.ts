import type { Curation } from '../../shared/curation/curation.ts';
import { readCuration } from '../../shared/curation/curation-file.ts';
import { messageOf } from '../../shared/errors/errors.ts';
import { sleep } from '../../shared/runtime/retry.ts';
import type { Stores } from './stores.ts';

/** Searches need no object store once they run, so they wait no longer than this for a change to be read from it. */
const PATIENCE_MS = 2000;
const RETRY_MS = 5000;

/** The synonyms and pins of an index, as this process last read them. */
export class LiveCuration {
  /** Undefined until the first reading. Each later one makes a new object. */
  latest: (Curation & { revision: string }) | undefined;
  readonly #stores: Stores;
  #reading: Promise<void> | undefined;
  #failedAt: number | undefined;

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  /** Reads them, unless this revision was read last. While that fails, the ones before stay in force. */
  async follow(revision: string): Promise<void> {
    if (revision === this.latest?.revision || this.#reading) return;
    if (this.#failedAt !== undefined) {
      if (performance.now() - this.#failedAt > RETRY_MS) void this.#read(revision);
      return;
    }
    if (!this.latest) return this.#read(revision);
    const done = new AbortController();
    await Promise.race([this.#read(revision), sleep(PATIENCE_MS, done.signal)]);
    done.abort();
  }

  #read(revision: string): Promise<void> {
    const { batches, catalog, log } = this.#stores;
    this.#reading = readCuration(batches.objects, catalog.index)
      .then(
        (curation) => {
          this.latest = { ...curation, revision };
          this.#failedAt = undefined;
        },
        (error) => {
          if (this.#failedAt === undefined) log.warn(`Searches lack the latest synonyms and pins: ${messageOf(error)}`);
          this.#failedAt = performance.now();
        },
      )
      .finally(() => {
        this.#reading = undefined;
      });
    return this.#reading;
  }
}
