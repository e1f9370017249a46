import type { ModelSettings } from '../../../shared/embedding/model.ts';

/** One set of values for all collections and models. `bench/meaning-relevance.mjs` measures a change. */
export const HYBRID = {
  /** So many of the best hits by words, and as many by meaning, are scored by both. It is fixed, so that every page sees one order. */
  depth: 50,
  /** How many hits there are at most in the mode `meaning`. */
  depthAlone: 200,
  /** A hit by meaning alone needs this similarity, and this share of the best one's. */
  least: 0.28,
  shareOfBest: 0.7,
  /** And this much more than a query with an unknown word has to nonsense. */
  overNonsense: 0.2,
  /** What a similarity of 1 counts for, in best scores by words. It grows up to double as that best hit lacks words. */
  weight: 1.4,
  /** What it counts for beside that to be like the first hits, and how many those are. */
  feedback: 0.4,
  feedbackHits: 5,
};

/** From 0 for texts that have nothing in common to 1 for the same text, whatever the model. */
export function similarityOf({ unrelated }: ModelSettings, cosine: number): number {
  return Math.max(0, (cosine - unrelated) / (1 - unrelated));
}
