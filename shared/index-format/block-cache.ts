import { LRUCache } from 'lru-cache';

/** What an entry costs beside its value and key. */
const ENTRY_BYTES = 160;

/** Keeps what was read of unchanging data, up to a number of bytes. Callers of one key share one load. */
export class BlockCache {
  readonly #values: LRUCache<string, NonNullable<unknown>>;
  readonly #loads = new Map<string, Promise<unknown>>();

  constructor(maxBytes: number) {
    this.#values = new LRUCache({ maxSize: Math.max(1, Math.floor(maxBytes)) });
  }

  get<Value>(key: string): Value | undefined {
    return this.#values.get(key) as Value | undefined;
  }

  /** The value itself if it is there, so that a warm path waits for nothing. A failure is not kept. */
  load<Value>(key: string, read: () => Promise<Value>, bytesOf: (value: Value) => number): Value | Promise<Value> {
    const known = this.get<Value>(key) ?? (this.#loads.get(key) as Promise<Value> | undefined);
    if (known !== undefined) return known;
    const load = read().then(
      (value) => {
        this.#loads.delete(key);
        const size = Math.ceil(bytesOf(value)) + ENTRY_BYTES + key.length;
        this.#values.set(key, value as NonNullable<Value>, { size });
        return value;
      },
      (error) => {
        this.#loads.delete(key);
        throw error;
      },
    );
    this.#loads.set(key, load);
    return load;
  }
}
