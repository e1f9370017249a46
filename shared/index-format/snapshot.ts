import type { BlockCache } from './block-cache.ts';
import { FIELDS, type IndexTerm, type Postings, type Snapshot } from './reader-types.ts';
import type { SegmentView } from './segment-view.ts';
import type { SegmentTerm, TermsReader } from './terms-reader.ts';
import { compareTerms } from './terms-writer.ts';

/** A term in one segment, where some live document has it. */
interface LiveTerm {
  at: number;
  term: SegmentTerm;
  df: number;
  cacheKey?: string;
}

let snapshotsMade = 0;

export class IndexSnapshot implements Snapshot {
  readonly id: string;
  readonly segments: readonly SegmentView[];
  readonly documentCount: number;
  readonly lengthSums: readonly number[];
  readonly langs: readonly string[];
  readonly cache: BlockCache;
  readonly #cachePrefix = `${snapshotsMade++}:`;

  constructor(id: string, segments: readonly SegmentView[], cache: BlockCache) {
    this.id = id;
    this.segments = segments;
    this.cache = cache;
    this.documentCount = segments.reduce((sum, segment) => sum + segment.liveCount, 0);
    this.lengthSums = FIELDS.map((_, field) => segments.reduce((sum, segment) => sum + segment.lengthSums[field], 0));
    this.langs = sortedUnion(segments.map((segment) => segment.langs));
  }

  async fieldNames(): Promise<readonly string[]> {
    return this.cache.load(
      `${this.#cachePrefix}n`,
      async () => sortedUnion(await Promise.all(this.segments.map((segment) => segment.fieldNames()))),
      (names) => names.length * 64,
    );
  }

  termsByForm(form: string): Promise<readonly IndexTerm[]> {
    return this.#find(`${this.#cachePrefix}f${form}`, (terms) => terms.byForm(form));
  }

  termsByStem(stem: string): Promise<readonly IndexTerm[]> {
    return this.#find(`${this.#cachePrefix}s${stem}`, (terms) => terms.byStem(stem));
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
          cursor.waiting = await this.#liveTerms(cursor.at, terms, false);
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
    const lists = await Promise.all(terms.map((term) => term.postings()));
    let total = 0;
    for (const [at, { live }] of this.segments.entries()) {
      if (uncounted.length < live.length) uncounted = new Uint8Array(live.length);
      uncounted.set(live);
      for (const { [at]: postings } of lists) total += postings ? countOnce(postings, uncounted) : 0;
    }
    return total;
  }

  async #find(key: string, lookUp: (terms: TermsReader) => Promise<SegmentTerm[]>): Promise<readonly IndexTerm[]> {
    const read = async () => {
      const found = this.segments.map(async ({ reader }, at) => this.#liveTerms(at, await lookUp(reader.terms), true));
      return this.#toTerms((await Promise.all(found)).flat());
    };
    return this.cache.load(key, read, (terms) => terms.reduce((sum, term) => sum + term.memoryBytes, 0));
  }

  async #liveTerms(at: number, terms: readonly SegmentTerm[], keep: boolean): Promise<LiveTerm[]> {
    const counts = await this.segments[at].countLive(terms, keep);
    return terms
      .map((term, index) => ({ at, term, df: counts[index], cacheKey: undefined }))
      .filter(({ df }) => df > 0);
  }

  #toTerms(liveTerms: LiveTerm[]): SnapshotTerm[] {
    const terms: SnapshotTerm[] = [];
    let term: SnapshotTerm | undefined;
    for (const liveTerm of liveTerms.sort((a, b) => compareTerms(a.term, b.term))) {
      if (!term || compareTerms(term, liveTerm.term) !== 0) {
        term = new SnapshotTerm(liveTerm.term, this.segments);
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
  readonly #segments: readonly SegmentView[];
  readonly #liveTerms: LiveTerm[] = [];

  constructor({ form, stem }: SegmentTerm, segments: readonly SegmentView[]) {
    this.form = form;
    this.stem = stem;
    this.#segments = segments;
  }

  get memoryBytes(): number {
    return 200 + this.#liveTerms.length * (280 + 4 * this.form.length);
  }

  add(liveTerm: LiveTerm): void {
    this.#liveTerms.push(liveTerm);
    this.df += liveTerm.df;
  }

  // The lists are asked of the cache each time: to hold them here would put them outside its bound.
  postings(): Promise<readonly (Postings | undefined)[]> {
    const lists = this.#segments.map((): Postings | Promise<Postings> | undefined => undefined);
    let areLoaded = true;
    for (const liveTerm of this.#liveTerms) {
      const { reader } = this.#segments[liveTerm.at];
      liveTerm.cacheKey ??= reader.postingsKey(liveTerm.term);
      const list = reader.postings(liveTerm.term, liveTerm.cacheKey);
      if (list instanceof Promise) areLoaded = false;
      lists[liveTerm.at] = list;
    }
    return areLoaded ? Promise.resolve(lists as (Postings | undefined)[]) : Promise.all(lists);
  }
}

let uncounted = new Uint8Array(0);

function countOnce(postings: Postings, flags: Uint8Array): number {
  postings.decodeAll();
  const { docs, length } = postings;
  let count = 0;
  for (let index = 0; index < length; index++) {
    count += flags[docs[index]];
    flags[docs[index]] = 0;
  }
  return count;
}

function sortedUnion(lists: readonly (readonly string[])[]): string[] {
  return [...new Set(lists.flat())].sort();
}
