import { FIELDS } from '../../../shared/index-format/reader-types.ts';
import type { Counts } from '../match/counts.ts';
import type { DocSet } from '../match/doc-set.ts';
import type { Target } from '../query/plan.ts';
import type { ScorePart } from '../types.ts';
import { BM25, exactShare, fieldNorms, saturate, weighCount } from './bm25.ts';
import type { LoadedQuery } from './loaded-query.ts';
import { Nearness } from './nearness.ts';
import { countPattern, type ScoredTarget } from './scored-target.ts';
import type { BlockScorer, Scorer } from './scorer.ts';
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
    const factors = new Map<Target, number>();
    const seen = new Set<Target>();
    const add = (target: Target, factor: number): unknown => factors.set(target, (factors.get(target) ?? 0) + factor);
    for (const [at, { target, hints }] of words.entries()) {
      const factor = query.weights[at] * (seen.has(target) ? BM25.repeat : 1);
      seen.add(target);
      add(target, factor);
      for (const hint of hints) add(hint, (factor * BM25.hints) / hints.length);
    }
    for (const [target, factor] of factors) {
      const scored = query.scored(target);
      if (scored.docs.count > 0) this.#weighted.push({ target, scored, factor });
    }
    this.bonus = Nearness.of(query);
  }

  open(): BlockScorer {
    const weighted = this.#weighted;
    const cursors = weighted.map(() => 0);
    const labels = this.#query.labels.docs;
    let labelCursor = 0;
    return (block, wanted, scores) => {
      for (let at = 0; at < weighted.length; at++) {
        cursors[at] = weighted[at].scored.docs.addBlock(cursors[at], block, wanted, weighted[at].factor, scores);
      }
      labelCursor = labels.addBlock(labelCursor, block, wanted, 1, scores);
    };
  }

  addBounds(among: DocSet, bounds: Float64Array): void {
    for (const { scored, factor } of this.#weighted) scored.docs.addBounds(among, factor, bounds);
    this.#query.labels.docs.addBounds(among, 1, bounds);
  }

  async explain(hits: RankedDoc[]): Promise<ScorePart[][]> {
    const query = this.#query;
    const parts = hits.map((): ScorePart[] => []);
    for (const one of this.#weighted) {
      const { pattern, typed, fields } = one.target;
      const counts = await Promise.all([countPattern(query, pattern, fields), countPattern(query, typed, fields)]);
      for (const [at, { doc }] of hits.entries()) {
        while (query.budget.isDue) await query.budget.pause();
        parts[at].push(...this.#explainWord(one, counts, doc));
      }
    }
    return parts.map((own, at) => own.concat(query.labels.explain(hits[at].doc)));
  }

  /** The fields' counts are saturated together, so each field gets its share of the outcome. */
  #explainWord({ target, scored, factor }: WeightedTarget, [anyForm, typed]: Counts[], doc: number): ScorePart[] {
    const score = factor * scored.docs.weightOf(doc);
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
