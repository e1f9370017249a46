import type { SearchContext } from '../context.ts';
import { find } from '../find.ts';
import type { IndexView } from '../index-view.ts';
import type { DocSet } from '../match/doc-set.ts';
import type { SearchSettings } from '../options.ts';
import type { RankedHits } from '../rank/rank.ts';
import type { RankedDoc } from '../rank/top-hits.ts';
import type { Hit } from '../types.ts';
import type { QueryPins } from './pins.ts';

/** Above every date's key, so that a cursor tells a pinned hit from any other. Later pins count down from it. */
const FIRST_PIN_KEY = Number.MAX_SAFE_INTEGER;

type Rank = (matches: DocSet, settings: SearchSettings) => Promise<RankedHits>;

/** The documents that one search shows before all others. */
export class PinnedDocs {
  readonly #view: IndexView;
  /** With scores of 0, in the order of their pins. */
  readonly #hits: RankedDoc[];

  /** In `auto` a pinned document need not have the query's words, and is added to `matches`. Filters hold in every mode. */
  static async load(
    context: SearchContext,
    { pins, narrowing }: QueryPins,
    matches: DocSet,
    settings: SearchSettings,
  ): Promise<PinnedDocs> {
    const { view } = context;
    let allowed = settings.match === 'auto' ? undefined : matches;
    if (!allowed && narrowing.length + settings.filters.length > 0) {
      const strict = { ...settings, match: 'all', plain: false, typing: false } as const;
      allowed = (await find(context, ['*', ...narrowing].join(' '), strict)).matches;
    }
    const hits: RankedDoc[] = [];
    for (const [at, { document: id }] of pins.entries()) {
      const { doc } = await view.cached(`pinned ${id}`, () => findDoc(view, id));
      if (doc === undefined || allowed?.has(doc) === false) continue;
      matches.add(doc);
      hits.push({ dateKey: FIRST_PIN_KEY - at, score: 0, id, doc });
    }
    return new PinnedDocs(view, hits);
  }

  private constructor(view: IndexView, hits: RankedDoc[]) {
    this.#view = view;
    this.#hits = hits;
  }

  /** One page of the pinned hits followed by the other matches. `rank` ranks any set of documents for the query. */
  async rank(matches: DocSet, settings: SearchSettings, rank: Rank): Promise<RankedHits> {
    const { offset, limit, after } = settings;
    const pinned = this.#hits.filter(({ dateKey }) => !after || dateKey < after.dateKey);
    const shown = pinned.slice(offset, offset + limit);
    const [own, others] = [this.#view.emptySet(), this.#view.emptySet().addAll(matches)];
    for (const { doc } of shown) own.add(doc);
    for (const { doc } of this.#hits) others.remove(doc);

    const scored = await rank(own, { ...settings, offset: 0, limit: shown.length, after: undefined });
    const places = shown.map(({ doc }) => scored.hits.findIndex((hit) => hit.doc === doc));
    const rest = await rank(others, {
      ...settings,
      offset: Math.max(0, offset - pinned.length),
      limit: limit - shown.length,
    });
    return {
      hits: [...shown.map((hit, at) => ({ ...hit, ...scored.hits[places[at]], dateKey: hit.dateKey })), ...rest.hits],
      hasMore: rest.hasMore || pinned.length > offset + limit,
      explanations: rest.explanations && [...places.map((at) => scored.explanations?.[at] ?? []), ...rest.explanations],
    };
  }

  /** A pinned page is not shown again among another hit's alternates. */
  mark(hits: Hit[]): void {
    const ids = new Set(this.#hits.map(({ id }) => id));
    for (const hit of hits) {
      if (ids.has(hit.id)) {
        hit.pinned = true;
        delete hit.missing;
      }
      hit.alternates = hit.alternates.filter(({ id }) => !ids.has(id));
    }
  }
}

async function findDoc(view: IndexView, id: string): Promise<{ doc?: number; bytes: number }> {
  const bytes = 2 * id.length + 64;
  for (const [ord, segment] of view.snapshot.segments.entries()) {
    const ids = await segment.ids();
    for (let doc = ids.indexOf(id); doc >= 0; doc = ids.indexOf(id, doc + 1)) {
      if (segment.live[doc] === 1) return { doc: view.docBases[ord] + doc, bytes };
    }
  }
  return { bytes };
}
