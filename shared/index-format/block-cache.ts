import type { Awaitable } from '../runtime/awaitable.ts';

/** What an entry costs beside its value and key. */
const ENTRY_BYTES = 160;

interface Entry<Key = unknown, Value = unknown> {
  readonly entries: Map<Key, Entry<Key, Value>>;
  readonly key: Key;
  readonly value: Value;
  readonly bytes: number;
  isUsed: boolean;
}

/** The entries of all tables, oldest first. One that was used since its last turn gets another, so a hit only sets a flag. */
class Evictions {
  maxBytes: number;
  #bytes = 0;
  readonly #queue = new Set<Entry>();
  /** A new iterator would first have to pass all that was deleted. */
  readonly #hand = this.#queue.values();

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  add(entry: Entry): void {
    this.#queue.add(entry);
    this.#bytes += entry.bytes;
    while (this.#bytes > this.maxBytes) {
      const oldest = this.#hand.next().value as Entry;
      this.remove(oldest);
      if (!oldest.isUsed) continue;
      oldest.isUsed = false;
      oldest.entries.set(oldest.key, oldest);
      this.#queue.add(oldest);
      this.#bytes += oldest.bytes;
    }
  }

  remove(entry: Entry): void {
    this.#queue.delete(entry);
    entry.entries.delete(entry.key);
    this.#bytes -= entry.bytes;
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
    const entry = { entries: this.#entries, key, value, bytes, isUsed: earlier !== undefined };
    this.#entries.set(key, entry);
    this.#evictions.add(entry);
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
