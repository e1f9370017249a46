import type { Vector } from './features.ts';

/** What multinomial naive Bayes learns. It is sparse: most features occur in few classes. */
export interface ClassSums {
  /** The training rows of each class. */
  rows: number[];
  /** The entries of feature `f` lie from `offsets[f]` up to `offsets[f + 1]`. */
  offsets: Uint32Array;
  /** An entry is a class, and the sum of the feature's values in that class. */
  classes: Uint16Array;
  sums: Float32Array;
  /** Of each feature, and 0 if training never saw it. Undefined where plain counts are used. */
  idf: Float32Array | undefined;
}

/**
 * Gives the log of each class's probability, up to a constant, for a weighed vector. Features that training never saw
 * are ignored, so spare features change nothing.
 */
export function createScorer(fitted: ClassSums, smoothing: number): (vector: Vector) => Float64Array {
  const { rows, offsets, classes, sums } = fitted;
  let seenFeatures = 0;
  for (let feature = 1; feature < offsets.length; feature++)
    if (offsets[feature] > offsets[feature - 1]) seenFeatures++;
  const totals = new Float64Array(rows.length);
  for (let entry = 0; entry < sums.length; entry++) totals[classes[entry]] += sums[entry];
  // log((sum + smoothing) / total) is a part that every feature has, plus a gain where the class has seen it.
  const floors = totals.map((total) => -Math.log(total / smoothing + Math.max(1, seenFeatures)));
  const gains = new Float32Array(sums.length);
  for (let entry = 0; entry < sums.length; entry++) gains[entry] = Math.log1p(sums[entry] / smoothing);
  const priors = Float64Array.from(rows, Math.log);
  return ({ features, values }) => {
    const scores = priors.slice();
    let mass = 0;
    for (let at = 0; at < features.length; at++) {
      const start = offsets[features[at]];
      const end = offsets[features[at] + 1];
      const value = values[at];
      if (start < end) mass += value;
      for (let entry = start; entry < end; entry++) scores[classes[entry]] += value * gains[entry];
    }
    for (let label = 0; label < scores.length; label++) scores[label] += mass * floors[label];
    return scores;
  };
}

/** The first of the highest. */
export function bestClass(scores: Float64Array): number {
  let best = 0;
  for (let label = 1; label < scores.length; label++) if (scores[label] > scores[best]) best = label;
  return best;
}
