import type { DocSet } from '../match/doc-set.ts';
import type { ScorePart } from '../types.ts';
import type { RankedDoc } from './top-hits.ts';

/** Writes the scores of a block's `wanted` documents to `scores`, by their bit. Blocks come in rising order. */
export type BlockScorer = (block: number, wanted: number, scores: Float64Array) => void;

/** One way to rank, set up for one query. */
export interface Scorer {
  /** Starts a pass over the blocks. */
  open(): BlockScorer;
  /** Raises each block's bound from 0 to a score that none of these documents passes. */
  addBounds?(among: DocSet, bounds: Float64Array): void;
  /**
   * A costly bonus for the best `window` hits alone. It is never negative, so they stay ahead of all others.
   * `apply` takes them in order and gives the first `needed` in their new order, with the bonus added.
   */
  bonus?: {
    window: number;
    apply(hits: RankedDoc[], needed: number): Promise<RankedDoc[]>;
    explain(hits: RankedDoc[]): Promise<ScorePart[][]>;
  };
  /** The parts of each hit's score, without the bonus. */
  explain(hits: RankedDoc[]): Promise<ScorePart[][]>;
}

export const NO_SCORES: Scorer = {
  open: () => () => {},
  explain: async (hits) => hits.map(() => []),
};
