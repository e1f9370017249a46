import { setMaxListeners } from 'node:events';
import type { RedisClient } from '../redis/client.ts';
import type { Log } from '../runtime/log.ts';
import { repeat, sleep } from '../runtime/retry.ts';

/** Longer than a lock or a lease lasts, so that others are still looking when those of a dead worker run out. */
const BUSY_MS = 12_000;
const TELL_MS = 2000;
const ASK_MS = 2000;
/** An idle index is still looked over this often, in case Redis has lost the key or more. */
const IDLE_MS = 60_000;

/** Whether any process has had work on an index lately. Polling rests while none has, so that an idle index costs nothing. */
export class Activity {
  readonly #redis: RedisClient;
  readonly #key: string;
  readonly #log: Log;
  /** A process that starts looks for work that was left behind. */
  #busyUntil = Date.now() + BUSY_MS;
  #toldAt = 0;
  #askedAt = 0;
  #woken = new AbortController();

  constructor(redis: RedisClient, prefix: string, log: Log) {
    this.#redis = redis;
    this.#key = `${prefix}:busy`;
    this.#log = log;
    // After an outage, Redis may have lost the jobs that were under way, or all of its data.
    redis.on('ready', () => this.#stayBusy(BUSY_MS));
  }

  /** Says that there is work, to this process and to the others. */
  async note(): Promise<void> {
    this.#stayBusy(BUSY_MS);
    if (Date.now() - this.#toldAt < TELL_MS) return;
    this.#toldAt = Date.now();
    await this.#redis.set(this.#key, '', 'PX', BUSY_MS);
  }

  async isBusy(): Promise<boolean> {
    if (Date.now() >= this.#busyUntil && Date.now() - this.#askedAt >= ASK_MS) {
      this.#askedAt = Date.now();
      this.#stayBusy(await this.#redis.pttl(this.#key));
    }
    return Date.now() < this.#busyUntil;
  }

  /** Runs a task every `ms` while there is work, and once a minute otherwise. */
  poll(signal: AbortSignal, ms: number, task: () => Promise<void>): Promise<void> {
    let ranAt = 0;
    return repeat(this.#log, signal, ms, async () => {
      while (!signal.aborted && Date.now() - ranAt < IDLE_MS && !(await this.isBusy())) await this.#rest(signal);
      ranAt = Date.now();
      if (!signal.aborted) await task();
    });
  }

  #stayBusy(ms: number): void {
    if (ms <= 0) return;
    const wasIdle = Date.now() >= this.#busyUntil;
    this.#busyUntil = Math.max(this.#busyUntil, Date.now() + ms);
    if (wasIdle) this.#wake();
  }

  readonly #wake = (): void => {
    this.#woken.abort();
    this.#woken = new AbortController();
  };

  async #rest(signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', this.#wake, { once: true });
    setMaxListeners(0, this.#woken.signal);
    await sleep(ASK_MS, this.#woken.signal);
  }
}
