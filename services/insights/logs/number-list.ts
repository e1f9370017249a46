const BLOCK_BITS = 14;
const BLOCK_MASK = (1 << BLOCK_BITS) - 1;

/** Unsigned 32-bit numbers in blocks, so that growing copies nothing. A place that was never set holds 0. */
export class NumberList {
  length = 0;
  readonly #blocks: Uint32Array[] = [];

  get(at: number): number {
    return at < this.length ? this.#blocks[at >>> BLOCK_BITS][at & BLOCK_MASK] : 0;
  }

  add(at: number, amount: number): void {
    while (this.#blocks.length <= at >>> BLOCK_BITS) this.#blocks.push(new Uint32Array(BLOCK_MASK + 1));
    if (at >= this.length) this.length = at + 1;
    this.#blocks[at >>> BLOCK_BITS][at & BLOCK_MASK] += amount;
  }

  push(value: number): void {
    this.add(this.length, value);
  }

  /** The places of the `top` highest numbers above 0, highest first; equal ones in order of place. A counting sort. */
  highest(top: number): Uint32Array {
    const next = new Map<number, number>();
    for (let at = 0; at < this.length; at++) next.set(this.get(at), (next.get(this.get(at)) ?? 0) + 1);
    next.delete(0);
    let total = 0;
    for (const [value, times] of [...next].sort(([a], [b]) => b - a)) {
      next.set(value, total);
      total += times;
    }
    const places = new Uint32Array(Math.min(top, total));
    for (let at = 0; at < this.length; at++) {
      const position = next.get(this.get(at));
      if (position === undefined || position >= places.length) continue;
      places[position] = at;
      next.set(this.get(at), position + 1);
    }
    return places;
  }
}
