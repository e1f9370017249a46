import { type Vector, weigh } from '../../../shared/classifier/features.ts';
import { bestClass, createScorer } from '../../../shared/classifier/naive-bayes.ts';
import { fit } from './fit.ts';

const MAX_ROWS = 20_000;

/** For each fold, the rows of each class. */
export type Folds = number[][][];

/**
 * Cuts each class into runs of neighbouring rows. Neighbours are often near copies, such as a message and its replies,
 * and with one on each side the settings that overfit would win. Large sets are thinned evenly.
 */
export function makeFolds(byClass: number[][], count: number): Folds {
  const step = Math.ceil(byClass.reduce((sum, rows) => sum + rows.length, 0) / MAX_ROWS);
  const folds: Folds = Array.from({ length: count }, () => byClass.map(() => []));
  for (const [label, all] of byClass.entries()) {
    const rows = all.filter((_, at) => at % step === 0);
    for (const [at, row] of rows.entries()) folds[Math.floor((at * count) / rows.length)][label].push(row);
  }
  return folds.filter((fold) => fold.some((rows) => rows.length > 0));
}

/** The accuracy with each smoothing. They share the learning, which smoothing does not touch. */
export function crossValidate(
  folds: Folds,
  vectorOf: (row: number) => Vector,
  { features, useIdf, smoothings }: { features: number; useIdf: boolean; smoothings: number[] },
): number[] {
  const vectors = new Map(folds.flat(2).map((row) => [row, vectorOf(row)]));
  const used = renumber(vectors.values(), features);
  const cached = (row: number) => vectors.get(row) ?? vectorOf(row);
  const right = smoothings.map(() => 0);
  for (const held of folds) {
    const others = folds.filter((fold) => fold !== held);
    const rest = held.map((_, label) => others.flatMap((fold) => fold[label]));
    const fitted = fit(rest, cached, used, useIdf);
    const tests = held.flatMap((rows, label) => rows.map((row) => ({ label, vector: weigh(cached(row), fitted.idf) })));
    for (const [at, smoothing] of smoothings.entries()) {
      const score = createScorer(fitted, smoothing);
      right[at] += tests.filter(({ label, vector }) => bestClass(score(vector)) === label).length;
    }
  }
  return right.map((count) => count / vectors.size);
}

/** Numbers the features that occur from 0, in place, and counts them. The arrays then fit the processor's cache. */
function renumber(vectors: Iterable<Vector>, features: number): number {
  const numbers = new Uint32Array(features);
  let used = 0;
  for (const vector of vectors) {
    for (let at = 0; at < vector.features.length; at++) {
      numbers[vector.features[at]] ||= ++used;
      vector.features[at] = numbers[vector.features[at]] - 1;
    }
  }
  return used;
}
