import { randomBytes } from 'node:crypto';
import type { CommitCounts } from '../messages/change.ts';
import { INDEX_FORMAT } from '../messages/index-format.ts';
import { ALL_QUEUES, type AnyQueue } from '../messages/reports.ts';
import type { RedisClient } from '../redis/client.ts';
import { scanHash } from '../redis/scan.ts';
import { script } from '../redis/script.ts';
import { chunksOf } from '../runtime/chunks.ts';
import { controlPrefix } from './names.ts';

const OUTCOME_SECONDS = 7 * 86_400;
/** Marks the embedder's entries. They have a hash of their own, so that search by words never waits for them. */
const EMBED_MARK = '.embed-';

export type BatchQueue = Exclude<AnyQueue, 'fetch'>;

/** A stored batch on its way into one generation of the index. A job carries its name, and nothing else. */
export interface LedgerEntry {
  name: string;
  generation: string;
  batch: string;
  /** Whether it comes straight from the fetcher, so that its links are followed. A replay's are not. */
  follow: boolean;
  /** Whether it was found in the object store, and not just handed in by a fetcher or a user. */
  isReplay: boolean;
  records: number;
  /** The runs whose URLs it holds. */
  runs: number[];
  /** The import that it is part of. */
  importId?: string;
  queue: BatchQueue;
  /** Why it cannot go on. Such an entry waits for `retry`, and is not pending. */
  failure?: string;
}

export interface StoredBatch extends Pick<LedgerEntry, 'batch' | 'records' | 'importId'> {
  runs?: number[];
  bytes: number;
  /** A replay is entered only where it is missing. A rewritten batch holds nothing that the serving index lacks. */
  origin: 'fetched' | 'given' | 'replayed' | 'rewritten';
}

const enter = script<string[] | null | 'stale'>(`
local batch, bytes, origin, rest = ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local generations = redis.call('HMGET', keys.catalog, 'serving', 'building')
if not generations[1] then return nil end
for _, generation in ipairs(generations) do
  if generation and not keys['committed:' .. generation] then return 'stale' end
end
if redis.call('HSETNX', keys.batches, batch, bytes) == 1 then
  redis.call('HINCRBY', keys.counters, 'rawBytes', bytes)
end
if origin == 'rewritten' then redis.call('SADD', keys['committed:' .. generations[1]], batch) end
local names, isLost = {}, redis.call('HEXISTS', keys.catalog, 'lost') == 1
for i, generation in ipairs(generations) do
  if generation and not (i == 1 and isLost and origin == 'replayed') then
    local name = generation .. '.' .. batch
    local isWanted = origin == 'given' or origin == 'fetched' or (
      redis.call('SISMEMBER', keys['committed:' .. generation], batch) == 0 and
      redis.call('HEXISTS', keys.ledger, name) + redis.call('HEXISTS', keys.ledger, name .. '.new') == 0)
    if isWanted then
      if i == 1 and origin == 'fetched' then name = name .. '.new' end
      redis.call('HSET', keys.ledger, name, rest)
      names[#names + 1] = name
    end
  end
end
return names`);

const advance = script<void>(`
local ledger = keys.ledger or keys.unembedded
if redis.call('HEXISTS', ledger, ARGV[1]) == 0 then return end
redis.call('HSET', ledger, ARGV[1], ARGV[2])
redis.call('HINCRBY', keys.counters, ARGV[3], ARGV[4])`);

const complete = script<string | null>(`
local name, generation, batch, records, added, replaced, deleted, importId, embedName, embedRest = unpack(ARGV)
local isFirst = redis.call('HEXISTS', keys.ledger, name) == 1
local generations = redis.call('HMGET', keys.catalog, 'serving', 'building')
if generation == generations[1] or generation == generations[2] then
  redis.call('SADD', keys['committed:' .. generation], batch)
end
redis.call('HDEL', keys.ledger, name)
if isFirst then redis.call('HINCRBY', keys.counters, 'index', records) end
if generation ~= generations[1] then return end
redis.call('HINCRBY', keys.counters, 'superseded', replaced + deleted)
redis.call('HINCRBY', keys.counters, 'changed', added + replaced + deleted)
if importId ~= '' then
  local outcome = keys['outcome:' .. importId]
  redis.call('HINCRBY', outcome, 'added', added)
  redis.call('HINCRBY', outcome, 'replaced', replaced)
  redis.call('EXPIRE', outcome, ${OUTCOME_SECONDS})
end
if embedName == '' or redis.call('HEXISTS', keys.catalog, 'model') == 0 then return end
redis.call('HSET', keys.unembedded, embedName, embedRest)
return embedName`);

