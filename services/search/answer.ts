import { UsageError } from '../../shared/errors/errors.ts';
import type { SearchContext } from './context.ts';
import { describeHits } from './describe-hits.ts';
import { countFacets } from './facets.ts';
import { find } from './find.ts';
import type { DocSet } from './match/doc-set.ts';
import { findByMeaning, hasMeaning } from './meaning/find-by-meaning.ts';
import { HybridRanking } from './meaning/hybrid-ranking.ts';
import type { Meaning } from './meaning/meaning.ts';
import { describeByMeaning } from './meaning/show-passages.ts';
import { type SearchSettings, writeCursor } from './options.ts';
import { PinnedDocs } from './pins/pinned-docs.ts';
import { rankHits } from './rank/rank.ts';
import type { RankedDoc } from './rank/top-hits.ts';
import type { SearchResult } from './types.ts';

/** From a query's text to its answer: find the documents, rank a page of them, and describe that page. */
export async function answer(
  context: SearchContext,
  text: string,
  settings: SearchSettings,
  meaning?: Meaning,
): Promise<SearchResult> {
  const { view, analyzer, pins } = context;
  const { mode, snippets } = settings;
  if (mode === 'meaning' && !meaning)
    throw new UsageError('the index has no vectors: "crawldex reindex --semantic" makes them');
  const finding = await (meaning && mode !== 'words'
    ? findByMeaning(context, meaning, text, settings)
    : find(context, text, settings));
  const byMeaning = hasMeaning(finding) ? finding : undefined;
  const { query, matches, folded, corrected } = finding;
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
  if (byMeaning && mode !== 'words') result.mode = mode;
  if (settings.facets) result.facets = await countFacets(view, matches, settings.facets);
  if (total === 0 || settings.limit === 0) return result;

  const isByScore = settings.sort === 'relevance' && settings.rank !== 'none';
  const hybrid = byMeaning && isByScore ? await HybridRanking.of(byMeaning, settings) : undefined;
  const rank = (docs: DocSet, page: SearchSettings) => hybrid?.rank(docs, page) ?? rankHits(query, docs, page);
  const { hits, hasMore, explanations } = await (pinned?.rank(matches, settings, rank) ?? rank(matches, settings));
  const describe = (ranked: RankedDoc[]) => describeHits(query, ranked, { analyzer, snippets, folded });
  result.hits = await (byMeaning && snippets ? describeByMeaning(byMeaning, hits, analyzer, describe) : describe(hits));
  for (const [at, hit] of result.hits.entries()) {
    const missing = relaxed ? query.missingFrom(hits[at].doc) : [];
    if (missing.length > 0) hit.missing = missing;
    if (explanations) hit.explanation = explanations[at];
  }
  pinned?.mark(result.hits);
  if (hasMore) result.next = writeCursor(hits[hits.length - 1]);
  return result;
}
