import type { DocSet } from '../match/doc-set.ts';
import type { ScorePart } from '../types.ts';
import type { RankedDoc } from './top-hits.ts';

/** Some blocks of documents of one segment, in rising order, to be scored together. */
export interface BlockBatch {
  ord: number;
  length: number;
  readonly blocks: Int32Array;
  /** For each block, a bit for each document that is to be scored. */
  readonly wanted: Int32Array;
  /** At `BLOCK_DOCS` times a block's place here, plus the document's bit. */
  readonly scores: Float64Array;
}

/** One way to rank, set up for one query. */
export interface Scorer {
  /** Raises the scores of the wanted documents from 0. */
  addScores(batch: BlockBatch): void;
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
  addScores: () => {},
  explain: async (hits) => hits.map(() => []),
};
