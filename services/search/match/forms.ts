import type { IndexTerm } from '../../../shared/index-format/reader-types.ts';
import type { BudgetedView } from '../index-view.ts';

interface FormCount {
  form: string;
  terms: readonly IndexTerm[];
  df: number;
}

/** The forms that start with a prefix, by falling df and then in order. */
export async function formsByFrequency({ view, budget }: BudgetedView, prefix: string): Promise<FormCount[]> {
  const forms: FormCount[] = [];
  for await (const run of view.snapshot.walkTerms(prefix)) {
    while (budget.isDue) await budget.pause();
    for (let from = 0, to = 1; from < run.length; from = to++) {
      while (run[to]?.form === run[from].form) to++;
      const terms = run.slice(from, to);
      forms.push({ form: run[from].form, terms, df: formFrequency(terms) });
    }
  }
  return forms.sort((a, b) => b.df - a.df);
}

/** Reads no postings, and so counts twice the rare document that has a form with two of its stems. */
export function formFrequency(terms: readonly IndexTerm[]): number {
  return terms.reduce((sum, term) => sum + term.df, 0);
}
