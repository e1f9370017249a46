import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { CrawlSettings } from '../config/crawl-options.ts';
import { refuseNewerFormat } from '../errors/errors.ts';
import { keyOf } from '../frontier/url-key.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import { controlPrefix, newObjectName } from '../pipeline/names.ts';
import type { RedisClient } from '../redis/client.ts';
import { scanHash } from '../redis/scan.ts';
import { script } from '../redis/script.ts';
import { chunksOf } from '../runtime/chunks.ts';

const LOG_FORMAT = 1;

/** One seed in one index. */
export interface Crawl {
  id: string;
  seed: string;
  /** Where the seed's redirects lead, if it has any. */
  landing?: string;
  run: number;
  halted?: 'paused' | 'cancelled';
}

/** One pass over the crawls that were started together. It never changes. */
export interface Run {
  /** The time of its start in milliseconds, made unique. */
  id: number;
  /** What was requested for this run or a later one is fresh enough. It is earlier than `id` if a run was taken over. */
  since: number;
  settings: CrawlSettings;
  /** Fetch and index each page again, changed or not. */
  force?: boolean;
  /** The run whose schedule refreshes this one. */
  schedule?: number;
}

interface LogEntry {
  format: number;
  runs: Run[];
  crawls: Crawl[];
  removed: string[];
}

const nextRunId = script<number>(`
local id = math.max(tonumber(ARGV[1]), (tonumber(redis.call('GET', prefix .. 'last-run')) or 0) + 1)
redis.call('SET', prefix .. 'last-run', id)
return id`);

const swapCrawls = script<number[]>(`
local swapped = {}
for i, swap in ipairs(cjson.decode(ARGV[1])) do
  if redis.call('HGET', prefix .. 'crawls', swap[1]) == swap[2] then
    redis.call('HSET', prefix .. 'crawls', swap[1], swap[3])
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
      this.#runs.set(id, JSON.parse(json));
    }
    return this.#runs.get(id);
  }

  async runIds(): Promise<number[]> {
    return (await this.#redis.hkeys(`${this.#prefix}runs`)).map(Number);
  }

  newRunId(): Promise<number> {
    return nextRunId(this.#redis, this.#prefix, Date.now());
  }

  /** A run is open from before its crawls are saved until all of its URLs are queued. */
  async setOpen(run: number, isOpen: boolean): Promise<void> {
    await this.#redis[isOpen ? 'sadd' : 'srem'](`${this.#prefix}open-runs`, run);
  }

  async isOpen(run: number): Promise<boolean> {
    return Boolean(await this.#redis.sismember(`${this.#prefix}open-runs`, run));
  }

  async save({ runs = [], crawls = [], removed = [] }: Partial<LogEntry>): Promise<void> {
    await this.#log({ runs, crawls, removed });
    await this.#apply({ runs, crawls, removed });
  }

  /** For workers, which must not undo what a user does meanwhile: changes the crawls that are still as given. */
  async amend(crawls: Crawl[], change: (crawl: Crawl) => Crawl): Promise<Crawl[]> {
    const amended: Crawl[] = [];
    for (const chunk of chunksOf(crawls, 1000)) {
      const swaps = chunk.map((crawl) => [crawl.id, JSON.stringify(crawl), JSON.stringify(change(crawl))]);
      const swapped = await swapCrawls(this.#redis, this.#prefix, JSON.stringify(swaps));
      amended.push(...swapped.map((index) => change(chunk[index])));
    }
    if (amended.length) await this.#log({ runs: [], crawls: amended, removed: [] });
    return amended;
  }

  /** Records where seeds have led, for those crawls where that is news. */
  async saveLandings(landings: Map<string, string>): Promise<void> {
    const crawls = [...(await this.get(landings.keys())).values()];
    const moved = crawls.filter(({ id, seed, landing = seed }) => landings.get(id) !== landing);
    await this.amend(moved, (crawl) => ({ ...crawl, landing: landings.get(crawl.id) }));
  }

  async removeRun(id: number): Promise<void> {
    await this.#redis.hdel(`${this.#prefix}runs`, String(id));
    await this.setOpen(id, false);
  }

  /** Fills an empty Redis from the log. */
  async restore(): Promise<void> {
    for await (const { key } of this.#objects.list(this.#folder)) {
      const entry = await this.#readLog(key);
      if (entry) await this.#apply(entry);
    }
  }

  /** Replaces a long log with what it adds up to. */
  async compactLog(maxEntries: number): Promise<void> {
    const keys: string[] = [];
    for await (const { key } of this.#objects.list(this.#folder)) keys.push(key);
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

  async #log(entry: Omit<LogEntry, 'format'>, key = `${this.#folder}${newObjectName()}.json.gz`): Promise<void> {
    await this.#objects.put(key, gzipSync(JSON.stringify({ format: LOG_FORMAT, ...entry })), { durable: true });
  }

  async #readLog(key: string): Promise<LogEntry | undefined> {
    const bytes = await this.#objects.get(key);
    const entry: LogEntry | undefined = bytes && JSON.parse(gunzipSync(bytes).toString());
    if (entry) refuseNewerFormat(key, entry.format, LOG_FORMAT);
    return entry;
  }

  async #apply({ runs, crawls, removed }: Omit<LogEntry, 'format'>): Promise<void> {
    for (const [hash, values] of [['runs', runs] as const, ['crawls', crawls] as const]) {
      for (const chunk of chunksOf<Run | Crawl>(values, 1000)) {
        await this.#redis.hset(this.#prefix + hash, ...chunk.flatMap((value) => [value.id, JSON.stringify(value)]));
      }
    }
    if (removed.length) await this.#redis.hdel(`${this.#prefix}crawls`, ...removed);
  }
}
