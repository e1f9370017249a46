import type { DocumentSummary } from '../../shared/index-format/reader-types.ts';
import { loadQuery, type SearchContext } from './context.ts';
import { countFacets } from './facets.ts';
import type { DocSet } from './match/doc-set.ts';
import { facetDocs } from './match/filters.ts';
import { type SearchSettings, writeCursor } from './options.ts';
import type { LoadedQuery } from './rank/loaded-query.ts';
import { rankHits } from './rank/rank.ts';
import { addSnippets } from './snippets/snippets.ts';
import { correctQuery } from './spelling/correct-query.ts';
import type { Hit, SearchResult } from './types.ts';

interface Found {
  query: LoadedQuery;
  matches: DocSet;
  total: number;
  corrected: string | null;
  relaxed: boolean;
}

/** From a query's text to its answer: find the documents, rank a page of them, and describe that page. */
export async function answer(context: SearchContext, text: string, settings: SearchSettings): Promise<SearchResult> {
  const { view, analyzer } = context;
  const { query, matches, total, corrected, relaxed } = await find(context, text, settings);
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
  if (explanations) for (const [at, hit] of result.hits.entries()) hit.explanation = explanations[at];
  if (settings.snippets) await addSnippets(query, analyzer, docs, result.hits);
  if (hasMore) result.next = writeCursor(hits[hits.length - 1]);
  return result;
}

async function find(context: SearchContext, text: string, { match, filters, plain }: SearchSettings): Promise<Found> {
  const allowed = filters.length === 0 ? [] : await Promise.all(filters.map((one) => facetDocs(context.view, ...one)));
  const attempt = (query: LoadedQuery, needsAll: boolean, corrected: string | null): Found => {
    const matches = allowed.reduce((set, docs) => set.keepOnly(docs), query.matches(needsAll));
    const total = matches.count();
    return { query, matches, total, corrected, relaxed: match === 'auto' && !needsAll && total > 0 };
  };
  const asTyped = attempt(await loadQuery(context, text, plain), match !== 'any', null);
  if (asTyped.total > 0 || match !== 'auto') return asTyped;

  const corrected = await correctQuery(text, asTyped.query, context.analyzer);
  if (corrected === undefined) return attempt(asTyped.query, false, null);
  const query = await loadQuery(context, corrected, plain);
  const strict = attempt(query, true, corrected);
  if (strict.total > 0) return strict;
  const loose = attempt(query, false, corrected);
  return loose.total > 0 ? loose : asTyped;
}

function toHit({ id, url, title, lang, type, date, fields }: DocumentSummary, score: number): Hit {
  // The summary is shared with later queries, and callers may change what they are given.
  const ownFields = Object.keys(fields).length === 0 ? {} : structuredClone(fields);
  return { id, url, title, lang, type, date, score, snippet: '', highlights: [], link: url, fields: ownFields };
}
