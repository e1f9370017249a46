import type { DocumentSummary } from '../../shared/index-format/reader-types.ts';
import type { SearchContext } from './context.ts';
import { countFacets } from './facets.ts';
import { find } from './find.ts';
import { type SearchSettings, writeCursor } from './options.ts';
import { rankHits } from './rank/rank.ts';
import { addSnippets } from './snippets/snippets.ts';
import type { Hit, SearchResult } from './types.ts';

/** From a query's text to its answer: find the documents, rank a page of them, and describe that page. */
export async function answer(context: SearchContext, text: string, settings: SearchSettings): Promise<SearchResult> {
  const { view, analyzer } = context;
  const { query, matches, corrected } = await find(context, text, settings);
  const total = matches.count();
  const relaxed = settings.match === 'auto' && query.matches('all').keepOnly(matches).count() < total;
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

  const { hits, hasMore, explanations } = await rankHits(query, matches, settings);
  const docs = hits.map((hit) => hit.doc);
  const summaries = await view.summaries.of(docs);
  result.hits = hits.map(({ score }, at) => toHit(summaries[at], score));
  for (const [at, hit] of result.hits.entries()) {
    const missing = relaxed ? query.missingFrom(docs[at]) : [];
    if (missing.length > 0) hit.missing = missing;
    if (explanations) hit.explanation = explanations[at];
  }
  if (settings.snippets) await addSnippets(query, analyzer, docs, result.hits);
  if (hasMore) result.next = writeCursor(hits[hits.length - 1]);
  return result;
}

function toHit({ id, url, title, lang, type, date, fields }: DocumentSummary, score: number): Hit {
  // The summary is shared with later queries, and callers may change what they are given.
  const ownFields = Object.keys(fields).length === 0 ? {} : structuredClone(fields);
  return { id, url, title, lang, type, date, score, snippet: '', highlights: [], link: url, fields: ownFields };
}
