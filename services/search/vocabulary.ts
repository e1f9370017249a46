import { UsageError } from '../../shared/errors/errors.ts';
import type { SearchContext } from './context.ts';
import type { BudgetedView } from './index-view.ts';
import { formsByFrequency } from './match/forms.ts';
import { compareText } from './match/sorted.ts';
import { checkCount } from './options.ts';
import { plainQuery } from './query/parse.ts';
import { planQuery } from './query/plan.ts';
import { plainIdf, rawCounts } from './rank/tfidf.ts';
import type { TermDocument, TermInfo, VocabularyOptions, VocabularyRow } from './types.ts';

export async function listVocabulary(
  index: BudgetedView,
  { top, maxIdf }: VocabularyOptions,
): Promise<VocabularyRow[]> {
  const { view } = index;
  if (top !== undefined) checkCount('top', top, Number.MAX_SAFE_INTEGER);
  if (maxIdf !== undefined && !(maxIdf >= 0)) throw new UsageError(`maxIdf must be a number from 0, not ${maxIdf}`);
  const rows: VocabularyRow[] = [];
  const isWanted = (df: number): boolean => maxIdf === undefined || plainIdf(view, df) <= maxIdf;
  const forms = await formsByFrequency(index, '');
  // A form has at least the documents of its most frequent term, so those that cannot reach the top are never counted.
  const least = forms
    .slice(0, top)
    .reduce((low, { terms }) => Math.min(low, Math.max(...terms.map(({ df }) => df))), Infinity);
  for (const { form, terms, df: most } of forms) {
    if (most < least || !isWanted(most)) break;
    const df = await view.snapshot.documentFrequency(terms);
    if (isWanted(df)) rows.push({ term: form, df, idf: plainIdf(view, df) });
  }
  return rows.sort((a, b) => b.df - a.df || compareText(a.term, b.term)).slice(0, top);
}

export async function describeTerm(context: SearchContext, word: string, limit?: number): Promise<TermInfo> {
  const { view, analyzer } = context;
  const analysis = { analyzer, langs: view.snapshot.langs, synonyms: undefined };
  // What the analyzer reads as several words is counted as a phrase.
  const [target] = planQuery({ ...plainQuery(word), kind: 'phrase' }, analysis).shown;
  const token = analyzer.fold(word.trim());
  if (!target) return { word, token, df: 0, idf: 0, documents: [] };

  const counts = await rawCounts(context, target);
  const idf = plainIdf(view, counts.count);
  const documents = Array.from(counts.docs, (doc): TermDocument => {
    const count = counts.weightOf(doc);
    return { id: view.idOf(doc), count, weight: count * idf };
  });
  documents.sort((a, b) => b.count - a.count || compareText(a.id, b.id));
  const form = target.typed?.kind === 'term' ? target.typed.form : token;
  return { word, token: form, df: counts.count, idf, documents: documents.slice(0, limit) };
}
