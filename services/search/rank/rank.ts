import type { IndexView } from '../index-view.ts';
import type { DocSet } from '../match/doc-set.ts';
import { PositionReader } from '../match/positions.ts';
import type { SearchSettings } from '../options.ts';
import type { ScorePart } from '../types.ts';
import { Bm25Scorer } from './bm25-scorer.ts';
import { collectHits, type DateKeyOf } from './collect.ts';
import type { LoadedQuery } from './loaded-query.ts';
import { NO_SCORES, type Scorer } from './scorer.ts';
import { tfidfScorer } from './tfidf.ts';
import { compareSortKeys, type RankedDoc, type SortKey } from './top-hits.ts';

/** Below every date's key. It is finite, so that two of them tie. */
const UNDATED = -Number.MAX_SAFE_INTEGER;

export interface RankedHits {
  hits: RankedDoc[];
  hasMore: boolean;
  explanations: ScorePart[][] | undefined;
}

/** The hits that the settings ask for, out of the documents that match. */
export async function rankHits(query: LoadedQuery, matches: DocSet, settings: SearchSettings): Promise<RankedHits> {
  const { view } = query;
  const { rank, sort, offset, limit, after } = settings;
  let scorer = NO_SCORES;
  if (rank === 'bm25') scorer = new Bm25Scorer(query);
  else if (rank === 'tfidf') scorer = await tfidfScorer(query, query.plan);
  const dateKeyOf = sort === 'relevance' ? undefined : await dateKeys(view, sort === 'newest' ? 1 : -1);
  const collect = (size: number, from?: SortKey): RankedDoc[] =>
    size > 0 ? collectHits(view, matches, scorer, dateKeyOf, size, from) : [];

  // After a cursor, one more than is shown tells whether a page follows.
  const needed = offset + limit + (after ? 1 : 0);
  const bonus = dateKeyOf ? undefined : needed > 0 && scorer.bonus;
  let window: RankedDoc[] = [];
  let hits: RankedDoc[];
  if (!bonus) hits = collect(needed, after);
  else {
    window = collect(bonus.window);
    hits = await bonus.apply(window, after ? window.length : needed);
    if (after) hits = hits.filter((hit) => compareSortKeys(hit, after) > 0);
    if (hits.length < needed && window.length === bonus.window) {
      const last = window[window.length - 1];
      hits = hits.concat(collect(needed - hits.length, after && compareSortKeys(after, last) > 0 ? after : last));
    }
  }

  const shown = hits.slice(offset, offset + limit);
  const named = shown.filter(({ doc }) => query.labels.has(doc));
  if (named.length > 0) {
    await PositionReader.each(query.budget, named, (reader, hit) => {
      hit.section = query.labels.sectionOf(reader, hit.doc);
    });
  }
  const explanations = settings.explain ? await explain(scorer, shown, window) : undefined;
  return { hits: shown, hasMore: after ? hits.length >= needed : matches.count() > needed, explanations };
}

async function explain(scorer: Scorer, hits: RankedDoc[], window: RankedDoc[]): Promise<ScorePart[][]> {
  const parts = await scorer.explain(hits);
  // The hits of the window come before all others.
  const inWindow = new Set(window.map((hit) => hit.doc));
  const bonuses = (await scorer.bonus?.explain(hits.filter(({ doc }) => inWindow.has(doc)))) ?? [];
  return parts.map((own, at) => own.concat(bonuses[at] ?? []));
}

async function dateKeys(view: IndexView, direction: 1 | -1): Promise<DateKeyOf> {
  const { columns, times } = await view.cached('dates', async () => {
    const columns = await Promise.all(view.snapshot.segments.map((segment) => segment.column('date')));
    const times = columns.map(({ values }) => Float64Array.from(values, timeOf));
    return { columns, times, bytes: times.reduce((sum, { byteLength }) => sum + 8 * byteLength, 1) };
  });
  return (doc) => {
    const ord = view.segmentOrd(doc);
    const time = times[ord][columns[ord].codes[doc - view.docBases[ord]]];
    return Number.isNaN(time) ? UNDATED : direction * time;
  };
}

/** A time without a zone is read as UTC, so that the order is the same on every machine. */
function timeOf(date: string | null): number {
  return date === null ? Number.NaN : Date.parse(/T[\d:.]+$/.test(date) ? `${date}Z` : date);
}
