import { kindOf, sumTallies, type Tally } from '../messages/fate.ts';
import type { RedisClient } from '../redis/client.ts';
import { scanHash } from '../redis/scan.ts';
import { LUA_NOW, script } from '../redis/script.ts';
import { chunksOf, groupBy } from '../runtime/chunks.ts';
import { fieldOfKey, keyOfField, partitionOf, partitionsOf } from './partitions.ts';
import { CHANGES, type TallyName, tallyChanges } from './tallies.ts';
import { hostOf, keyOfId } from './url-key.ts';
import { fateOf, packRecord, priorityOf, type UrlRecord, unpackRecord } from './url-record.ts';

/** Redis serves one script at a time, so each takes a few milliseconds at most. */
const URLS_PER_SCRIPT = 400;

const readRecords = script<string>(`
local values = {}
for i, place in ipairs(cjson.decode(ARGV[1])) do
  values[i] = redis.call('HGET', keys['urls:' .. place[1]], place[2]) or ''
end
return table.concat(values, '\\n')`);

const swapRecords = script<number[]>(`${LUA_NOW}
local effects, uses, woken, conflicts = cjson.decode(ARGV[2]), {}, {}, {}
for i, write in ipairs(cjson.decode(ARGV[1])) do
  local host, field, expected, value, priority, failure, effect = unpack(write)
  local urls = keys['urls:' .. host]
  if (redis.call('HGET', urls, field) or '') ~= expected then
    conflicts[#conflicts + 1] = i - 1
  else
    if value == '' then redis.call('HDEL', urls, field) else redis.call('HSET', urls, field, value) end
    if expected == '' then redis.call('SADD', keys['met-hosts'], host)
    elseif value == '' and redis.call('EXISTS', urls) == 0 then redis.call('SREM', keys['met-hosts'], host) end
    if priority == 'none' then
      redis.call('ZREM', keys['queue:' .. host], field)
    elseif priority ~= '' then
      redis.call('ZADD', keys['queue:' .. host], priority, field)
      woken[host] = true
    end
    if failure == 'none' then
      redis.call('HDEL', keys.failed, host .. ' ' .. field)
    elseif failure ~= '' then
      redis.call('HSET', keys.failed, host .. ' ' .. field, failure)
    end
    uses[effect] = (uses[effect] or 0) + 1
  end
end
for effect, times in pairs(uses) do
  for _, change in ipairs(effects[effect]) do
    local tally = keys['tally:' .. change[1]]
    if redis.call('HINCRBY', tally, change[2], change[3] * times) == 0 then redis.call('HDEL', tally, change[2]) end
    if change[1]:sub(1, 5) == 'host:' then
      if redis.call('EXISTS', tally) == 1 then redis.call('ZADD', keys.hosts, 0, change[1]:sub(6))
      else redis.call('ZREM', keys.hosts, change[1]:sub(6)) end
    end
  end
end
for host in pairs(woken) do
  -- A host that is leased or has a job on its way stays due when that claim runs out.
  local claimedUntil = tonumber(redis.call('HGET', keys['host:' .. host], 'until')) or 0
  redis.call('ZADD', keys.due, math.max(now, claimedUntil), host)
end
return conflicts`);

export interface UrlUpdate {
  key: string;
  /** Gives the new record, or undefined for none. It may run more than once, and must not alter its argument. */
  change(record: UrlRecord | undefined): UrlRecord | undefined;
}

export interface KnownUrl {
  key: string;
  record: UrlRecord;
}

