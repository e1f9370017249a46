import type { CacheTable } from '../../shared/index-format/block-cache.ts';
import type { Segment, Snapshot, StoredDocument } from '../../shared/index-format/reader-types.ts';
import { type Awaitable, all, andThen } from '../../shared/runtime/awaitable.ts';
import { BLOCK_DOCS, DocSet } from './match/doc-set.ts';
import type { TimeBudget } from './time-budget.ts';

/** The index as one search reads it. */
export interface BudgetedView {
  readonly view: IndexView;
  readonly budget: TimeBudget;
}

interface Cached {
  readonly bytes: number;
}

/** A value of one snapshot, with the part that each segment gave to it. */
interface Joined {
  viewId: number;
  segmentIds: readonly string[];
  parts: unknown[];
  whole: Cached;
}

let viewsMade = 0;

/**
 * A snapshot as one list of documents. Segments follow each other, each from the start of a block, so nothing that
 * works on these numbers can depend on how the documents are spread over shards and segments.
 */
export class IndexView {
  readonly snapshot: Snapshot;
  /** The number of each segment's first document. */
  readonly docBases: number[] = [];
  readonly liveBits: Int32Array[];
  readonly blockCount: number;
  readonly fieldNames: ReadonlySet<string>;
  readonly #id = viewsMade++;
  readonly #ids: readonly (readonly string[])[];
  readonly #segmentIds: readonly string[];
  readonly #segmentOfBlock: Int32Array;
  /** The cache of `joined`. Each view inherits it from the one before. */
  readonly #joined: CacheTable<string, Joined>;

  static async open(snapshot: Snapshot, previous?: IndexView): Promise<IndexView> {
    const ids = Promise.all(snapshot.segments.map((segment) => segment.ids()));
    return new IndexView(snapshot, ...(await Promise.all([ids, snapshot.fieldNames()])), previous);
  }

  private constructor(
    snapshot: Snapshot,
    ids: readonly (readonly string[])[],
    fieldNames: readonly string[],
    previous?: IndexView,
  ) {
    this.snapshot = snapshot;
    this.#ids = ids;
    this.#segmentIds = snapshot.segments.map(({ id }) => id);
    this.liveBits = snapshot.segments.map(({ liveBits }) => liveBits);
    this.fieldNames = new Set(fieldNames);
    this.#joined = previous ? previous.#joined : snapshot.cache.table();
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

  stored(doc: number): Awaitable<StoredDocument> {
    const ord = this.segmentOrd(doc);
    return this.snapshot.segments[ord].stored(doc - this.docBases[ord]);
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
  cached<Value extends Cached>(key: string, make: () => Awaitable<Value>): Awaitable<Value> {
    return this.snapshot.ownCache.load(key, make, bytesOf);
  }

  /** What `joined` has given for this key in this view, if it is still cached. */
  known<Whole extends Cached>(key: string): Whole | undefined {
    const joined = this.#joined.get(key);
    return joined?.viewId === this.#id ? (joined.whole as Whole) : undefined;
  }

  /**
   * As `cached`, for a value that is joined from a part for each segment. `partOf` gets the segment's part from an earlier
   * snapshot, so that a commit costs only the work on its own segment. Neither value may hold on to the view.
   */
  joined<Part, Whole extends Cached>(
    key: string,
    partOf: (ord: number, earlier: Part | undefined) => Awaitable<Part>,
    join: (parts: Part[]) => Whole,
  ): Awaitable<Whole> {
    const earlier = this.#joined.get(key);
    if (earlier?.viewId === this.#id) return earlier.whole as Whole;
    const segmentIds = this.#segmentIds;
    const read = () => {
      const parts = segmentIds.map((id, ord) => {
        const at = earlier?.segmentIds[ord] === id ? ord : (earlier?.segmentIds.indexOf(id) ?? -1);
        return partOf(ord, at < 0 ? undefined : (earlier?.parts[at] as Part));
      });
      return andThen(all(parts), (loaded) => ({ viewId: this.#id, segmentIds, parts: loaded, whole: join(loaded) }));
    };
    const keep = (joined: Joined) => this.#joined.set(key, joined, joined.whole.bytes);
    return andThen(this.snapshot.ownCache.share(key, read, keep), ({ whole }) => whole);
  }
}

function bytesOf({ bytes }: Cached): number {
  return bytes;
}
