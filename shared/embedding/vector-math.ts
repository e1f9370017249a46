const MAX_BYTE = 127;

/** Vectors with a byte for each value. A row's values are its bytes times its scale. */
export interface Quantized {
  bytes: Int8Array;
  scales: Float32Array;
}

/** Each row gets the scale at which its largest value is `most`. */
export function quantizeRows(values: Float32Array, width: number, most = MAX_BYTE): Quantized {
  const bytes = new Int8Array(values.length);
  const scales = new Float32Array(values.length / width);
  for (let row = 0, from = 0; row < scales.length; row++, from += width) {
    let largest = 0;
    for (let at = from; at < from + width; at++) largest = Math.max(largest, Math.abs(values[at]));
    scales[row] = largest / most || 1;
    for (let at = from; at < from + width; at++) bytes[at] = Math.round(values[at] / scales[row]);
  }
  return { bytes, scales };
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/** The same direction with a length of 1, so that a dot product is a cosine. */
export function normalized(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** The direction of the sum. */
export function centroidOf(vectors: readonly Float32Array[]): Float32Array {
  const sum = new Float32Array(vectors[0].length);
  for (const vector of vectors) for (let at = 0; at < sum.length; at++) sum[at] += vector[at];
  return normalized(sum);
}
