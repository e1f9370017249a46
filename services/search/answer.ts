import type { SearchContext } from './context.ts';
import { describeHits } from './describe-hits.ts';
import { countFacets } from './facets.ts';
import { find } from './find.ts';
import { type SearchSettings, writeCursor } from './options.ts';
import { PinnedDocs } from './pins/pinned-docs.ts';
import { rankHits } from './rank/rank.ts';
import type { SearchResult } from './types.ts';

/** From a query's text to its answer: find the documents, rank a page of them, and describe that page. */
export async function answer(context: SearchContext, text: string, settings: SearchSettings): Promise<SearchResult> {
  const { view, analyzer, pins } = context;
  const { query, matches, folded, corrected } = await find(context, text, settings);
  const found = matches.count();
  const relaxed = settings.match === 'auto' && query.matches('all').keepOnly(matches).count() < found;
  const queryPins = pins?.of(view, text, settings) ?? (corrected ? pins?.of(view, corrected, settings) : undefined);
  const pinned = queryPins && (await PinnedDocs.load(context, queryPins, matches, settings));
  const total = pinned ? matches.count() : found;
  const result: SearchResult = {
    query: text,
    total,
    totalIsExact: true,
    tookMs: 0,
    corrected,
    relaxed,
    hits: [],
    next: null,
  };
  if (settings.facets) result.facets = await countFacets(view, matches, settings.facets);
  if (total === 0 || settings.limit === 0) return result;

  const { hits, hasMore, explanations } = await (pinned
    ? pinned.rank(matches, settings, (docs, page) => rankHits(query, docs, page))
    : rankHits(query, matches, settings));
  result.hits = await describeHits(query, hits, { analyzer, snippets: settings.snippets, folded });
  for (const [at, hit] of result.hits.entries()) {
    const missing = relaxed ? query.missingFrom(hits[at].doc) : [];
    if (missing.length > 0) hit.missing = missing;
    if (explanations) hit.explanation = explanations[at];
  }
  pinned?.mark(result.hits);
  if (hasMore) result.next = writeCursor(hits[hits.length - 1]);
  return result;
}