/** Every known URL with its record. The hosts' queues and the tallies follow the records, in the same atomic step. */
export class UrlStore {
  readonly #redis: RedisClient;
  readonly #namespace: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#namespace = namespace;
  }

  async read(keys: readonly string[]): Promise<Map<string, UrlRecord>> {
    const records = new Map<string, UrlRecord>();
    await this.#eachChunk(
      groupBy(keys, (key) => this.#partitionOf(key)),
      async (prefix, chunk) => {
        for (const [index, json] of (await this.#readPacked(prefix, chunk)).entries()) {
          if (json) records.set(chunk[index], unpackRecord(chunk[index], json));
        }
      },
    );
    return records;
  }

  /** The record of a URL as a user typed it, maybe with no scheme. */
  async find(typed: string): Promise<KnownUrl | undefined> {
    const spellings = typed.includes('://') ? [typed] : [`https://${typed}`, `http://${typed}`];
    const keys = spellings.flatMap((spelling) => keyOfId(spelling.trim()) ?? []);
    const records = await this.read(keys);
    return keys.flatMap((key) => {
      const record = records.get(key);
      return record ? { key, record } : [];
    })[0];
  }

  /** Applies each change to the record as it is at that moment. Changes to one URL apply in order. */
  async update(updates: readonly UrlUpdate[]): Promise<void> {
    const byKey = groupBy(updates, ({ key }) => key);
    await this.#eachChunk(
      groupBy(byKey.keys(), (key) => this.#partitionOf(key)),
      async (prefix, chunk) => {
        for (let keys = chunk; keys.length; ) keys = await this.#tryUpdate(prefix, keys, byKey);
      },
    );
  }

  async *scan(host: string): AsyncIterable<KnownUrl[]> {
    for await (const pairs of scanHash(this.#redis, `${partitionOf(this.#namespace, host)}urls:${host}`)) {
      yield pairs.map(([field, json]) => {
        const key = keyOfField(host, field);
        return { key, record: unpackRecord(key, json) };
      });
    }
  }

  /** The hosts that some crawl wants a URL of, in order of name. */
  async hosts(): Promise<string[]> {
    const lists = partitionsOf(this.#namespace).map((prefix) => this.#redis.zrangebylex(`${prefix}hosts`, '-', '+'));
    return (await Promise.all(lists)).flat().sort();
  }

  /** Those, and the hosts whose URLs were all refused. */
  async allHosts(): Promise<string[]> {
    const lists = partitionsOf(this.#namespace).map((prefix) => this.#redis.smembers(`${prefix}met-hosts`));
    return (await Promise.all(lists)).flat();
  }

  /** The keys of the URLs whose fate is a failure, or is that one. The fate `held` can be asked for too. */
  async *failedKeys(fate?: string): AsyncIterable<string[]> {
    for (const prefix of partitionsOf(this.#namespace)) {
      for await (const pairs of scanHash(this.#redis, `${prefix}failed`)) {
        const names = pairs
          .filter(([, found]) => (fate ? found === fate : found !== 'held'))
          .map(([name]) => name.split(/ (.*)/));
        yield names.map(([host, field]) => keyOfField(host, field));
      }
    }
  }

  async tally(name: TallyName): Promise<{ urls: Tally; changes: number }> {
    const prefixes = name.startsWith('host:')
      ? [partitionOf(this.#namespace, name.slice('host:'.length))]
      : partitionsOf(this.#namespace);
    const hashes = await Promise.all(prefixes.map((prefix) => this.#redis.hgetall(`${prefix}tally:${name}`)));
    const counts = hashes.map((hash) => Object.entries(hash).map(([field, count]) => [field, Number(count)]));
    const { [CHANGES]: changes = 0, ...urls }: Tally & { changes?: number } = sumTallies(
      counts.map(Object.fromEntries),
    );
    return { urls, changes };
  }

  /** Forgets the count of changes of a run that no crawl is in any more. */
  async forgetRun(run: number): Promise<void> {
    const prefixes = partitionsOf(this.#namespace);
    await Promise.all(prefixes.map((prefix) => this.#redis.hdel(`${prefix}tally:run:${run}`, CHANGES)));
  }

  /** Gives the keys whose records another process changed meanwhile. */
  async #tryUpdate(prefix: string, keys: string[], updates: Map<string, UrlUpdate[]>): Promise<string[]> {
    const stored = await this.#readPacked(prefix, keys);
    const effects = new Map<string, number>();
    const written: string[] = [];
    const writes: (string | number)[][] = [];
    const names = ['met-hosts', 'hosts', 'failed', 'due'];
    for (const [index, key] of keys.entries()) {
      const before = stored[index] ? unpackRecord(key, stored[index]) : undefined;
      const after = (updates.get(key) ?? []).reduce((record, { change }) => change(record), before);
      const value = after === before ? stored[index] : after ? packRecord(key, after) : '';
      if (value === stored[index]) continue;
      const host = hostOf(key);
      const changes = tallyChanges(host, before, after);
      const effect = JSON.stringify(changes);
      if (!effects.has(effect)) {
        effects.set(effect, effects.size + 1);
        names.push(...changes.map(([name]) => `tally:${name}`));
      }
      const moves = [(record: UrlRecord) => priorityOf(key, record), failureOf].map((of) =>
        move(before && of(before), after && of(after)),
      );
      writes.push([host, fieldOfKey(key), stored[index], value, ...moves, effects.get(effect) ?? 0]);
      written.push(key);
    }
    if (!writes.length) return [];
    for (const host of new Set(written.map(hostOf))) names.push(`urls:${host}`, `queue:${host}`, `host:${host}`);
    const conflicts = await swapRecords(this.#redis, prefix, names, JSON.stringify(writes), `[${[...effects.keys()]}]`);
    return conflicts.map((index) => written[index]);
  }

  async #readPacked(prefix: string, keys: string[]): Promise<string[]> {
    const places = keys.map((key) => [hostOf(key), fieldOfKey(key)]);
    const names = places.map(([host]) => `urls:${host}`);
    return (await readRecords(this.#redis, prefix, names, JSON.stringify(places))).split('\n');
  }

  async #eachChunk(
    partitions: Map<string, string[]>,
    act: (prefix: string, keys: string[]) => Promise<void>,
  ): Promise<void> {
    await Promise.all(
      [...partitions].map(async ([prefix, keys]) => {
        for (const chunk of chunksOf(keys, URLS_PER_SCRIPT)) await act(prefix, chunk);
      }),
    );
  }

  #partitionOf(key: string): string {
    return partitionOf(this.#namespace, hostOf(key));
  }
}

function failureOf(record: UrlRecord): string | undefined {
  const fate = fateOf(record);
  return kindOf(fate) === 'failed' || fate === 'held' ? fate : undefined;
}

/** For the script: '' leaves an entry as it is, and 'none' removes it. */
function move(before: string | number | undefined, after: string | number | undefined): string {
  return before === after ? '' : String(after ?? 'none');
}
