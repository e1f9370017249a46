import type { IndexTerm, Snapshot } from '../../../shared/index-format/reader-types.ts';

interface FormCount {
  form: string;
  terms: readonly IndexTerm[];
  df: number;
}

/** The forms that start with a prefix, by falling df and then in order. */
export async function formsByFrequency(snapshot: Snapshot, prefix: string): Promise<FormCount[]> {
  const forms: FormCount[] = [];
  for await (const run of snapshot.walkTerms(prefix)) {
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
