import type { AnalysisSettings } from '../analysis/settings.ts';
import type { SiteRule } from '../config/site-rules.ts';
import type { ModelSettings } from '../embedding/model.ts';
import { CrawldexError, refuseNewerFormat } from '../errors/errors.ts';
import { IndexReader } from '../index-format/index-reader.ts';
import { type IndexStore, openIndexStore } from '../index-format/index-store.ts';
import { INDEX_FORMAT } from '../messages/index-format.ts';
import { parseJsonObject } from '../objects/json-object.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import type { RedisClient } from '../redis/client.ts';
import { script } from '../redis/script.ts';
import { VectorStore } from '../vectors/vector-store.ts';
import { ModelCatalog, type ModelState } from './model-catalog.ts';
import { controlPrefix, namespaceOf, newestJsonName, newObjectName } from './names.ts';

/** The format of all keys in Redis except the inverted index's, which have `INDEX_FORMAT`. */
const CATALOG_FORMAT = 1;
const CHORE_CACHE_BYTES = 32 * 2 ** 20;
const LOCK_MS = 10_000;

/** All that decides what the index makes of a raw record. */
export interface IndexSettings {
  /** The `INDEX_FORMAT` of the crawldex that made it. */
  format: number;
  shards: number;
  sites: SiteRule[];
  analysis: AnalysisSettings;
  /** The text of a model file. */
  classifier: string | null;
}

/** An index is built anew as another generation, beside the one that answers. */
export interface Generations extends ModelState {
  serving: string;
  building?: string;
  /** Redis has lost the index, and `building` brings it back. */
  lost: boolean;
  /** Changes whenever the synonyms or the pins have. */
  curation?: string;
}

const create = script<number>(`
if redis.call('HEXISTS', keys.catalog, 'serving') == 1 then return 0 end
redis.call('HSET', keys.catalog, unpack(ARGV))
return 1`);

const replace = script<number>(`
local role, generation, expected = ARGV[1], ARGV[2], ARGV[3]
local catalog = keys.catalog
if role == 'serving' then
  if redis.call('HGET', catalog, 'building') ~= expected then return 0 end
  redis.call('HDEL', catalog, 'building', 'lost')
end
local before = redis.call('HGET', catalog, role)
if before and before ~= generation then redis.call('ZADD', keys.retired, ARGV[4], before) end
redis.call('HSET', catalog, role, generation)
return 1`);

/** Which generation of an index answers queries, and with what settings each was made. */
export class Catalog {
  readonly index: string;
  readonly models: ModelCatalog;
  readonly #redis: RedisClient;
  readonly #objects: ObjectStore;
  readonly #prefix: string;
  readonly #settings = new Map<string, IndexSettings>();

  constructor(redis: RedisClient, objects: ObjectStore, index: string) {
    this.#redis = redis;
    this.#objects = objects;
    this.index = index;
    this.models = new ModelCatalog(redis, objects, index);
    this.#prefix = controlPrefix(index);
  }

