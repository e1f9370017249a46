import { FIELDS } from '../../../shared/index-format/fields.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import { Counts } from '../match/counts.ts';
import { BLOCK_DOCS, lowestBit } from '../match/doc-set.ts';
import { WeightedDocs } from '../match/weighted-docs.ts';
import { patternKey } from '../query/pattern.ts';
import type { Plan, Target } from '../query/plan.ts';
import type { BlockBatch, Scorer } from './scorer.ts';

/** Cosines are rounded, so that vectors of one direction tie whatever their lengths. */
const PRECISION = 1e12;

export function plainIdf(view: IndexView, df: number): number {
  return df === 0 ? 0 : Math.log(view.snapshot.documentCount / df);
}

/** Each document that has the target, with its raw count. */
export function rawCounts(index: BudgetedView, { key, pattern, fields }: Target): WeightedDocs | Promise<WeightedDocs> {
  return index.view.cached(`counts ${key}`, async () => {
    const counts = await Counts.of(index, pattern, fields);
    return new WeightedDocs(counts.docs(), (doc) => {
      const byField = counts.inDocument(doc);
      const [title, headings, url, text, otherText] = FIELDS.map((_, field) => byField[field]);
      // The text holds the headings again, and a URL is no part of what was written.
      return title + Math.max(text, headings) + otherText || url;
    });
  });
}

/** The cosine between the query's and a document's vectors of count times idf, over the query's terms only. */
export async function tfidfScorer(index: BudgetedView, { words }: Plan): Promise<Scorer> {
  const distinct = new Map<string, { target: Target; repeats: number }>();
  for (const { target } of words) {
    const key = dimensionOf(target);
    distinct.set(key, { target: distinct.get(key)?.target ?? target, repeats: (distinct.get(key)?.repeats ?? 0) + 1 });
  }
  const terms = await Promise.all(
    [...distinct.values()].map(async ({ target, repeats }) => {
      const docs = await rawCounts(index, target);
      const idf = plainIdf(index.view, docs.count);
      return { text: target.text, docs, idf, inQuery: repeats * idf };
    }),
  );
  const queryLength = Math.hypot(...terms.map((term) => term.inQuery));

  const cosineOf = (doc: number): number => {
    let [product, squares] = [0, 0];
    for (const { docs, idf, inQuery } of terms) {
      const weight = idf * docs.weightOf(doc);
      product += weight * inQuery;
      squares += weight ** 2;
    }
    return product && Math.round((product / (Math.sqrt(squares) * queryLength)) * PRECISION) / PRECISION;
  };
  const addScores = ({ blocks, wanted, length, scores }: BlockBatch): void => {
    for (let at = 0; at < length; at++) {
      for (let bits = wanted[at]; bits !== 0; bits &= bits - 1) {
        scores[at * BLOCK_DOCS + lowestBit(bits)] = cosineOf(blocks[at] * BLOCK_DOCS + lowestBit(bits));
      }
    }
  };

  const explain: Scorer['explain'] = async (hits) =>
    hits.map(({ doc }) => {
      const present = terms.map((term) => ({ ...term, count: term.docs.weightOf(doc) })).filter(({ count }) => count);
      const lengths = queryLength * Math.hypot(...present.map(({ count, idf }) => count * idf));
      return present.map(({ text, count, idf, inQuery }) => {
        const score = lengths === 0 ? 0 : (count * idf * inQuery) / lengths;
        return { term: text, kind: 'word', field: null, count, idf, score };
      });
    });

  return { addScores, explain };
}

/** Forms of one word are one dimension. */
function dimensionOf({ pattern, fields }: Target): string {
  const hasStems = pattern.kind === 'term' && pattern.stems.length > 0;
  return fields + patternKey(hasStems ? { ...pattern, form: '' } : pattern);
}
