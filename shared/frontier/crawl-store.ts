import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { messageOf } from '../errors/errors.ts';
import { parseJsonObject } from '../objects/json-object.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import { controlPrefix, newObjectName, objectNameOf } from '../pipeline/names.ts';
import type { RedisClient } from '../redis/client.ts';
import { scanHash } from '../redis/scan.ts';
import { script } from '../redis/script.ts';
import { chunksOf } from '../runtime/chunks.ts';
import type { Crawl, Run } from './model.ts';
import { keyOf } from './url-key.ts';

const LOG_FORMAT = 1;

interface CrawlLogRecord {
  format: number;
  runs: Run[];
  crawls: Crawl[];
  removed: string[];
}

// The clock is the counter's floor, so that ids still rise after Redis has lost it.
const nextRunId = script<number>(`
local id = math.max(tonumber(ARGV[1]), (tonumber(redis.call('GET', keys['last-run'])) or 0) + 1)
redis.call('SET', keys['last-run'], id)
return id`);

const swapCrawls = script<number[]>(`
local swapped = {}
for i, swap in ipairs(cjson.decode(ARGV[1])) do
  if redis.call('HGET', keys.crawls, swap[1]) == swap[2] then
    redis.call('HSET', keys.crawls, swap[1], swap[3])
    swapped[#swapped + 1] = i - 1
  end
end
return swapped`);

export function crawlIdOf(seed: string): string {
  return createHash('sha1').update(keyOf(seed)).digest('hex').slice(0, 16);
}

/** Crawls and their runs, in Redis and as a log in the object store, from which they can be restored. */
export class CrawlStore {
  readonly #redis: RedisClient;
  readonly #objects: ObjectStore;
  readonly #prefix: string;
  readonly #folder: string;
  readonly #runs = new Map<number, Run>();

  constructor(redis: RedisClient, objects: ObjectStore, index: string) {
    this.#redis = redis;
    this.#objects = objects;
    this.#prefix = controlPrefix(index);
    this.#folder = `${index}/crawls/`;
  }

  async get(ids: Iterable<string>): Promise<Map<string, Crawl>> {
    const crawls = new Map<string, Crawl>();
    for (const chunk of chunksOf([...new Set(ids)], 1000)) {
      for (const json of await this.#redis.hmget(`${this.#prefix}crawls`, ...chunk)) {
        const crawl: Crawl | null = JSON.parse(json ?? 'null');
        if (crawl) crawls.set(crawl.id, crawl);
      }
    }
    return crawls;
  }

