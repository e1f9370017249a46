import { type AnyQueue, type QueueName, queuesOf, type Status } from '../../shared/messages/reports.ts';
import type { RedisClient } from '../../shared/redis/client.ts';

export const SAMPLE_MS = 2000;
/** While there is neither work nor a query. */
export const IDLE_SAMPLE_MS = 30_000;

/** Longer ranges keep fewer of the samples. Counts only grow, so any two samples give a true rate. */
export const RANGES = {
  '5m': { label: '5 minutes', spanMs: 300_000, stepMs: SAMPLE_MS },
  '1h': { label: '1 hour', spanMs: 3_600_000, stepMs: 30_000 },
  '24h': { label: '24 hours', spanMs: 86_400_000, stepMs: 600_000 },
};
export type Range = keyof typeof RANGES;

/** How many queries took at most each number of seconds, and more than the number before. */
export type Latencies = Record<string, number>;

/** Only an index with search by meaning has the last. */
export type ByQueue = Record<QueueName, number> & { embed?: number };

export interface Sample {
  time: number;
  done: ByQueue;
  backlog: ByQueue;
  /** Of all queries so far, in all servers. */
  latencies: Latencies;
}

/** The charts' data. It is in Redis, so it outlives a server and all servers draw the same. */
export class History {
  readonly #redis: RedisClient;
  readonly #prefix: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#prefix = `${namespace}:{history-1}`;
  }

  async addQueries(latencies: Latencies): Promise<void> {
    const added = Object.entries(latencies).filter(([, count]) => count > 0);
    await Promise.all(added.map(([bound, count]) => this.#redis.hincrby(`${this.#prefix}:latencies`, bound, count)));
  }

  /** Of several servers, the first to come in each interval takes the sample. */
  async sample(readStatus: () => Promise<Status>, time = Date.now()): Promise<void> {
    if (!(await this.#isFirst('5m', time))) return;
    const [status, counts] = await Promise.all([readStatus(), this.#redis.hgetall(`${this.#prefix}:latencies`)]);
    const latencies = Object.fromEntries(Object.entries(counts).map(([bound, count]) => [bound, Number(count)]));
    const json = JSON.stringify(sampleOf(status, time, latencies));
    for (const [range, { spanMs, stepMs }] of Object.entries(RANGES)) {
      if (range !== '5m' && !(await this.#isFirst(range as Range, time))) continue;
      const key = `${this.#prefix}:${range}`;
      await this.#redis
        .multi()
        .rpush(key, json)
        .ltrim(key, -(spanMs / stepMs) - 1, -1)
        .pexpire(key, spanMs)
        .exec();
    }
  }

  /** Oldest first. Each range ends with the latest sample. */
  async read(range: Range, now = Date.now()): Promise<Sample[]> {
    const [kept, latest] = await Promise.all([
      this.#redis.lrange(`${this.#prefix}:${range}`, 0, -1),
      this.#redis.lrange(`${this.#prefix}:5m`, -1, -1),
    ]);
    const samples = [...new Set([...kept, ...latest])].map((json): Sample => JSON.parse(json));
    return samples.filter(({ time }) => time >= now - RANGES[range].spanMs).sort((a, b) => a.time - b.time);
  }

  async #isFirst(range: Range, time: number): Promise<boolean> {
    const { stepMs } = RANGES[range];
    const key = `${this.#prefix}:${range}:${Math.floor(time / stepMs)}`;
    return (await this.#redis.set(key, 1, 'PX', 2 * stepMs, 'NX')) !== null;
  }
}

export function sampleOf(status: Status, time: number, latencies: Latencies = {}): Sample {
  const each = (count: 'done' | 'backlog') =>
    Object.fromEntries(queuesOf(status).map(([name, queue]) => [name, queue[count]])) as ByQueue;
  return { time, done: each('done'), backlog: each('backlog'), latencies };
}

function perSecond(count: number, from: Sample, to: Sample): number {
  return to.time > from.time ? (Math.max(0, count) * 1000) / (to.time - from.time) : 0;
}

export function pageRate(from: Sample, to: Sample, queue: AnyQueue): number {
  const done = to.done[queue] ?? 0;
  return perSecond(done - (from.done[queue] ?? done), from, to);
}

function queriesBetween(from: Sample, to: Sample): { bound: number; count: number }[] {
  return Object.entries(to.latencies)
    .map(([bound, count]) => ({ bound: Number(bound), count: count - (from.latencies[bound] ?? 0) }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => a.bound - b.bound);
}

export function queryRate(from: Sample, to: Sample): number {
  return perSecond(
    queriesBetween(from, to).reduce((sum, { count }) => sum + count, 0),
    from,
    to,
  );
}

/** The milliseconds within which this share of the queries was answered, if there were any. */
export function latencyMs(from: Sample, to: Sample, share: number): number | undefined {
  const buckets = queriesBetween(from, to);
  let left = share * buckets.reduce((sum, { count }) => sum + count, 0);
  for (const { bound, count } of buckets) {
    left -= count;
    if (left <= 0) return bound * 1000;
  }
  return undefined;
}
