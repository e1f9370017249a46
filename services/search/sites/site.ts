import { hash } from 'node:crypto';
import type { Analyzer } from '../../../shared/analysis/types.ts';
import { TEXT_FIELD } from '../../../shared/index-format/fields.ts';
import type { Segment, SegmentPages } from '../../../shared/index-format/reader-types.ts';
import type { IndexView } from '../index-view.ts';
import { compareText } from '../match/sorted.ts';
import { Boilerplate, MIN_PAGES } from './boilerplate.ts';
import { TitlePattern } from './title-pattern.ts';

const SAMPLE_PAGES = 24;
/** Longer pages would make a site's first query slow, and tell no more. */
const MAX_SAMPLE_WORDS = 50_000;

/**
 * One host's pages in a snapshot. What they share is learned from a sample: the pages with the lowest path hashes.
 * That choice depends on no order and no segment, and a commit to a large site seldom changes it.
 */
export class Site {
  readonly host: string;
  readonly #view: IndexView;
  readonly #pages: readonly (SegmentPages | undefined)[];
  #sample: number[] | undefined;
  #sampleKey: string | undefined;

  constructor(host: string, view: IndexView, pages: readonly (SegmentPages | undefined)[]) {
    this.host = host;
    this.#view = view;
    this.#pages = pages;
  }

  /** It has no lists, since they repeat the text of the pages that they list. */
  get sample(): readonly number[] {
    this.#sample ??= this.#takeSample(false);
    return this.#sample;
  }

  boilerplate(analyzer: Analyzer): Boilerplate | Promise<Boilerplate> {
    if (this.sample.length < MIN_PAGES) return Boilerplate.NONE;
    return this.#learn('boilerplate', this.sample, async (docs) =>
      Boilerplate.of(await Promise.all(docs.map(([segment, doc]) => segment.document(doc))), analyzer),
    );
  }

  titlePattern(): TitlePattern | Promise<TitlePattern> {
    const sample = this.sample.length < MIN_PAGES ? this.#takeSample(true) : this.sample;
    return this.#learn('titles', sample, async (docs) => {
      const stored = await Promise.all(docs.map(([segment, doc]) => segment.stored(doc)));
      return new TitlePattern(stored.map(({ summary }) => summary.title));
    });
  }

  /** Later snapshots with the same sample find the result in the cache. */
  #learn<Value extends { bytes: number }>(
    name: string,
    sample: readonly number[],
    learn: (docs: [Segment, number][]) => Promise<Value>,
  ): Value | Promise<Value> {
    const locate = () => sample.map((doc) => this.#view.locate(doc));
    this.#sampleKey ??= hash('sha1', String(locate().map(([segment, doc]) => `${segment.id}/${doc}`)), 'base64');
    const read = () => learn(locate());
    return this.#view.snapshot.cache.load(name + this.#sampleKey, read, ({ bytes }) => bytes);
  }

  #takeSample(withLists: boolean): number[] {
    const view = this.#view;
    const byHash = new Map<number, number>();
    for (const [ord, pages] of this.#pages.entries()) {
      if (!pages) continue;
      const { live, lengths } = view.snapshot.segments[ord];
      const taken = new Set<number>();
      for (const localDoc of pages.bySite.get(this.host) ?? []) {
        const pathHash = pages.pathHashes[localDoc];
        if (taken.size === SAMPLE_PAGES && !taken.has(pathHash)) break;
        if (live[localDoc] === 0 || pages.types.values[pages.types.codes[localDoc]] !== 'html') continue;
        if (lengths[TEXT_FIELD][localDoc] > MAX_SAMPLE_WORDS) continue;
        if (!withLists && pages.variants.values[pages.variants.codes[localDoc]]?.listed) continue;
        taken.add(pathHash);
        // Versions of a page repeat each other, so one stands for all.
        const [doc, rival] = [view.docBases[ord] + localDoc, byHash.get(pathHash)];
        if (rival === undefined || compareText(view.idOf(doc), view.idOf(rival)) < 0) byHash.set(pathHash, doc);
      }
    }
    const lowest = [...byHash].sort(([a], [b]) => a - b).slice(0, SAMPLE_PAGES);
    return lowest.map(([, doc]) => doc);
  }
}
