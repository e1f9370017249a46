import { CrawldexError } from '../../../shared/errors/errors.ts';

const MAX_BYTES = 256 * 2 ** 20;

/** The fetcher has no memory to spare for this response now. That says nothing against its URL. */
export class OverBudgetError extends CrawldexError {}

/** One response's share of the budget, from its first byte until it is in a batch. */
export interface ByteClaim {
  /** Throws an `OverBudgetError` if there is no room. */
  growTo(bytes: number): void;
  release(): void;
}

/** Bounds the memory of all responses that one fetcher has in hand. */
export class ByteBudget {
  readonly #maxBytes: number;
  /** In order of age. */
  readonly #claims = new Set<ByteClaim>();
  #bytes = 0;

  constructor(maxBytes = MAX_BYTES) {
    this.#maxBytes = maxBytes;
  }

  /** No request should start now, so that those under way have room to end. */
  get isTight(): boolean {
    return this.#bytes > this.#maxBytes / 2;
  }

  claim(): ByteClaim {
    let held = 0;
    const claim: ByteClaim = {
      growTo: (bytes) => {
        if (bytes <= held) return;
        this.#claims.add(claim);
        // The oldest always goes on, or large responses could keep each other from ever ending.
        if (this.#bytes + bytes - held > this.#maxBytes && this.#claims.values().next().value !== claim) {
          throw new OverBudgetError('too many large responses are under way');
        }
        this.#bytes += bytes - held;
        held = bytes;
      },
      release: () => {
        this.#claims.delete(claim);
        this.#bytes -= held;
        held = 0;
      },
    };
    return claim;
  }
}
