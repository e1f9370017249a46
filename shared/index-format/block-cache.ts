import type { Awaitable } from '../runtime/awaitable.ts';

/** What an entry costs beside its value and key. */
const ENTRY_BYTES = 160;

interface Entry<Key = unknown, Value = unknown> {
  readonly entries: Map<Key, Entry<Key, Value>>;
  readonly key: Key;
  readonly value: Value;
  readonly bytes: number;
  isUsed: boolean;
  older: Entry | undefined;
  newer: Entry | undefined;
}

/**
 * The entries of all tables, oldest first. One that was used since its last turn gets another, so a hit only sets a flag.
 * It is a linked list, since a Set's iterator that is kept between evictions holds on to the entries removed meanwhile.
 */
class Evictions {
  maxBytes: number;
  #bytes = 0;
  #oldest: Entry | undefined;
  #newest: Entry | undefined;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  add(entry: Entry): void {
    this.#append(entry);
    while (this.#oldest && this.#bytes > this.maxBytes) {
      const oldest = this.#oldest;
      this.remove(oldest);
      if (!oldest.isUsed) continue;
      oldest.isUsed = false;
      this.#append(oldest);
    }
  }

  remove(entry: Entry): void {
    const { older, newer } = entry;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    entry.older = entry.newer = undefined;
    entry.entries.delete(entry.key);
    this.#bytes -= entry.bytes;
  }

  #append(entry: Entry): void {
    entry.older = this.#newest;
    if (this.#newest) this.#newest.newer = entry;
    else this.#oldest = entry;
    this.#newest = entry;
    entry.entries.set(entry.key, entry);
    this.#bytes += entry.bytes;
  }
}

/** The cached values of one owner, such as a segment. Callers of one key share one load. */
export class CacheTable<Key, Value> {
  readonly #evictions: Evictions;
  readonly #entries = new Map<Key, Entry<Key, Value>>();
  readonly #loads = new Map<Key, Promise<Value>>();
  #isClosed = false;

  constructor(evictions: Evictions) {
    this.#evictions = evictions;
  }

  get<Known extends Value = Value>(key: Key): Known | undefined {
    const entry = this.#entries.get(key);
    if (entry === undefined) return undefined;
    entry.isUsed = true;
    return entry.value as Known;
  }

  set(key: Key, value: Value, valueBytes: number): void {
    if (this.#isClosed) return;
    const earlier = this.#entries.get(key);
    if (earlier) this.#evictions.remove(earlier);
    const bytes = Math.ceil(valueBytes) + ENTRY_BYTES + (typeof key === 'string' ? key.length : 0);
    const isUsed = earlier !== undefined;
    this.#evictions.add({ entries: this.#entries, key, value, bytes, isUsed, older: undefined, newer: undefined });
  }

  /** The value itself if it is there, so that a warm path waits for nothing. A failure is not kept. */
  load<Known extends Value>(
    key: Key,
    read: () => Awaitable<Known>,
    bytesOf: (value: Known) => number,
  ): Awaitable<Known> {
    return this.get<Known>(key) ?? this.share(key, read, (value) => this.set(key, value, bytesOf(value)));
  }

  /** Runs `read` unless it is running for this key. Another caller's failure may be its own, such as a time limit. */
  share<Known extends Value>(key: Key, read: () => Awaitable<Known>, onRead: (value: Known) => void): Awaitable<Known> {
    const running = this.#loads.get(key) as Promise<Known> | undefined;
    if (running) return running.catch(() => this.share(key, read, onRead));
    const keep = (value: Known): Known => {
      onRead(value);
      return value;
    };
    const value = read();
    if (!(value instanceof Promise)) return keep(value);
    const load = value.then(keep).finally(() => this.#loads.delete(key));
    this.#loads.set(key, load);
    return load;
  }

  /** Its owner is outdated. Those who still use it get their values, and nothing is kept. */
  close(): void {
    this.#isClosed = true;
    for (const entry of this.#entries.values()) this.#evictions.remove(entry);
  }
}

/** Keeps what was worked out from unchanging data, up to one number of bytes for itself and all of its tables. */
export class BlockCache extends CacheTable<string, unknown> {
  readonly #evictions: Evictions;

  constructor(maxBytes: number) {
    const evictions = new Evictions(maxBytes);
    super(evictions);
    this.#evictions = evictions;
  }

  set maxBytes(bytes: number) {
    this.#evictions.maxBytes = bytes;
  }

  table<Key, Value>(): CacheTable<Key, Value> {
    return new CacheTable(this.#evictions);
  }
}
