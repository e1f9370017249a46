import type { BlockCache } from './block-cache.ts';
import type { ShardStore } from './index-store.ts';
import { joinPages, pageNames, stripChecksum } from './pages.ts';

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
      if (!cache) return this.page(key, name);
      // A reply is a view of a larger buffer, which a copy lets go.
      const fetchCopy = async () => (await this.page(key, name)).slice();
      return cache.load(`${key}/${name}`, fetchCopy, (page) => page.length);
    });
    const areLoaded = pages.every((page) => page instanceof Uint8Array);
    return joinPages(areLoaded ? (pages as Uint8Array[]) : await Promise.all(pages), from, to);
  }

  /** It is a view of a larger buffer. */
  async page(key: string, name: string): Promise<Uint8Array> {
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
