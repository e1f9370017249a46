import { LRUCache } from 'lru-cache';
import type { Segment, Snapshot } from '../../shared/index-format/reader-types.ts';
import { BLOCK_DOCS, DocSet } from './match/doc-set.ts';
import { Summaries } from './summaries.ts';
import type { TimeBudget } from './time-budget.ts';

/** What is cached for a word grows with the index, so the cache must too if it is to hold the words that people ask for. */
const CACHE_BYTES = { perDocument: 1024, least: 256 * 2 ** 20, most: 2 ** 30 };

/** The index as one search reads it. */
export interface BudgetedView {
  readonly view: IndexView;
  readonly budget: TimeBudget;
}

interface Cached {
  readonly bytes: number;
}

/**
 * A snapshot as one list of documents. Segments follow each other, each from the start of a block, so nothing that
 * works on these numbers can depend on how the documents are spread over shards and segments.
 */
export class IndexView {
  readonly snapshot: Snapshot;
  /** The number of each segment's first document. */
  readonly docBases: number[] = [];
  readonly blockCount: number;
  readonly fieldNames: ReadonlySet<string>;
  readonly summaries = new Summaries((doc) => {
    const [segment, localDoc] = this.locate(doc);
    return segment.summary(localDoc);
  });
  readonly #ids: readonly (readonly string[])[];
  readonly #segmentOfBlock: Int32Array;
  readonly #cache: LRUCache<string, Cached>;

  static async open(snapshot: Snapshot): Promise<IndexView> {
    const ids = Promise.all(snapshot.segments.map((segment) => segment.ids()));
    return new IndexView(snapshot, ...(await Promise.all([ids, snapshot.fieldNames()])));
  }

  private constructor(snapshot: Snapshot, ids: readonly (readonly string[])[], fieldNames: readonly string[]) {
    this.snapshot = snapshot;
    this.#ids = ids;
    this.fieldNames = new Set(fieldNames);
    const { perDocument, least, most } = CACHE_BYTES;
    const maxSize = Math.min(most, Math.max(least, perDocument * snapshot.documentCount));
    this.#cache = new LRUCache({ maxSize, sizeCalculation: ({ bytes }) => bytes });
    let blocks = 0;
    for (const segment of snapshot.segments) {
      this.docBases.push(blocks * BLOCK_DOCS);
      blocks += Math.ceil(segment.size / BLOCK_DOCS);
    }
    this.blockCount = blocks;
    this.#segmentOfBlock = new Int32Array(blocks);
    for (const [ord, base] of this.docBases.entries()) this.#segmentOfBlock.fill(ord, base / BLOCK_DOCS);
  }

  /** The index in `snapshot.segments` of the segment that holds this document. */
  segmentOrd(doc: number): number {
    return this.#segmentOfBlock[doc >> 5];
  }

  locate(doc: number): [segment: Segment, localDoc: number] {
    const ord = this.segmentOrd(doc);
    return [this.snapshot.segments[ord], doc - this.docBases[ord]];
  }

  idOf(doc: number): string {
    const ord = this.segmentOrd(doc);
    return this.#ids[ord][doc - this.docBases[ord]];
  }

  emptySet(): DocSet {
    return new DocSet(this.blockCount);
  }

  /** The live documents that pass the test. */
  select(accepts: (ord: number, localDoc: number) => boolean): DocSet {
    const set = this.emptySet();
    for (const [ord, { size, live }] of this.snapshot.segments.entries()) {
      const base = this.docBases[ord];
      for (let doc = 0; doc < size; doc++) if (live[doc] === 1 && accepts(ord, doc)) set.add(base + doc);
    }
    return set;
  }

  /** Keeps what is worked out for a word or a filter while this snapshot is the latest. A key has one type of value. */
  cached<Value extends Cached>(key: string, make: () => Promise<Value>): Value | Promise<Value> {
    const known = this.#cache.get(key) as Value | undefined;
    if (known) return known;
    return make().then((value) => {
      this.#cache.set(key, value);
      return value;
    });
  }
}
