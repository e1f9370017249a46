import type { FieldName } from '../../../shared/analysis/types.ts';
import { FIELDS } from '../../../shared/index-format/fields.ts';
import type { BudgetedView } from '../index-view.ts';
import { Counts } from '../match/counts.ts';
import type { DocSet } from '../match/doc-set.ts';
import type { Target } from '../query/plan.ts';
import type { Sites } from './sites.ts';

/**
 * Removes the lists that have an entry for a matching page, and gives them by that page. A list stays if the query is
 * about the list itself: its title has all the words, and the page's headings do not.
 */
export async function foldLists(
  index: BudgetedView,
  targets: readonly Target[],
  matches: DocSet,
  variants: readonly number[],
  sites: Sites,
): Promise<Map<number, number[]>> {
  const listsByHeading = new Map<number, number[]>();
  for (const doc of variants) {
    if (!matches.has(doc)) continue;
    for (const heading of new Set(sites.variant(doc)?.listed)) {
      const lists = listsByHeading.get(heading);
      if (lists) lists.push(doc);
      else listsByHeading.set(heading, [doc]);
    }
  }
  const listsByPage = new Map<number, number[]>();
  if (listsByHeading.size === 0) return listsByPage;
  matches.forEach((doc) => {
    const lists = listsByHeading.get(sites.headingHash(doc));
    if (lists && !sites.variant(doc)?.listed) listsByPage.set(doc, lists);
  });
  if (listsByPage.size === 0) return listsByPage;

  const [titled, headed] = await Promise.all([
    withAllWords(index, targets, 'title'),
    withAllWords(index, targets, 'headings'),
  ]);
  for (const [page, lists] of listsByPage) {
    for (const list of lists) if (!titled.has(list) || headed.has(page)) matches.remove(list);
  }
  for (const [page, lists] of listsByPage) {
    listsByPage.set(
      page,
      lists.filter((list) => !matches.has(list)),
    );
  }
  return listsByPage;
}

async function withAllWords(index: BudgetedView, targets: readonly Target[], field: FieldName): Promise<DocSet> {
  const { view } = index;
  const read = async ({ pattern }: Target) => (await Counts.of(index, pattern, 1 << FIELDS.indexOf(field))).docs();
  const sets = await Promise.all(targets.map((target) => view.cached(`in ${field} ${target.key}`, () => read(target))));
  return sets.reduce((all, set) => all.keepOnly(set), view.emptySet().addAll(sets[0]));
}
