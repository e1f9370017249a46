import type { BlockCache } from './block-cache.ts';
import type { ShardStore } from './index-store.ts';
import { joinPages, PAGE_BYTES, pageNames, stripChecksum } from './pages.ts';

interface PendingRead {
  names: string[];
  pages: Promise<(Buffer | null)[]>;
}

/** Reads ranges of one shard's files. Pages that are asked for in one tick are fetched together. */
export class PageReader {
  readonly shard: ShardStore;
  readonly #requests = new Map<string, PendingRead>();

  constructor(shard: ShardStore) {
    this.shard = shard;
  }

  /** The result is the caller's own. With a cache, the pages are kept for their neighbours. */
  async read(key: string, file: string, from: number, to: number, cache?: BlockCache): Promise<Uint8Array> {
    if (from >= to) return new Uint8Array(0);
    const pages = pageNames(file, from, to).map((name) => {
      if (!cache) return this.#fetch(key, name);
      // A reply is a view of a larger buffer, which a copy lets go.
      const fetchCopy = async () => (await this.#fetch(key, name)).slice();
      return cache.load(`${key}/${name}`, fetchCopy, (page) => page.length);
    });
    const areLoaded = pages.every((page) => page instanceof Uint8Array);
    return joinPages(areLoaded ? (pages as Uint8Array[]) : await Promise.all(pages), from, to);
  }

  /** As `read`, for bytes that are decoded at once: the result may be a view of a cached page. */
  async peek(key: string, file: string, from: number, to: number, cache: BlockCache): Promise<Uint8Array> {
    const [name, more] = pageNames(file, from, to);
    const page = more === undefined ? cache.get<Uint8Array>(`${key}/${name}`) : undefined;
    const bytes = page?.subarray(from % PAGE_BYTES, (from % PAGE_BYTES) + to - from);
    return bytes?.length === to - from ? bytes : this.read(key, file, from, to, cache);
  }

  async #fetch(key: string, name: string): Promise<Uint8Array> {
    const request = this.#requests.get(key) ?? this.#startRequest(key);
    const at = request.names.push(name) - 1;
    return stripChecksum(key, name, (await request.pages)[at]);
  }

  #startRequest(key: string): PendingRead {
    const names: string[] = [];
    const pages = new Promise((resolve) => process.nextTick(resolve)).then(() => {
      this.#requests.delete(key);
      return this.shard.read(key, names);
    });
    this.#requests.set(key, { names, pages });
    return { names, pages };
  }
}
