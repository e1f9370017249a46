import { setImmediate } from 'node:timers/promises';
import { UsageError } from '../../shared/errors/errors.ts';
import type { Awaitable } from '../../shared/runtime/awaitable.ts';

/** So long a search may keep the thread before others get their turn. */
const SLICE_MS = 5;

/**
 * The time that one search may take. Before each unit of work, write `while (budget.isDue) await budget.pause()`.
 * It is a loop because parts of a search run side by side: the first to resume may use up the next slice.
 */
export class TimeBudget {
  readonly #timeoutMs: number;
  readonly #end: number;
  #sliceEnd: number;
  #pause: Promise<void> | undefined;

  constructor(timeoutMs = Number.POSITIVE_INFINITY) {
    const now = performance.now();
    this.#timeoutMs = timeoutMs;
    this.#end = now + timeoutMs;
    this.#sliceEnd = now + Math.min(SLICE_MS, timeoutMs);
  }

  get isDue(): boolean {
    return performance.now() >= this.#sliceEnd;
  }

  /** Does one unit of work: at once, or after a pause if that is due. */
  run<Result>(work: () => Awaitable<Result>): Awaitable<Result> {
    return this.isDue ? this.pause().then(() => this.run(work)) : work();
  }

  /** Lets the event loop run, and refuses the search if its time is up. */
  pause(): Promise<void> {
    this.#pause ??= setImmediate().then(() => {
      this.#pause = undefined;
      const now = performance.now();
      if (now >= this.#end) {
        const advice = 'use fewer words or prefixes, or ask for fewer hits';
        throw new UsageError(`the search takes longer than its limit of ${this.#timeoutMs} ms: ${advice}`);
      }
      this.#sliceEnd = now + SLICE_MS;
    });
    return this.#pause;
  }
}
