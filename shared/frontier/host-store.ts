import type { RedisClient } from '../redis/client.ts';
import { pairsOf } from '../redis/scan.ts';
import { LUA_NOW, script } from '../redis/script.ts';
import { keyOfField, partitionOf, partitionsOf } from './partitions.ts';

/** A fetcher that dies holds up its hosts for this long. */
export const LEASE_MS = 4000;
/** A host whose job was lost on its way to the queue is due again after this. */
const CLAIM_MS = 5000;

const claimDue = script<string[]>(`${LUA_NOW}
local hosts = redis.call('ZRANGEBYSCORE', prefix .. 'due', '-inf', now, 'LIMIT', 0, ARGV[1])
for _, host in ipairs(hosts) do
  redis.call('ZADD', prefix .. 'due', now + ARGV[2], host)
  redis.call('HSET', prefix .. 'host:' .. host, 'until', now + ARGV[2], 'owner', '')
end
return hosts`);

// Takes a free host, or renews the lease of its owner and saves the host's state.
const holdLease = script<string[] | null>(`${LUA_NOW}
local host, owner, leaseMs, isRenewal = ARGV[1], ARGV[2], ARGV[3], ARGV[4] == '1'
local key = prefix .. 'host:' .. host
local held = redis.call('HMGET', key, 'owner', 'until')
if held[1] ~= owner and (isRenewal or ((held[1] or '') ~= '' and tonumber(held[2]) > now)) then return nil end
redis.call('HSET', key, 'owner', owner, 'until', now + leaseMs, unpack(ARGV, 5))
redis.call('ZADD', prefix .. 'due', now + leaseMs, host)
if isRenewal then return {} end
return redis.call('HGETALL', key)`);

const releaseLease = script<void>(`${LUA_NOW}
local host, owner, restMs = ARGV[1], ARGV[2], ARGV[3]
local key = prefix .. 'host:' .. host
if redis.call('HGET', key, 'owner') ~= owner then return end
redis.call('HSET', key, 'owner', '', 'until', 0, unpack(ARGV, 4))
local first = redis.call('ZRANGE', prefix .. 'queue:' .. host, 0, 0, 'WITHSCORES')
if first[2] then redis.call('ZADD', prefix .. 'due', math.max(now + restMs, tonumber(first[2])), host)
else redis.call('ZREM', prefix .. 'due', host) end`);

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

  /** HostStore that need a fetch job, up to `limit` from each partition: of all, or of those that hold `near`. */
  async claimDue(limit: number, near?: Iterable<string>): Promise<string[]> {
    const prefixes = near
      ? [...new Set([...near].map((host) => partitionOf(this.#namespace, host)))]
      : partitionsOf(this.#namespace);
    return (await Promise.all(prefixes.map((prefix) => claimDue(this.#redis, prefix, limit, CLAIM_MS)))).flat();
  }

  /** Takes a free host for `owner`, and gives its state. */
  async acquire(host: string, owner: string): Promise<HostState | undefined> {
    const state = await holdLease(this.#redis, partitionOf(this.#namespace, host), host, owner, LEASE_MS, 0);
    return state ? Object.fromEntries(pairsOf(state)) : undefined;
  }

  async renew(host: string, owner: string, state: HostState): Promise<boolean> {
    const prefix = partitionOf(this.#namespace, host);
    return (await holdLease(this.#redis, prefix, host, owner, LEASE_MS, 1, ...Object.entries(state).flat())) !== null;
  }

  release(host: string, owner: string, state: HostState, restMs: number): Promise<void> {
    const prefix = partitionOf(this.#namespace, host);
    return releaseLease(this.#redis, prefix, host, owner, Math.ceil(restMs), ...Object.entries(state).flat());
  }

  /** The keys of the host's first URLs that may be fetched now. */
  async dueKeys(host: string, limit: number): Promise<string[]> {
    const queue = `${partitionOf(this.#namespace, host)}queue:${host}`;
    const fields = await this.#redis.zrangebyscore(queue, '-inf', Date.now(), 'LIMIT', 0, limit);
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

  #keyOf(host: string): string {
    return `${partitionOf(this.#namespace, host)}host:${host}`;
  }
}
