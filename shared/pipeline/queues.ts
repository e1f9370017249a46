import { createRequire } from 'node:module';
import type { Job, Queue, Worker } from 'bullmq';
import { messageOf, TransientError } from '../errors/errors.ts';
import { INDEX_FORMAT } from '../messages/index-format.ts';
import { ALL_QUEUES, type AnyQueue } from '../messages/reports.ts';
import type { RedisClient } from '../redis/client.ts';
import { RedisAwayError } from '../redis/errors.ts';
import type { Log } from '../runtime/log.ts';
import { Activity } from './activity.ts';
import type { BatchQueue } from './ledger.ts';

/** A worker that dies loses its jobs after about this long. CPU work runs on other threads, so locks can be short. */
const LOCK_MS = 4000;
const PRESENCE_MS = 7000;
/** A new job wakes a worker at once. This only bounds the wait if Redis has lost that signal. */
const BLOCK_SECONDS = 30;

/** `import` would first scan all of its files for their exports, which takes half as long again. */
function loadBullmq(): typeof import('bullmq') {
  return createRequire(import.meta.url)('bullmq');
}

export type JobData = { host: string } | { entry: string } | { schedule: number };

/** The BullMQ queues. BullMQ is loaded when the first is used, since a search needs none. */
export class Queues {
  readonly activity: Activity;
  readonly #redis: RedisClient;
  readonly #prefix: string;
  readonly #log: Log;
  readonly #queues = new Map<AnyQueue, Promise<Queue<JobData>>>();
  readonly #reported = new Set<string>();
  #hasPruned = false;

  constructor(redis: RedisClient, namespace: string, log: Log) {
    this.#redis = redis;
    this.#prefix = `${namespace}:{queues}`;
    this.#log = log;
    this.activity = new Activity(redis, this.#prefix, log);
  }

  get(name: AnyQueue): Promise<Queue<JobData>> {
    const queue = this.#queues.get(name) ?? this.#open(name);
    this.#queues.set(name, queue);
    return queue;
  }

  all(): Promise<Queue<JobData>[]> {
    return Promise.all(ALL_QUEUES.map((name) => this.get(name)));
  }

  async addBatches(name: BatchQueue, entries: string[]): Promise<void> {
    await this.#add(
      name,
      entries.map((entry) => ({ entry })),
    );
  }

  async addHosts(hosts: string[]): Promise<void> {
    await this.#add(
      'fetch',
      hosts.map((host) => ({ host })),
    );
  }

  async work(name: AnyQueue, concurrency: number, handle: (job: Job<JobData>) => Promise<void>): Promise<Worker> {
    const { Worker } = loadBullmq();
    const noteAndHandle = (job: Job<JobData>): Promise<void> => {
      this.activity.note().catch(() => {});
      return handle(job);
    };
    const worker = new Worker<JobData>(name, noteAndHandle, {
      drainDelay: BLOCK_SECONDS,
      // BullMQ's own check for stalled jobs would keep polling while the index is idle.
      skipStalledCheck: true,
      connection: this.#redis,
      prefix: this.#prefixOf(name),
      concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 4,
      // A job that was cut off is no worse for it, however often that happens.
      maxStalledCount: 1000,
    });
    // BullMQ follows this event with a plain error for each job.
    let lostLocks = 0;
    worker.on('lockRenewalFailed', (jobs) => (lostLocks += jobs.length));
    worker.on('error', (error) => (lostLocks > 0 ? lostLocks-- : worker.closing || this.#report(name, error)));
    worker.on('failed', (_, error) =>
      this.#log.warn(`${/^[ei]/.test(name) ? 'An' : 'A'} ${name} job failed: ${messageOf(error)}`),
    );
    const closing = new AbortController();
    worker.once('closing', () => closing.abort());
    void this.activity.poll(closing.signal, LOCK_MS / 4, async () => {
      await worker
        .getBackend()
        .moveStalledJobsToWait()
        .catch((error) => worker.emit('error', error));
    });
    return worker;
  }

  /** Says that a process runs these stages, for some seconds, or that it no longer does. */
  async setPresent(names: AnyQueue[], processId: string, isPresent: boolean): Promise<void> {
    const until = isPresent ? Date.now() + PRESENCE_MS : 0;
    if (names.length)
      await this.#redis.zadd(`${this.#prefix}:workers`, ...names.flatMap((name) => [until, `${name} ${processId}`]));
    if (!isPresent || !this.#hasPruned)
      await this.#redis.zremrangebyscore(`${this.#prefix}:workers`, '-inf', Date.now());
    this.#hasPruned = true;
  }

  async countWorkers(name: AnyQueue): Promise<number> {
    const present = await this.#redis.zrangebyscore(`${this.#prefix}:workers`, Date.now(), '+inf');
    return present.filter((worker) => worker.startsWith(`${name} `)).length;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#queues.values()].map(async (queue) => (await queue).close()));
  }

  async #add(name: AnyQueue, jobs: JobData[]): Promise<void> {
    if (!jobs.length) return;
    await Promise.all([this.activity.note(), (await this.get(name)).addBulk(jobs.map((data) => ({ name, data })))]);
  }

  /** Each format has its own queues of batches, so that the workers of an older crawldex take none of their jobs. */
  #prefixOf(name: AnyQueue): string {
    return name === 'fetch' ? this.#prefix : `${this.#prefix}:${INDEX_FORMAT}`;
  }

  async #open(name: AnyQueue): Promise<Queue<JobData>> {
    const { Queue } = loadBullmq();
    const queue = new Queue<JobData>(name, {
      connection: this.#redis,
      prefix: this.#prefixOf(name),
      defaultJobOptions: { removeOnComplete: 20, removeOnFail: 100 },
      streams: { events: { maxLen: 100 } },
    });
    return queue.on('error', (error) => queue.closing || this.#report(name, error));
  }

  /** The client reports an outage, and a lost lock only means that the job runs again. All else is logged once. */
  #report(name: AnyQueue, error: Error): void {
    const { JobNotExist, JobLockNotExist, JobNotInState, JobLockMismatch } = loadBullmq().ErrorCode;
    const lostLock: unknown[] = [JobNotExist, JobLockNotExist, JobNotInState, JobLockMismatch];
    if (error instanceof RedisAwayError || ('code' in error && lostLock.includes(error.code))) return;
    const cause = error instanceof TransientError ? error.line : messageOf(error);
    if (!this.#reported.has(cause)) this.#log.warn(`The ${name} queue failed. ${cause}`);
    this.#reported.add(cause);
  }
}
