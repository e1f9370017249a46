import type { Document } from '../messages/document.ts';
import { BlockCache } from './block-cache.ts';
import { floorIndex } from './bytes.ts';
import { docOf } from './document-table.ts';
import { FileBudget } from './file-buffer.ts';
import { readIdRecords } from './id-table.ts';
import { type IndexState, type OpenSegment, openState, retireState, snapshotIdOf } from './index-state.ts';
import type { IndexStore } from './index-store.ts';
import { readManifest } from './manifest.ts';
import { PageReader } from './page-reader.ts';
import { DamageError, damaged } from './pages.ts';
import type { Snapshot, SnapshotSource } from './reader-types.ts';
import type { ReaderMemory } from './segment-reader.ts';
import { shardOf } from './shard-routing.ts';

export interface IndexReaderOptions {
  /** The bound on the segments' files in memory, and again on what is worked out from them. */
  cacheBytes?: number;
}

export interface IndexSizes {
  documents: number;
  copies: number;
  segments: number;
  /** Postings, positions and terms. */
  indexBytes: number;
  /** Stored documents, columns and lengths. */
  storedBytes: number;
}

export interface IdFate {
  state: 'live' | 'deleted' | 'copy';
  version: number;
  copyOf?: string;
}

const DEFAULT_CACHE_BYTES = 256 * 2 ** 20;
/** Scores and texts grow with the index, so the cache must too if it is to hold what people ask for. */
const CACHE_BYTES = { least: 96 * 2 ** 20, perDocument: 1024 };
const FRESH_MS = 200;
/** What is still missing after so many newer snapshots was not collected: it is damage. */
const MAX_ATTEMPTS = 8;
const WALK_DOCUMENTS = 512;
const WALK_BYTES = 2 ** 20;

export class IndexReader implements SnapshotSource {
  readonly #store: IndexStore;
  readonly #memory: ReaderMemory;
  readonly #shards: PageReader[];
  #state: IndexState | undefined;
  #checkedAt = Number.NEGATIVE_INFINITY;
  #loading: Promise<IndexState> | undefined;
  #nextLoad: Promise<IndexState> | undefined;

  constructor(store: IndexStore, { cacheBytes = DEFAULT_CACHE_BYTES }: IndexReaderOptions = {}) {
    this.#store = store;
    this.#memory = { cache: new BlockCache(cacheBytes), files: new FileBudget(cacheBytes) };
    this.#shards = store.shards.map((shard) => new PageReader(shard));
  }

  async snapshot(): Promise<Snapshot> {
    return (await this.#recentState()).snapshot;
  }

  async refresh(): Promise<Snapshot> {
    return (await this.#freshState()).snapshot;
  }

  withSnapshot<Result>(read: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
    return this.#withState(this.#recentState(), (state) => read(state.snapshot));
  }

  async lookup(id: string): Promise<IdFate | undefined> {
    return (await this.#find(id))?.fate;
  }

  async document(id: string, { orCopy = false } = {}): Promise<Document | undefined> {
    return this.#withState(this.#freshState(), async () => {
      const found = await this.#find(id);
      return orCopy || found?.fate.state === 'live' ? found?.read?.() : undefined;
    });
  }

  /** Every live document. One that is replaced during a very long walk may come in both versions. */
  documents(): AsyncIterable<Document> {
    return this.#walk(
      (segment) => segment.view.live,
      ({ reader }, docs) => Promise.all(docs.map((doc) => reader.document(doc))),
    );
  }

