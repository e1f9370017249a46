import type { Analyzer } from '../../shared/analysis/types.ts';
import type { IndexView } from './index-view.ts';
import { isFilterName } from './match/filters.ts';
import { parseQuery, plainQuery } from './query/parse.ts';
import { planQuery } from './query/plan.ts';
import type { Synonyms } from './query/synonyms.ts';
import { LoadedQuery } from './rank/loaded-query.ts';

/** What a query is answered from. */
export interface SearchContext {
  view: IndexView;
  analyzer: Analyzer;
  synonyms: Synonyms | undefined;
}

export function loadQuery(
  { view, analyzer, synonyms }: SearchContext,
  text: string,
  isPlain: boolean,
): Promise<LoadedQuery> {
  const syntax = isPlain ? plainQuery(text) : parseQuery(text, (name) => isFilterName(view, name));
  return LoadedQuery.load(view, planQuery(syntax, { analyzer, langs: view.snapshot.langs, synonyms }));
}
