import { loadQuery, type SearchContext } from './context.ts';
import type { DocSet } from './match/doc-set.ts';
import { facetDocs } from './match/filters.ts';
import type { SearchSettings } from './options.ts';
import type { LoadedQuery, WordsNeeded } from './rank/loaded-query.ts';
import { type FoldedLists, foldMatches } from './sites/fold-matches.ts';
import { correctQuery } from './spelling/correct-query.ts';

export interface Found {
  query: LoadedQuery;
  matches: DocSet;
  /** Set in `auto`, where one match may stand for others. */
  folded?: FoldedLists;
  corrected: string | null;
}

/** The documents that a query finds in its match mode. */
export async function find(
  context: SearchContext,
  text: string,
  settings: SearchSettings,
  { corrects = true } = {},
): Promise<Found> {
  const { match, filters, plain, typing } = settings;
  const allowed = filters.length === 0 ? [] : await Promise.all(filters.map((one) => facetDocs(context.view, ...one)));
  const attempt = (query: LoadedQuery, needed: WordsNeeded, corrected: string | null): Found => {
    const matches = allowed.reduce((set, docs) => set.keepOnly(docs), query.matches(needed));
    return { query, matches, corrected };
  };
  const typed = await loadQuery(context, text, settings);
  if (match !== 'auto') return attempt(typed, match, null);

  const widen = async (query: LoadedQuery, corrected: string | null): Promise<Found | undefined> => {
    for (const needed of wideningSteps(query, settings)) {
      const found = attempt(query, needed, corrected);
      if (found.matches.isEmpty) continue;
      found.folded = await foldMatches(query, corrected ?? text, found.matches, context.analyzer);
      if (!found.matches.isEmpty) return found;
    }
    return undefined;
  };
  const hasHits = (): boolean => !attempt(typed, 'content', null).matches.isEmpty;
  const correction = corrects ? await correctQuery(context, text, typed, hasHits) : undefined;
  if (correction) {
    const query = await loadQuery(context, correction.text, { plain, typing, variants: correction.variants });
    const found = await widen(query, correction.text);
    if (found) return found;
  }
  return (await widen(typed, null)) ?? { query: typed, matches: context.view.emptySet(), corrected: null };
}

/** What `auto` asks for in turn. Pages that lack a word are welcome at once only where the ranking puts weak ones last. */
function wideningSteps({ plan }: LoadedQuery, { rank, sort }: SearchSettings): WordsNeeded[] {
  // A pasted error message may quote a name that no page has, so quotes give way last.
  const widest: WordsNeeded[] = plan.quoted.length > 0 ? ['quoted', 'some'] : ['some'];
  if (rank !== 'bm25') return ['all', 'content', ...widest];
  if (sort !== 'relevance') return ['content', ...widest];
  return plan.isProse && plan.content.length > 2 ? widest : ['two', ...widest];
}
