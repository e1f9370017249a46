import { type Awaitable, all } from '../runtime/awaitable.ts';
import type { BlockCache, CacheTable } from './block-cache.ts';
import { FIELDS } from './fields.ts';
import type { IndexTerm, Snapshot } from './reader-types.ts';
import { type SegmentView, takeFlags } from './segment-view.ts';
import type { SegmentTerm, TermsReader } from './terms-reader.ts';
import { compareTerms } from './terms-writer.ts';

/** A term in one segment, where some live document has it. */
interface LiveTerm {
  at: number;
  term: SegmentTerm;
  df: number;
}

export class IndexSnapshot implements Snapshot {
  readonly id: string;
  readonly segments: readonly SegmentView[];
  readonly documentCount: number;
  readonly lengthSums: readonly number[];
  readonly langs: readonly string[];
  readonly cache: BlockCache;
  readonly ownCache: CacheTable<string, unknown>;

  constructor(id: string, segments: readonly SegmentView[], cache: BlockCache) {
    this.id = id;
    this.segments = segments;
    this.cache = cache;
    this.ownCache = cache.table();
    this.documentCount = segments.reduce((sum, segment) => sum + segment.liveCount, 0);
    this.lengthSums = FIELDS.map((_, field) => segments.reduce((sum, segment) => sum + segment.lengthSums[field], 0));
    this.langs = sortedUnion(segments.map((segment) => segment.langs));
  }

  async fieldNames(): Promise<readonly string[]> {
    return this.ownCache.load(
      'field names',
      async () => sortedUnion(await Promise.all(this.segments.map((segment) => segment.fieldNames()))),
      (names) => names.length * 64,
    );
  }

  termsByForm(form: string): Promise<readonly IndexTerm[]> {
    return this.#find(`form ${form}`, (terms) => terms.byForm(form));
  }

  async *walkTerms(prefix: string): AsyncIterable<readonly IndexTerm[]> {
    let cursors = this.segments.map((segment, at) => ({
      at,
      walk: segment.reader.terms.walk(prefix),
      waiting: [] as LiveTerm[],
      lastForm: '',
      isDone: false,
    }));
    for (let bound = ''; cursors.length > 0; ) {
      const exhausted = cursors.filter(({ lastForm }) => lastForm === bound);
      await Promise.all(
        exhausted.map(async (cursor) => {
          const { value: terms } = await cursor.walk.next();
          cursor.isDone = !terms;
          if (!terms) return;
          cursor.waiting = await this.#liveTerms(cursor.at, terms);
          cursor.lastForm = terms[terms.length - 1].form;
        }),
      );
      cursors = cursors.filter(({ isDone }) => !isDone);
      // Every segment has been read up to this form.
      bound = cursors.map(({ lastForm }) => lastForm).sort()[0];
      const ready = cursors.flatMap(({ waiting }) => {
        const end = waiting.findIndex(({ term }) => term.form > bound);
        return waiting.splice(0, end < 0 ? waiting.length : end);
      });
      if (ready.length > 0) yield this.#toTerms(ready);
    }
  }

  async documentFrequency(terms: readonly IndexTerm[]): Promise<number> {
    if (terms.length <= 1) return terms[0]?.df ?? 0;
    let total = 0;
    for (const [at, segment] of this.segments.entries()) {
      const lists = await all(terms.flatMap((term) => term.inSegment(at) ?? []).map((term) => segment.postings(term)));
      if (uncounted.length < segment.size) uncounted = new Uint8Array(segment.size);
      uncounted.set(segment.live);
      for (const list of lists) total += takeFlags(list, uncounted, 0);
    }
    return total;
  }

  async #find(key: string, lookUp: (terms: TermsReader) => Awaitable<SegmentTerm[]>): Promise<readonly IndexTerm[]> {
    const read = async () => {
      const found = this.segments.map(async ({ reader }, at) => this.#liveTerms(at, await lookUp(reader.terms)));
      return this.#toTerms((await Promise.all(found)).flat());
    };
    return this.ownCache.load(key, read, (terms) => terms.reduce((sum, term) => sum + term.memoryBytes, 0));
  }

  async #liveTerms(at: number, terms: readonly SegmentTerm[]): Promise<LiveTerm[]> {
    const counts = await all(terms.map((term) => this.segments[at].countLive(term)));
    return terms.map((term, index) => ({ at, term, df: counts[index] })).filter(({ df }) => df > 0);
  }

  #toTerms(liveTerms: LiveTerm[]): SnapshotTerm[] {
    const terms: SnapshotTerm[] = [];
    let term: SnapshotTerm | undefined;
    for (const liveTerm of liveTerms.sort((a, b) => compareTerms(a.term, b.term))) {
      if (!term || compareTerms(term, liveTerm.term) !== 0) {
        term = new SnapshotTerm(liveTerm.term);
        terms.push(term);
      }
      term.add(liveTerm);
    }
    return terms;
  }
}

class SnapshotTerm implements IndexTerm {
  readonly form: string;
  readonly stem: string;
  df = 0;
  readonly #liveTerms: LiveTerm[] = [];

  constructor({ form, stem }: SegmentTerm) {
    this.form = form;
    this.stem = stem;
  }

  get memoryBytes(): number {
    return 200 + this.#liveTerms.length * (280 + 4 * this.form.length);
  }

  add(liveTerm: LiveTerm): void {
    this.#liveTerms.push(liveTerm);
    this.df += liveTerm.df;
  }

  inSegment(ord: number): SegmentTerm | undefined {
    return this.#liveTerms.find(({ at }) => at === ord)?.term;
  }
}

let uncounted = new Uint8Array(0);

function sortedUnion(lists: readonly (readonly string[])[]): string[] {
  return [...new Set(lists.flat())].sort();
}
