import { type Vector, weigh } from '../../../shared/classifier/features.ts';
import type { ClassSums } from '../../../shared/classifier/naive-bayes.ts';

/** `byClass` lists the rows of each class. `vectorOf` may be asked twice for a row, so that no one need hold them all. */
export function fit(
  byClass: number[][],
  vectorOf: (row: number) => Vector,
  features: number,
  useIdf: boolean,
): ClassSums {
  const idf = useIdf ? idfOf(byClass.flat(), vectorOf, features) : undefined;
  const offsets = new Uint32Array(features + 1);
  const totals = new Float64Array(features);
  const classVectors = byClass.map((rows): Vector => {
    const found: number[] = [];
    for (const row of rows) {
      const vector = weigh(vectorOf(row), idf);
      for (let at = 0; at < vector.features.length; at++) {
        const feature = vector.features[at];
        if (totals[feature] === 0) found.push(feature);
        totals[feature] += vector.values[at];
      }
    }
    const values = new Float32Array(found.length);
    for (let at = 0; at < found.length; at++) {
      values[at] = totals[found[at]];
      totals[found[at]] = 0;
      offsets[found[at] + 1]++;
    }
    return { features: new Uint32Array(found), values };
  });
  for (let feature = 0; feature < features; feature++) offsets[feature + 1] += offsets[feature];
  const [classes, sums] = [new Uint16Array(offsets[features]), new Float32Array(offsets[features])];
  const next = offsets.slice();
  for (const [label, vector] of classVectors.entries()) {
    for (let at = 0; at < vector.features.length; at++) {
      const entry = next[vector.features[at]]++;
      classes[entry] = label;
      sums[entry] = vector.values[at];
    }
  }
  return { rows: byClass.map((rows) => rows.length), offsets, classes, sums, idf };
}

function idfOf(rows: number[], vectorOf: (row: number) => Vector, features: number): Float32Array {
  const frequencies = new Uint32Array(features);
  for (const row of rows) {
    const vector = vectorOf(row);
    for (let at = 0; at < vector.features.length; at++) frequencies[vector.features[at]]++;
  }
  const idf = new Float32Array(features);
  for (let feature = 0; feature < features; feature++) {
    if (frequencies[feature] > 0) idf[feature] = 1 + Math.log((1 + rows.length) / (1 + frequencies[feature]));
  }
  return idf;
}
