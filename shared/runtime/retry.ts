import { setTimeout } from 'node:timers/promises';
import { messageOf, TransientError } from '../errors/errors.ts';
import type { Log } from './log.ts';

const MAX_WAIT_MS = 2000;
const WARN_EVERY_MS = 30_000;

const lastWarnedAt = new WeakMap<Log, number>();

/** Runs a step until the stores let it finish, or `signal` says to stop. The step must be safe to run twice. */
export async function withRetry<Result>(log: Log, signal: AbortSignal, step: () => Promise<Result>): Promise<Result> {
  for (let waitMs = 100; ; waitMs = Math.min(2 * waitMs, MAX_WAIT_MS)) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof TransientError) || signal.aborted) throw error;
      if (Date.now() - (lastWarnedAt.get(log) ?? 0) > WARN_EVERY_MS) {
        lastWarnedAt.set(log, Date.now());
        log.warn(`Waiting to try again. ${error.line}`);
      }
      await sleep(waitMs, signal);
    }
  }
}

/** Sleeps, but wakes when `signal` says to stop. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal }).catch(() => {});
}

/** Runs a task now and after each pause, until `signal` says to stop. A failure is logged once, and ends nothing. */
export async function repeat(log: Log, signal: AbortSignal, ms: number, task: () => Promise<void>): Promise<void> {
  let lastFailure = '';
  while (!signal.aborted) {
    await withRetry(log, signal, task).catch((error) => {
      if (!signal.aborted && lastFailure !== messageOf(error)) log.warn(messageOf(error));
      lastFailure = messageOf(error);
    });
    await sleep(ms, signal);
  }
}
