import { FIELDS } from '../../../shared/index-format/fields.ts';
import { Counts } from '../match/counts.ts';
import type { DocSet } from '../match/doc-set.ts';
import type { Target } from '../query/plan.ts';
import type { ScorePart } from '../types.ts';
import { BM25, exactShare, fieldNorms, saturate, weighCount } from './bm25.ts';
import type { LoadedQuery } from './loaded-query.ts';
import { Nearness } from './nearness.ts';
import type { ScoredTarget } from './scored-target.ts';
import type { BlockBatch, Scorer } from './scorer.ts';
import type { RankedDoc } from './top-hits.ts';

interface WeightedTarget {
  target: Target;
  scored: ScoredTarget;
  factor: number;
}

/** Sums the words' scores, always in the query's order, so that a document's score is the same on every path. */
export class Bm25Scorer implements Scorer {
  readonly bonus: Nearness | undefined;
  readonly #query: LoadedQuery;
  readonly #weighted: WeightedTarget[] = [];

  constructor(query: LoadedQuery) {
    this.#query = query;
    const { words } = query.plan;
    const weighted = this.#weighted;
    const add = (target: Target, factor: number): void => {
      const scored = query.scored(target);
      const earlier = weighted.find((one) => one.target === target);
      if (earlier) earlier.factor += factor;
      else if (scored.count > 0) weighted.push({ target, scored, factor });
    };
    for (let at = 0; at < words.length; at++) {
      const { target, hints } = words[at];
      const isRepeat = words.findIndex((word) => word.target === target) < at;
      const factor = query.weights[at] * (isRepeat ? BM25.repeat : 1);
      add(target, factor);
      for (const hint of hints) add(hint, (factor * BM25.hints) / hints.length);
    }
    this.bonus = Nearness.of(query);
  }

  addScores(batch: BlockBatch): void {
    for (const { scored, factor } of this.#weighted) scored.addScores(batch, factor);
    this.#query.labels.addScores(batch);
  }

  addBounds(among: DocSet, bounds: Float64Array): void {
    for (const { scored, factor } of this.#weighted) scored.addBounds(among, factor, bounds);
    this.#query.labels.addBounds(among, bounds);
  }

  async explain(hits: RankedDoc[]): Promise<ScorePart[][]> {
    const query = this.#query;
    const parts = hits.map((): ScorePart[] => []);
    for (const one of this.#weighted) {
      const { pattern, typed, fields } = one.target;
      const counts = await Promise.all([Counts.of(query, pattern, fields), Counts.of(query, typed, fields)]);
      for (const [at, { doc }] of hits.entries()) {
        while (query.budget.isDue) await query.budget.pause();
        parts[at].push(...this.#explainWord(one, counts, doc));
      }
    }
    return parts.map((own, at) => own.concat(query.labels.explain(hits[at].doc)));
  }

  /** The fields' counts are saturated together, so each field gets its share of the outcome. */
  #explainWord({ target, scored, factor }: WeightedTarget, [anyForm, typed]: Counts[], doc: number): ScorePart[] {
    const score = factor * scored.scoreOf(doc);
    if (score === 0) return [];
    const [{ lengths }, localDoc] = this.#query.view.locate(doc);
    const norms = fieldNorms(this.#query.view.snapshot);
    const shares = (kind: 'word' | 'exact', counts: number[], weight: number, idf: number): ScorePart[] => {
      const weighed = counts.map((count, field) => weighCount(count, norms[field], lengths[field][localDoc]));
      const sum = weighed.reduce((a, b) => a + b);
      return FIELDS.map((field, at) => {
        const share = (weight * idf * saturate(sum) * weighed[at]) / sum;
        return { term: target.text, kind, field, count: counts[at], idf, score: share };
      }).filter((part) => part.count > 0);
    };
    const parts = [
      ...shares('word', anyForm.inDocument(doc), 1 - exactShare(target), scored.idf),
      ...shares('exact', typed.inDocument(doc), exactShare(target), scored.typedIdf),
    ];
    const whole = parts.reduce((sum, part) => sum + part.score, 0);
    return parts.map((part) => ({ ...part, score: (score * part.score) / whole }));
  }
}
