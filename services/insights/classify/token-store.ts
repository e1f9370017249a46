import type { TokenCounts } from '../../../shared/classifier/features.ts';

const BLOCK_NUMBERS = 1 << 18;

/** Holds rows of token counts back to back. A typed array for each would weigh more than a short row does. */
export class TokenStore {
  readonly #fields: number;
  readonly #blocks: Uint32Array[] = [];
  readonly #starts: number[] = [];
  #block = new Uint32Array(0);
  #used = 0;

  constructor(fields: number) {
    this.#fields = fields;
  }

  add(row: TokenCounts): void {
    const size = row.reduce((sum, pairs) => sum + 1 + pairs.length, 0);
    if (this.#used + size > this.#block.length) {
      this.#block = new Uint32Array(Math.max(size, BLOCK_NUMBERS));
      this.#used = 0;
    }
    this.#blocks.push(this.#block);
    this.#starts.push(this.#used);
    for (const pairs of row) {
      this.#block[this.#used] = pairs.length;
      this.#block.set(pairs, this.#used + 1);
      this.#used += 1 + pairs.length;
    }
  }

  get(row: number): TokenCounts {
    const block = this.#blocks[row];
    const counts: TokenCounts = [];
    for (let at = this.#starts[row]; counts.length < this.#fields; at += 1 + block[at]) {
      counts.push(block.subarray(at + 1, at + 1 + block[at]));
    }
    return counts;
  }
}