const forgetBatch = script<void>(`
local bytes = redis.call('HGET', keys.batches, ARGV[1])
if bytes then redis.call('HINCRBY', keys.counters, 'rawBytes', 0 - bytes) end
redis.call('HDEL', keys.batches, ARGV[1])
for name, key in pairs(keys) do
  if name:find('^committed:') then redis.call('SREM', key, ARGV[1]) end
end`);

/** `superseded` counts records that a newer one has replaced since the raw batches were last compacted. */
export type Counter = AnyQueue | 'rawBytes' | 'superseded' | 'changed';

/** Every stored batch that is not yet committed. It, and not the queues, says what work there is. */
export class Ledger {
  readonly #redis: RedisClient;
  readonly #prefix: string;

  constructor(redis: RedisClient, index: string) {
    this.#redis = redis;
    this.#prefix = controlPrefix(index);
  }

  /** Enters a batch that is stored already, for each generation. Undefined if Redis has no such index. */
  async enter({ batch, bytes, origin, records, runs = [], importId }: StoredBatch): Promise<string[] | undefined> {
    const isReplay = origin === 'replayed' || origin === 'rewritten';
    const rest = JSON.stringify({ records, runs, importId, isReplay, queue: 'clean' });
    for (;;) {
      const keys = ['catalog', 'batches', 'counters', 'ledger', ...(await this.#committedKeys())];
      const names = await enter(this.#redis, this.#prefix, keys, batch, bytes, origin, rest);
      // A generation has begun since the keys were chosen.
      if (names !== 'stale') return names ?? undefined;
    }
  }

  async get(name: string): Promise<LedgerEntry | undefined> {
    const json = await this.#redis.hget(this.#prefix + hashOf(name), name);
    return json ? entryOf(name, json) : undefined;
  }

  /** The entries that are not yet committed, and if asked those that wait for their vectors. */
  async all({ withEmbedder = false } = {}): Promise<LedgerEntry[]> {
    const uncommitted = await this.#entriesIn('ledger');
    return withEmbedder ? uncommitted.concat(await this.unembedded()) : uncommitted;
  }

  unembedded(): Promise<LedgerEntry[]> {
    return this.#entriesIn('unembedded');
  }

  /** Enters committed batches for the embedder. Those who give the same `occasion` make the same entries. */
  async enterUnembedded(generation: string, batches: string[], occasion: string): Promise<string[]> {
    const names = batches.map((batch) => embedName(generation, batch, occasion));
    for (const some of chunksOf(names, 500)) {
      // The count of 1 is a placeholder until the embedder has read the batch.
      await this.#redis.hset(`${this.#prefix}unembedded`, ...some.flatMap((name) => [name, embedRest(1)]));
    }
    return names;
  }

  /** Records where an entry is now, unless it is complete. `passed` records have left the queue that it was in. */
  async update(
    entry: LedgerEntry,
    changes: Partial<Pick<LedgerEntry, 'queue' | 'records' | 'failure'>>,
    passed = 0,
  ): Promise<void> {
    const { records, runs, importId, isReplay, queue, failure } = { ...entry, ...changes };
    const rest = JSON.stringify({ records, runs, importId, isReplay, queue, failure, format: INDEX_FORMAT });
    await advance(this.#redis, this.#prefix, [hashOf(entry.name), 'counters'], entry.name, rest, entry.queue, passed);
  }

  /** Without counts, the entry ends with no commit. Gives the entry that it leaves for the embedder, which needs a job. */
  async complete(entry: LedgerEntry, counts?: CommitCounts): Promise<string | null> {
    const { added = 0, replaced = 0, deleted = 0 } = counts ?? {};
    const { name, generation, batch, records, importId = '' } = entry;
    const keys = [
      'ledger',
      'unembedded',
      'catalog',
      'counters',
      `committed:${generation}`,
      ...(importId ? [`outcome:${importId}`] : []),
    ];
    return complete(
      this.#redis,
      this.#prefix,
      keys,
      name,
      generation,
      batch,
      records,
      added,
      replaced,
      deleted,
      importId,
      counts ? embedName(generation, batch, randomBytes(4).toString('hex')) : '',
      embedRest(records),
    );
  }

  /** Ends an entry, and commits nothing. */
  async discard({ name }: LedgerEntry): Promise<void> {
    await this.#redis.hdel(this.#prefix + hashOf(name), name);
  }

  /** What the batches of an import did to the index. */
  async outcomeOf(importId: string): Promise<Omit<CommitCounts, 'deleted'>> {
    const [added, replaced] = await this.#redis.hmget(`${this.#prefix}outcome:${importId}`, 'added', 'replaced');
    return { added: Number(added), replaced: Number(replaced) };
  }

  async committed(generation: string): Promise<Set<string>> {
    return new Set(await this.#redis.smembers(`${this.#prefix}committed:${generation}`));
  }

  /** The size of each batch that was ever entered and is not collected. */
  async batchSizes(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    for await (const pairs of scanHash(this.#redis, `${this.#prefix}batches`)) {
      for (const [batch, bytes] of pairs) sizes.set(batch, Number(bytes));
    }
    return sizes;
  }

  async hasBatch(batch: string): Promise<boolean> {
    return Boolean(await this.#redis.hexists(`${this.#prefix}batches`, batch));
  }

  async forgetBatch(batch: string): Promise<void> {
    await forgetBatch(this.#redis, this.#prefix, ['batches', 'counters', ...(await this.#committedKeys())], batch);
  }

  async forgetGeneration(generation: string): Promise<void> {
    await this.#redis.unlink(`${this.#prefix}committed:${generation}`);
  }

  async count(counter: Counter, amount: number): Promise<void> {
    await this.#redis.hincrby(`${this.#prefix}counters`, counter, amount);
  }

  async counters(): Promise<Record<Counter, number>> {
    const hash = await this.#redis.hgetall(`${this.#prefix}counters`);
    const names: Counter[] = [...ALL_QUEUES, 'rawBytes', 'superseded', 'changed'];
    return Object.fromEntries(names.map((name) => [name, Number(hash[name] ?? 0)])) as Record<Counter, number>;
  }

  async #entriesIn(hash: string): Promise<LedgerEntry[]> {
    return Object.entries(await this.#redis.hgetall(this.#prefix + hash)).map(([name, json]) => entryOf(name, json));
  }

  async #committedKeys(): Promise<string[]> {
    const generations = await this.#redis.hmget(`${this.#prefix}catalog`, 'serving', 'building');
    return generations.flatMap((generation) => (generation ? `committed:${generation}` : []));
  }
}

function hashOf(name: string): string {
  return name.includes(EMBED_MARK) ? 'unembedded' : 'ledger';
}

function embedName(generation: string, batch: string, occasion: string): string {
  return `${generation}.${batch}${EMBED_MARK}${occasion}`;
}

function embedRest(records: number): string {
  return JSON.stringify({ records, runs: [], isReplay: false, queue: 'embed' });
}

function entryOf(name: string, json: string): LedgerEntry {
  const [generation, batch, mark] = name.split('.');
  const { format, ...stored } = JSON.parse(json);
  // The workers of an older crawldex fail every batch of a newer generation, which says nothing about the batch.
  if (format !== INDEX_FORMAT) stored.failure = undefined;
  // In format 1, a replay is an entry with no run.
  return { name, generation, batch, follow: mark === 'new', isReplay: !stored.runs.length, ...stored };
}
