import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../errors/errors.ts';
import { StoreError } from '../objects/store-error.ts';
import type { Log } from './log.ts';

const REDIS_AWAY =
  /\b(?:LOADING|CLUSTERDOWN|MASTERDOWN)\b|enableOfflineQueue|Connection is closed|max retries|Command timed out|Cluster redirections|refresh slots cache|ECONN|ETIMEDOUT/;
const REDIS_REFUSES = /\b(?:OOM|READONLY|MISCONF|TRYAGAIN|BUSY|NOREPLICAS|EPIPE)\b/;
const MAX_WAIT_MS = 2000;
const REPEAT_MS = 30_000;

const lastTold = new WeakMap<Log, number>();

/** Whether the error is one of the client's ways to say that Redis is not there. */
export function isRedisAway(error: unknown): boolean {
  return REDIS_AWAY.test(messageOf(error));
}

/** Whether a store is away, full or busy: trouble that passes without any change to the work. */
export function isStoreTrouble(error: unknown): boolean {
  return error instanceof StoreError || isRedisAway(error) || REDIS_REFUSES.test(messageOf(error));
}

function describeTrouble(error: unknown): string {
  return error instanceof StoreError ? error.message : `Redis: ${messageOf(error).replace(/ script: \w+.*/, '')}`;
}

/** Runs a step until the stores let it finish, or `signal` says to stop. The step must be safe to run twice. */
export async function withRetry<Result>(log: Log, signal: AbortSignal, step: () => Promise<Result>): Promise<Result> {
  for (let waitMs = 100; ; waitMs = Math.min(2 * waitMs, MAX_WAIT_MS)) {
    try {
      return await step();
    } catch (error) {
      if (!isStoreTrouble(error) || signal.aborted) throw error;
      if (Date.now() - (lastTold.get(log) ?? 0) > REPEAT_MS) {
        lastTold.set(log, Date.now());
        log.warn(`Waiting to try again. ${describeTrouble(error)}`);
      }
      await sleep(waitMs, signal);
    }
  }
}

/** Sleeps, but wakes when `signal` says to stop. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal }).catch(() => {});
}

/** Runs a chore now and after each pause, until `signal` says to stop. A failure is told, and ends nothing. */
export async function repeat(log: Log, signal: AbortSignal, ms: number, chore: () => Promise<void>): Promise<void> {
  let told = '';
  while (!signal.aborted) {
    await withRetry(log, signal, chore).catch((error) => {
      if (!signal.aborted && told !== messageOf(error)) log.warn(messageOf(error));
      told = messageOf(error);
    });
    await sleep(ms, signal);
  }
}