  async *all(): AsyncIterable<Crawl> {
    for await (const pairs of scanHash(this.#redis, `${this.#prefix}crawls`)) {
      for (const [, json] of pairs) yield JSON.parse(json);
    }
  }

  count(): Promise<number> {
    return this.#redis.hlen(`${this.#prefix}crawls`);
  }

  async run(id: number): Promise<Run | undefined> {
    if (!this.#runs.has(id)) {
      const json = await this.#redis.hget(`${this.#prefix}runs`, String(id));
      if (!json) return undefined;
      if (this.#runs.size > 10_000) this.#runs.clear();
      // Format 1 has no start time, but took its ids from the clock.
      this.#runs.set(id, { startedAtMs: id, ...JSON.parse(json) });
    }
    return this.#runs.get(id);
  }

  async runIds(): Promise<number[]> {
    return (await this.#redis.hkeys(`${this.#prefix}runs`)).map(Number);
  }

  /** Makes a run. It is open from before its crawls are saved until all of its URLs are queued. */
  async openRun({
    since,
    ...options
  }: Pick<Run, 'settings' | 'force' | 'schedule'> & { since?: number }): Promise<Run> {
    const id = await nextRunId(this.#redis, this.#prefix, ['last-run'], Date.now());
    await this.#redis.sadd(`${this.#prefix}open-runs`, id);
    const schedule = options.settings.every ? (options.schedule ?? id) : undefined;
    return { id, startedAtMs: Date.now(), since: since ?? id, ...options, schedule };
  }

  async closeRun(run: number): Promise<void> {
    await this.#redis.srem(`${this.#prefix}open-runs`, run);
  }

  async isOpen(run: number): Promise<boolean> {
    return Boolean(await this.#redis.sismember(`${this.#prefix}open-runs`, run));
  }

  /** Records whether a run has removals that wait for their review. */
  async setHolding(runs: number[], isHolding: boolean): Promise<void> {
    if (runs.length) await this.#redis[isHolding ? 'sadd' : 'srem'](`${this.#prefix}holding-runs`, runs);
  }

  async holdingRuns(): Promise<number[]> {
    return (await this.#redis.smembers(`${this.#prefix}holding-runs`)).map(Number);
  }

  async save({ runs = [], crawls = [], removed = [] }: Partial<CrawlLogRecord>): Promise<void> {
    await this.#log({ runs, crawls, removed });
    await this.#apply({ runs, crawls, removed });
  }

  /** For workers, which must not undo what a user does meanwhile: changes the crawls that are still as given. */
  async compareAndSet(crawls: Crawl[], change: (crawl: Crawl) => Crawl): Promise<Crawl[]> {
    const changed: Crawl[] = [];
    for (const chunk of chunksOf(crawls, 1000)) {
      const swaps = chunk.map((crawl) => [crawl.id, JSON.stringify(crawl), JSON.stringify(change(crawl))]);
      const swapped = await swapCrawls(this.#redis, this.#prefix, ['crawls'], JSON.stringify(swaps));
      changed.push(...swapped.map((index) => change(chunk[index])));
    }
    if (changed.length) await this.#log({ runs: [], crawls: changed, removed: [] });
    return changed;
  }

  /** Records what fetchers have found out about crawls, where that has changed. */
  async saveNotes(field: 'landing' | 'noBrowser', values: Map<string, string>): Promise<void> {
    const crawls = [...(await this.get(values.keys())).values()];
    // A crawl with no landing has landed on its seed.
    const changed = crawls.filter((crawl) => values.get(crawl.id) !== (crawl[field] ?? crawl.seed));
    await this.compareAndSet(changed, (crawl) => ({ ...crawl, [field]: values.get(crawl.id) }));
  }

  async removeRun(id: number): Promise<void> {
    await this.#redis.hdel(`${this.#prefix}runs`, String(id));
    await this.closeRun(id);
  }

  /** Fills an empty Redis from the log. */
  async restore(): Promise<void> {
    for (const key of await this.#logKeys()) {
      const entry = await this.#readLog(key);
      if (entry) await this.#apply(entry);
    }
  }

  /** Replaces a long log with what it adds up to. */
  async compactLog(maxEntries: number): Promise<void> {
    const keys = await this.#logKeys();
    if (keys.length <= maxEntries + (await this.count()) / 1000) return;
    const [runs, crawls] = [new Map<number, Run>(), new Map<string, Crawl>()];
    for (const key of keys) {
      const entry = await this.#readLog(key);
      // Another process is doing the same.
      if (!entry) return;
      for (const run of entry.runs) runs.set(run.id, run);
      for (const crawl of entry.crawls) crawls.set(crawl.id, crawl);
      for (const id of entry.removed) crawls.delete(id);
    }
    const used = new Set([...crawls.values()].map(({ run }) => run));
    const sum = {
      runs: [...runs.values()].filter(({ id }) => used.has(id)),
      crawls: [...crawls.values()],
      removed: [],
    };
    // It sorts after what it replaces, and those go oldest first, so that a stop at any point changes nothing.
    await this.#log(sum, keys[keys.length - 1].replace(/\.json\.gz$/, '_.json.gz'));
    for (const key of keys) await this.#objects.delete([key]);
  }

  /** Says what is wrong with each file of the log that cannot be read. */
  async checkLog(): Promise<string[]> {
    const problems: string[] = [];
    for (const key of await this.#logKeys()) await this.#readLog(key).catch((error) => problems.push(messageOf(error)));
    return problems;
  }

  async #logKeys(): Promise<string[]> {
    const keys: string[] = [];
    for await (const { key } of this.#objects.list(this.#folder)) if (objectNameOf(key, '.json.gz')) keys.push(key);
    return keys;
  }

  async #log(entry: Omit<CrawlLogRecord, 'format'>, key = `${this.#folder}${newObjectName()}.json.gz`): Promise<void> {
    await this.#objects.put(key, gzipSync(JSON.stringify({ format: LOG_FORMAT, ...entry })), { durable: true });
  }

  async #readLog(key: string): Promise<CrawlLogRecord | undefined> {
    const bytes = await this.#objects.get(key);
    return bytes && parseJsonObject<CrawlLogRecord>(key, bytes, LOG_FORMAT);
  }

  async #apply({ runs, crawls, removed }: Omit<CrawlLogRecord, 'format'>): Promise<void> {
    for (const [hash, values] of [['runs', runs] as const, ['crawls', crawls] as const]) {
      for (const chunk of chunksOf<Run | Crawl>(values, 1000)) {
        await this.#redis.hset(this.#prefix + hash, ...chunk.flatMap((value) => [value.id, JSON.stringify(value)]));
      }
    }
    if (removed.length) await this.#redis.hdel(`${this.#prefix}crawls`, ...removed);
  }
}
