import type { Analyzer } from '../../../shared/analysis/types.ts';
import type { DocSet } from '../match/doc-set.ts';
import type { Plan, Target } from '../query/plan.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import { dropBoilerplate } from './drop-boilerplate.ts';
import { foldLists } from './lists.ts';
import { Sites } from './sites.ts';
import { foldVersions } from './versions.ts';

/** For each page that is shown in their place, the lists that repeat it. */
export type FoldedLists = ReadonlyMap<number, readonly number[]>;

const NO_LISTS: FoldedLists = new Map();

/**
 * Leaves one match for one thing: it removes the pages that match by boilerplate alone, other versions of a page, and
 * lists that repeat one. It runs before counting and ranking, so that totals, facets and paging all see the same set.
 */
export async function foldMatches(
  query: LoadedQuery,
  text: string,
  matches: DocSet,
  analyzer: Analyzer,
): Promise<FoldedLists> {
  const sites = await Sites.of(query.view);
  if (sites.isEmpty) return NO_LISTS;
  await dropBoilerplate(query, contentTargets(query.plan), matches, sites, analyzer);
  return foldVariants(query, text, matches, sites);
}

/** Folds only versions and lists, which works for any set of pages, whether they have the query's words or not. */
export function foldVariants(
  query: LoadedQuery,
  text: string,
  matches: DocSet,
  sites: Sites,
): FoldedLists | Promise<FoldedLists> {
  const targets = contentTargets(query.plan);
  const variants = sites.variantsAmong(matches);
  if (variants.length === 0) return NO_LISTS;
  foldVersions(query, text, matches, variants, sites);
  return targets.length > 0 ? foldLists(query, targets, matches, variants, sites) : NO_LISTS;
}

/** What the query looks for, without its function words unless it has no others. */
export function contentTargets({ shown, words }: Plan): readonly Target[] {
  const content = shown.filter((target) => !words.some((word) => word.common && word.target === target));
  return content.length > 0 ? content : shown;
}
