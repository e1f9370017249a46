import { UsageError } from '../errors/errors.ts';
import type { RedisClient } from '../redis/client.ts';
import { asBuffer } from '../runtime/bytes.ts';
import { chunksOf } from '../runtime/chunks.ts';
import { hashTagOf, MAX_SHARDS } from './shard-routing.ts';

type Value = string | Uint8Array;

/** Holds if the field has this value. Null means that it is absent. */
export interface Guard {
  key: string;
  field: string;
  value: Value | null;
}

export type Write =
  | { key: string; set: readonly (readonly [field: string, value: Value])[] }
  | { key: string; remove: readonly string[] }
  | { key: string; drop: true };

/** One shard's part of the KV store: named hashes. */
export interface ShardStore {
  read(key: string, fields: readonly string[]): Promise<(Buffer | null)[]>;
  /** Every field that is there from start to end, in runs. One may come twice. */
  scan(key: string): AsyncIterable<[field: string, value: string][]>;
  /** If all guards hold, makes all writes in one atomic step. Else it makes none, and gives false. */
  write(guards: readonly Guard[], writes: readonly Write[]): Promise<boolean>;
}

export interface IndexStore {
  readonly shards: readonly ShardStore[];
  /** Removes every key of the namespace. */
  drop(): Promise<void>;
}

/** Keeps each command short, and within what Lua can unpack. */
const FIELDS_PER_COMMAND = 256;

const GUARDED_WRITE = `
local at = 2
for _ = 1, tonumber(ARGV[1]) do
  if (redis.call('HGET', KEYS[tonumber(ARGV[at])], ARGV[at + 1]) or '') ~= ARGV[at + 2] then return 0 end
  at = at + 3
end
while at <= #ARGV do
  local last = at + 2 + tonumber(ARGV[at + 2])
  redis.call(ARGV[at], KEYS[tonumber(ARGV[at + 1])], unpack(ARGV, at + 3, last))
  at = last + 1
end
return 1`;

export function openIndexStore(redis: RedisClient, namespace: string, shards: number): IndexStore {
  if (!Number.isInteger(shards) || shards < 1 || shards > MAX_SHARDS) {
    throw new UsageError(`An index has from 1 to ${MAX_SHARDS} shards, not ${shards}`);
  }
  return {
    shards: Array.from({ length: shards }, (_, shard) =>
      openShard(redis, `${namespace}:{${hashTagOf(namespace, shard, shards)}}:`),
    ),
    async drop() {
      const match = `${namespace.replace(/[\\*?[\]]/g, '\\$&')}:{*`;
      for (const node of 'nodes' in redis ? redis.nodes('master') : [redis]) {
        for await (const keys of node.scanStream({ match, count: 1000 })) {
          await Promise.all((keys as string[]).map((key) => redis.unlink(key)));
        }
      }
    },
  };
}

function openShard(redis: RedisClient, prefix: string): ShardStore {
  return {
    async read(key, fields) {
      return (
        await Promise.all(
          Array.from(chunksOf(fields, FIELDS_PER_COMMAND), (run) => redis.hmgetBuffer(prefix + key, ...run)),
        )
      ).flat();
    },
    async *scan(key) {
      let cursor = '0';
      do {
        const [next, flat] = await redis.hscan(prefix + key, cursor, 'COUNT', 1000);
        yield Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at], flat[2 * at + 1]]);
        cursor = next;
      } while (cursor !== '0');
    },
    async write(guards, writes) {
      const keys = [...new Set([...guards, ...writes].map(({ key }) => key))];
      const numbers = new Map(keys.map((key, at) => [key, at + 1]));
      const args: (string | number | Buffer)[] = [GUARDED_WRITE, keys.length, ...keys.map((key) => prefix + key)];
      const add = (head: string | number, key: string, rest: readonly Value[]) => {
        args.push(head, numbers.get(key) as number, rest.length);
        for (const value of rest) args.push(toArgument(value));
      };
      args.push(guards.length);
      for (const { key, field, value } of guards) args.push(numbers.get(key) as number, field, toArgument(value ?? ''));
      for (const write of writes) {
        if ('set' in write)
          for (const run of chunksOf(write.set, FIELDS_PER_COMMAND)) add('HSET', write.key, run.flat());
        else if ('remove' in write)
          for (const run of chunksOf(write.remove, FIELDS_PER_COMMAND)) add('HDEL', write.key, run);
        else add('UNLINK', write.key, []);
      }
      return (await redis.call('eval', args)) === 1;
    },
  };
}

function toArgument(value: Value): string | Buffer {
  return typeof value === 'string' ? value : asBuffer(value);
}
