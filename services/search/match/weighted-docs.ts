import type { DocSet } from './doc-set.ts';
import { firstAtLeast } from './sorted.ts';

/** Documents in rising order, with a weight each. */
export class WeightedDocs {
  readonly docs: Int32Array;
  readonly #weights: Float32Array;

  constructor(set: DocSet, weigh: (doc: number) => number) {
    this.docs = new Int32Array(set.count());
    let length = 0;
    set.forEach((doc) => {
      this.docs[length++] = doc;
    });
    this.#weights = Float32Array.from(this.docs, weigh);
  }

  get count(): number {
    return this.docs.length;
  }

  get bytes(): number {
    return 2 * this.docs.byteLength + 512;
  }

  /** 0 for a document that is not here. */
  weightOf(doc: number): number {
    const at = firstAtLeast(this.docs, doc, 0, this.docs.length);
    return this.docs[at] === doc ? this.#weights[at] : 0;
  }
}
