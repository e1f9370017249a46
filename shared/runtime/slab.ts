/** An ArrayBuffer with its views costs some hundred bytes and a call to the system's allocator, so small arrays share one. */
export interface Slab {
  readonly ints: Int32Array;
  readonly floats: Float32Array;
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/** Small, since one part that is in use keeps all of its slab in memory. */
const SLAB_WORDS = 4096;

function newSlab(words: number): Slab {
  const buffer = new ArrayBuffer(4 * words);
  return {
    ints: new Int32Array(buffer),
    floats: new Float32Array(buffer),
    bytes: new Uint8Array(buffer),
    view: new DataView(buffer),
  };
}

/** Hands out zeroed stretches of 32-bit words. Things that live about equally long should share an allocator. */
export class SlabAllocator {
  /** The slab of the last allocation. */
  slab = newSlab(0);
  #shared = this.slab;
  #used = 0;

  /** Gives the first word's index in `slab`. */
  allocate(words: number): number {
    if (words > SLAB_WORDS / 4) {
      this.slab = newSlab(words);
      return 0;
    }
    if (this.#used + words > this.#shared.ints.length) [this.#shared, this.#used] = [newSlab(SLAB_WORDS), 0];
    this.slab = this.#shared;
    this.#used += words;
    return this.#used - words;
  }
}