  /** The ids of live documents and of hidden copies. */
  ids(): AsyncIterable<string> {
    return this.#walk(
      (segment) => segment.present,
      async ({ view }, docs) => {
        const ids = await view.ids();
        return docs.map((doc) => ids[doc]);
      },
    );
  }

  /** The newest committed version of each id, deletes too. */
  async versions(ids: readonly string[]): Promise<(number | undefined)[]> {
    const { shards } = this.#store;
    const places = shards.map((): number[] => []);
    for (const [at, id] of ids.entries()) places[shardOf(id, shards.length)].push(at);
    const versions = ids.map((): number | undefined => undefined);
    await Promise.all(
      places.map(async (own, shard) => {
        const ownIds = own.map((at) => ids[at]);
        const records = await readIdRecords(shards[shard], ownIds);
        for (const [index, at] of own.entries()) versions[at] = records[index]?.version;
      }),
    );
    return versions;
  }

  /** Documents and hidden copies. It reads the manifests and opens no segment. */
  async countRecords(): Promise<number> {
    const manifests = await Promise.all(this.#shards.map((_, shard) => readManifest(this.#store, shard)));
    return manifests.flatMap(({ manifest }) => manifest.segments).reduce((sum, { size, dead }) => sum + size - dead, 0);
  }

  async sizes(): Promise<IndexSizes> {
    const { segments, snapshot } = await this.#freshState();
    const sum = (of: (segment: OpenSegment) => number) => segments.reduce((total, segment) => total + of(segment), 0);
    return {
      documents: snapshot.documentCount,
      copies: sum(({ copies }) => copies.size),
      segments: segments.length,
      indexBytes: sum(({ meta }) => meta.indexBytes),
      storedBytes: sum(({ meta }) => meta.textBytes + meta.fileBytes - meta.indexBytes),
    };
  }

  /** Reads the whole index, past the cache, and gives a line for each damage. */
  async verify(): Promise<string[]> {
    return (await import('./verify.ts')).verifyIndex(this.#store);
  }

  async #find(id: string): Promise<{ fate: IdFate; read?: () => Promise<Document> } | undefined> {
    const shard = shardOf(id, this.#shards.length);
    for (let missing: number | undefined; ; ) {
      const [record] = await readIdRecords(this.#store.shards[shard], [id]);
      if (!record) return undefined;
      const { version, serial } = record;
      if (serial === null) return { fate: { state: 'deleted', version } };
      if (serial === missing) throw damaged(`the document ${JSON.stringify(id)} is in no segment`);
      const { segments } = await this.#freshState();
      const segment = segments.findLast((open) => open.shard === shard && open.meta.firstSerial <= serial);
      const doc = segment ? docOf(segment.reader.table, serial) : -1;
      if (segment?.present[doc] === 1) {
        const copyOf = segment.copies.get(doc);
        const fate: IdFate = copyOf === undefined ? { state: 'live', version } : { state: 'copy', version, copyOf };
        return { fate, read: () => segment.reader.document(doc) };
      }
      // A commit may have come between the two reads.
      missing = serial;
    }
  }

  /** Goes by serial, which no merge changes, so it can go on in a newer state if its own is collected. */
  async *#walk<Item>(
    flagsOf: (segment: OpenSegment) => Uint8Array,
    read: (segment: OpenSegment, docs: number[]) => Promise<Item[]>,
  ): AsyncIterable<Item> {
    let current = await this.#freshState();
    for (let shard = 0; shard < this.#shards.length; shard++) {
      for (let after = -1; after < Number.POSITIVE_INFINITY; ) {
        yield* await this.#withState(current, async (state) => {
          current = state;
          const segment = state.segments.find(
            (open) => open.shard === shard && open.reader.table.serials[open.meta.size - 1] > after,
          );
          if (!segment) {
            after = Number.POSITIVE_INFINITY;
            return [];
          }
          const { serials, textBytes, size } = segment.reader.table;
          const docs: number[] = [];
          let doc = floorIndex(serials, after) + 1;
          for (let bytes = 0; doc < size && docs.length < WALK_DOCUMENTS && bytes < WALK_BYTES; doc++) {
            if (flagsOf(segment)[doc] === 0) continue;
            docs.push(doc);
            bytes += textBytes[doc];
          }
          const items = await read(segment, docs);
          after = serials[doc - 1];
          return items;
        });
      }
    }
  }

  async #withState<Result>(
    first: IndexState | Promise<IndexState>,
    read: (state: IndexState) => Promise<Result>,
  ): Promise<Result> {
    let state = first instanceof Promise ? await first : first;
    for (let attempt = 1; ; attempt++) {
      try {
        return await read(state);
      } catch (error) {
        if (!(error instanceof DamageError) || attempt === MAX_ATTEMPTS) throw error;
        const newer = await this.#freshState();
        if (newer === state) throw error;
        state = newer;
      }
    }
  }

  #recentState(): IndexState | Promise<IndexState> {
    if (this.#state && performance.now() - this.#checkedAt <= FRESH_MS) return this.#state;
    return this.#loading ?? this.#freshState();
  }

  /** A load that is running may have read its manifests already, so callers share the one after it. */
  #freshState(): Promise<IndexState> {
    if (!this.#loading) {
      this.#loading = this.#load().finally(() => {
        this.#loading = undefined;
      });
      return this.#loading;
    }
    const next = () => {
      this.#nextLoad = undefined;
      return this.#loading ?? this.#freshState();
    };
    this.#nextLoad ??= this.#loading.then(next, next);
    return this.#nextLoad;
  }

  #adopt(state: IndexState): void {
    if (this.#state) retireState(this.#state, state);
    this.#state = state;
    const { cache, files } = this.#memory;
    const wanted = Math.max(CACHE_BYTES.least, CACHE_BYTES.perDocument * state.snapshot.documentCount);
    cache.maxBytes = Math.min(files.maxBytes, wanted);
    files.holdsAll = state.segments.reduce((sum, { meta }) => sum + meta.fileBytes, 0) <= files.maxBytes;
  }

  async #load(): Promise<IndexState> {
    for (let attempt = 1; ; attempt++) {
      const checkedAt = performance.now();
      const manifests = await Promise.all(
        this.#shards.map(async (_, shard) => (await readManifest(this.#store, shard)).manifest),
      );
      try {
        if (this.#state?.snapshot.id !== snapshotIdOf(manifests)) {
          // A fail-over can take commits back, so a retry builds on nothing.
          this.#adopt(await openState(manifests, this.#shards, this.#memory, attempt === 1 ? this.#state : undefined));
        }
        this.#checkedAt = checkedAt;
        return this.#state as IndexState;
      } catch (error) {
        if (!(error instanceof DamageError) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  }
}