  /** Undefined if Redis has no such index. */
  async read(): Promise<Generations | undefined> {
    const { format, serving, building, lost, curation, model, embedding, vectorsStamp } = await this.#redis.hgetall(
      `${this.#prefix}catalog`,
    );
    if (!serving) return undefined;
    refuseNewerFormat(`The index "${this.index}" in Redis`, Number(format), CATALOG_FORMAT);
    return { serving, building, lost: lost === '1', curation, model, embedding, vectorsStamp };
  }

  async settingsOf(generation: string): Promise<IndexSettings> {
    const known = this.#settings.get(generation);
    if (known) return known;
    const key = this.#keyOf(generation);
    const bytes = await this.#objects.get(key);
    if (!bytes) {
      const advice = 'use the object store that it was made with (--data, S3_ENDPOINT, S3_BUCKET)';
      throw new CrawldexError(
        `Redis has the index "${this.index}", but ${this.#objects.name} has no ${key}: ${advice}`,
      );
    }
    const settings = parseJsonObject<IndexSettings>(key, bytes, INDEX_FORMAT);
    this.#settings.set(generation, settings);
    return settings;
  }

  /** Whether an older crawldex made a generation. This one neither reads it nor adds to it. */
  async isOutdated(generation: string): Promise<boolean> {
    return (await this.settingsOf(generation)).format < INDEX_FORMAT;
  }

  async needsUpgrade(): Promise<boolean> {
    const generations = await this.read();
    return generations !== undefined && this.isOutdated(generations.serving);
  }

  /** The keys of one generation of the index. */
  async storeOf(generation: string): Promise<IndexStore> {
    const { shards } = await this.settingsOf(generation);
    return openIndexStore(this.#redis, `${namespaceOf(this.index)}:${generation}`, shards);
  }

  vectorsOf({ key }: ModelSettings): VectorStore {
    return new VectorStore(this.#redis, namespaceOf(this.index), key);
  }

  /** A reader with a small cache, for a chore that passes over a generation once. */
  async readerOf(generation: string): Promise<IndexReader> {
    return new IndexReader(await this.storeOf(generation), { cacheBytes: CHORE_CACHE_BYTES });
  }

  /** Runs a chore unless another process is at it. A process that stalls for 10 s loses the lock without knowing. */
  async withLock(name: string, chore: () => Promise<void>): Promise<void> {
    const key = `${this.#prefix}lock:${name}`;
    if (!(await this.#redis.set(key, '', 'PX', LOCK_MS, 'NX'))) return;
    const renewal = setInterval(() => this.#redis.pexpire(key, LOCK_MS).catch(() => {}), LOCK_MS / 3);
    try {
      await chore();
    } finally {
      clearInterval(renewal);
      await this.#redis.del(key);
    }
  }

  /** The newest generation that the object store knows, if it holds anything to build an index from. */
  async findStored(): Promise<string | undefined> {
    const newest = await newestJsonName(this.#objects, `${this.index}/settings/`);
    if (!newest) return undefined;
    for (const folder of ['raw', 'crawls']) {
      for await (const { key } of this.#objects.list(`${this.index}/${folder}/`))
        if (key.endsWith('.gz')) return newest;
    }
    return undefined;
  }

  /** Makes the index unless another process has. `lost` is the generation that Redis no longer holds. */
  async create(settings: IndexSettings, lost?: string): Promise<void> {
    const generation = await this.#store(settings);
    const roles = lost ? ['serving', lost, 'building', generation, 'lost', 1] : ['serving', generation];
    const model = await this.models.findStored();
    if (model) roles.push('model', model);
    const isFirst = await create(this.#redis, this.#prefix, ['catalog'], 'format', CATALOG_FORMAT, ...roles);
    const made = await this.read();
    if (!isFirst && made?.serving !== generation && made?.building !== generation) {
      await this.#objects.delete([this.#keyOf(generation)]);
    }
  }

  /** Starts another generation, in place of any that is being built. */
  async startBuilding(settings: IndexSettings): Promise<string> {
    const generation = await this.#store(settings);
    await replace(this.#redis, this.#prefix, ['catalog', 'retired'], 'building', generation, '', Date.now());
    return generation;
  }

  /** Lets the generation that was built answer from now on. */
  async switchTo(generation: string): Promise<void> {
    await replace(this.#redis, this.#prefix, ['catalog', 'retired'], 'serving', generation, generation, Date.now());
  }

  /** Tells every search process to read the synonyms and pins again. */
  async announceCuration(): Promise<void> {
    await this.#redis.hset(`${this.#prefix}catalog`, 'curation', newObjectName());
  }

  retiredBefore(time: number): Promise<string[]> {
    return this.#redis.zrangebyscore(`${this.#prefix}retired`, '-inf', time);
  }

  async forget(generation: string): Promise<void> {
    await this.#redis.zrem(`${this.#prefix}retired`, generation);
    await this.#objects.delete([this.#keyOf(generation)]);
  }

  async #store(settings: IndexSettings): Promise<string> {
    const generation = newObjectName();
    await this.#objects.put(this.#keyOf(generation), Buffer.from(JSON.stringify(settings)), { durable: true });
    return generation;
  }

  #keyOf(generation: string): string {
    return `${this.index}/settings/${generation}.json`;
  }
}
