import type { RedisClient } from '../redis/client.ts';
import { pairsOf } from '../redis/scan.ts';
import { LUA_NOW, script } from '../redis/script.ts';
import { keyOfField, partitionOf, partitionsOf } from './partitions.ts';

/** A fetcher that dies holds up its hosts for this long. */
export const LEASE_MS = 4000;
/** A host whose job was lost on its way to the queue is due again after this. */
const CLAIM_MS = 5000;

const claim = script<string[]>(`${LUA_NOW}
local claimed = {}
for _, host in ipairs(ARGV) do
  if (tonumber(redis.call('ZSCORE', keys.due, host)) or math.huge) <= now then
    redis.call('ZADD', keys.due, now + ${CLAIM_MS}, host)
    redis.call('HSET', keys['host:' .. host], 'until', now + ${CLAIM_MS}, 'owner', '')
    claimed[#claimed + 1] = host
  end
end
return claimed`);

// Takes a free host, or renews the lease of its owner and saves the host's state.
const holdLease = script<string[] | null>(`${LUA_NOW}
local host, owner, leaseMs, isRenewal = ARGV[1], ARGV[2], ARGV[3], ARGV[4] == '1'
local key = keys['host:' .. host]
local held = redis.call('HMGET', key, 'owner', 'until')
if held[1] ~= owner and (isRenewal or ((held[1] or '') ~= '' and tonumber(held[2]) > now)) then return nil end
redis.call('HSET', key, 'owner', owner, 'until', now + leaseMs, unpack(ARGV, 5))
redis.call('ZADD', keys.due, now + leaseMs, host)
if isRenewal then return {} end
return redis.call('HGETALL', key)`);

const releaseLease = script<void>(`${LUA_NOW}
local host, owner, restMs = ARGV[1], ARGV[2], ARGV[3]
local key = keys['host:' .. host]
if redis.call('HGET', key, 'owner') ~= owner then return end
redis.call('HSET', key, 'owner', '', 'until', 0, unpack(ARGV, 4))
local first = redis.call('ZRANGE', keys['queue:' .. host], 0, 0, 'WITHSCORES')
if first[2] then redis.call('ZADD', keys.due, math.max(now + restMs, tonumber(first[2])), host)
else redis.call('ZREM', keys.due, host) end`);

/** What fetchers remember of a host from one lease to the next. */
export type HostState = Record<string, string>;

/** Which hosts have work, and which fetcher has each. One fetcher at a time talks to a host. */
export class HostStore {
  readonly #redis: RedisClient;
  readonly #namespace: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#namespace = namespace;
  }

  /** Hosts that need a fetch job, up to `limit` from each partition: of all, or of those that hold `near`. */
  async claimDue(limit: number, near?: Iterable<string>): Promise<string[]> {
    const prefixes = near
      ? [...new Set([...near].map((host) => partitionOf(this.#namespace, host)))]
      : partitionsOf(this.#namespace);
    const claims = prefixes.map(async (prefix) => {
      // The script decides by the server's clock which of the first hosts are due.
      const hosts = await this.#redis.zrange(`${prefix}due`, '0', String(limit - 1));
      const keys = ['due', ...hosts.map((host) => `host:${host}`)];
      return hosts.length ? claim(this.#redis, prefix, keys, ...hosts) : [];
    });
    return (await Promise.all(claims)).flat();
  }

  /** Whether any host has queued URLs, due or not. */
  async hasWork(): Promise<boolean> {
    const counts = await Promise.all(partitionsOf(this.#namespace).map((prefix) => this.#redis.exists(`${prefix}due`)));
    return counts.includes(1);
  }

  /** Takes a free host for `owner`, and gives its state. */
  async acquire(host: string, owner: string): Promise<HostState | undefined> {
    const state = await holdLease(this.#redis, ...this.#keysOf(host), host, owner, LEASE_MS, 0);
    return state ? Object.fromEntries(pairsOf(state)) : undefined;
  }

  async renew(host: string, owner: string, state: HostState): Promise<boolean> {
    const fields = Object.entries(state).flat();
    return (await holdLease(this.#redis, ...this.#keysOf(host), host, owner, LEASE_MS, 1, ...fields)) !== null;
  }

  release(host: string, owner: string, state: HostState, restMs: number): Promise<void> {
    const fields = Object.entries(state).flat();
    return releaseLease(this.#redis, ...this.#keysOf(host), host, owner, Math.ceil(restMs), ...fields);
  }

  /** The keys of the host's first queued URLs, of those that may be fetched by a time. */
  async queuedKeys(host: string, limit: number, dueBy: number | '+inf'): Promise<string[]> {
    const queue = `${partitionOf(this.#namespace, host)}queue:${host}`;
    const fields = await this.#redis.zrangebyscore(queue, '-inf', dueBy, 'LIMIT', 0, limit);
    return fields.map((field) => keyOfField(host, field));
  }

  /** Records whether a seed names these hosts. Such a host may have a private address. */
  async setSeedHosts(hosts: Iterable<string>, isSeedHost: boolean): Promise<void> {
    await Promise.all([...hosts].map((host) => this.#redis.hset(this.#keyOf(host), 'named', isSeedHost ? '1' : '')));
  }

  async isSeedHost(host: string): Promise<boolean> {
    return (await this.#redis.hget(this.#keyOf(host), 'named')) === '1';
  }

  async throttleOf(host: string): Promise<{ responseMs: number | null; notBefore: number }> {
    const [responseMs, notBefore] = await this.#redis.hmget(this.#keyOf(host), 'responseMs', 'notBefore');
    return { responseMs: Number(responseMs) || null, notBefore: Number(notBefore) };
  }

  #keysOf(host: string): [prefix: string, names: string[]] {
    return [partitionOf(this.#namespace, host), ['due', `host:${host}`, `queue:${host}`]];
  }

  #keyOf(host: string): string {
    return `${partitionOf(this.#namespace, host)}host:${host}`;
  }
}
