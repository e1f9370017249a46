import type { CompoundPart } from '../../../shared/analysis/types.ts';
import type { IndexTerm } from '../../../shared/index-format/reader-types.ts';
import type { BudgetedView } from '../index-view.ts';

/** What stands beside a part must be long enough for a word: Bereich does not hold reich. */
const MIN_OTHER_PART = 3;
/** The most letters that may follow a part as its ending, such as the plural's. */
const MAX_ENDING = 2;
const MAX_COMPOUNDS = 256;

/** The index's own words serve as the dictionary, so no compound is missed for being rare or new. */
export async function findCompounds(
  { view, budget }: BudgetedView,
  { form, stemmers }: CompoundPart,
): Promise<IndexTerm[]> {
  const found = new Set<string>();
  for (const forms of await Promise.all(view.snapshot.segments.map((segment) => segment.forms()))) {
    while (budget.isDue) await budget.pause();
    for (const whole of forms) {
      const before = whole.length >= form.length + MIN_OTHER_PART ? whole.indexOf(form) : -1;
      if (before < 0) continue;
      const after = whole.length - before - form.length;
      // In the midst of a word, a short one is there by chance.
      if (before === 0 || (before >= MIN_OTHER_PART && (after <= MAX_ENDING || form.length > 5))) found.add(whole);
    }
  }
  const terms = (await Promise.all(Array.from(found, (whole) => view.snapshot.termsByForm(whole)))).flat();
  return terms
    .filter(({ stem }) => stemmers.some((name) => stem.startsWith(name)))
    .sort((a, b) => b.df - a.df || (a.form < b.form ? -1 : 1))
    .slice(0, MAX_COMPOUNDS);
}
