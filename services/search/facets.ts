import type { IndexView } from './index-view.ts';
import type { DocSet } from './match/doc-set.ts';
import { valuesOf } from './match/filter-values.ts';
import { loadColumns } from './match/filters.ts';
import { compareText } from './match/sorted.ts';
import type { FacetCount } from './types.ts';

const MAX_FACET_VALUES = 100;

export async function countFacets(
  view: IndexView,
  matches: DocSet,
  names: readonly string[],
): Promise<Record<string, FacetCount[]>> {
  return Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await countFacet(view, matches, name)])),
  );
}

async function countFacet(view: IndexView, matches: DocSet, name: string): Promise<FacetCount[]> {
  const columns = await loadColumns(view, name);
  const tallies = columns.map(({ values }) => new Int32Array(values.length));
  matches.forEach((doc) => {
    const ord = view.segmentOrd(doc);
    tallies[ord][columns[ord].codes[doc - view.docBases[ord]]]++;
  });
  const counts = new Map<string, number>();
  for (const [ord, tally] of tallies.entries()) {
    for (let code = 0; code < tally.length; code++) {
      if (tally[code] === 0) continue;
      for (const value of valuesOf(columns[ord].values[code]))
        counts.set(value, (counts.get(value) ?? 0) + tally[code]);
    }
  }
  return [...counts]
    .map(([value, count]) => ({ value, count }))
    .sort((a, b) => b.count - a.count || compareText(a.value, b.value))
    .slice(0, MAX_FACET_VALUES);
}
