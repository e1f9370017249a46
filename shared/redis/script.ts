import { createHash } from 'node:crypto';
import { messageOf } from '../errors/errors.ts';
import type { RedisClient } from './client.ts';

type Script<Reply> = (
  redis: RedisClient,
  prefix: string,
  keys: string[],
  ...args: (string | number | Buffer)[]
) => Promise<Reply>;

const KEYS_BY_NAME = `local keys, nameStart = {}, table.remove(ARGV) + 1
for _, key in ipairs(KEYS) do keys[key:sub(nameStart)] = key end`;

/**
 * A Lua script over keys that start with `prefix`, whose hash tag keeps them on one node of a cluster. It reaches a key
 * only as `keys[name]`, so none can go undeclared: while a slot moves, such a key would be written on the wrong node.
 */
export function script<Reply>(body: string): Script<Reply> {
  const lua = `${KEYS_BY_NAME}\n${body}`;
  const sha = createHash('sha1').update(lua).digest('hex');
  return async (redis, prefix, names, ...args) => {
    const keys = [...new Set(names)].map((name) => prefix + name);
    const rest = [...keys, ...args, Buffer.byteLength(prefix)];
    try {
      return (await redis.evalsha(sha, keys.length, ...rest)) as Reply;
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return (await redis.eval(lua, keys.length, ...rest)) as Reply;
    }
  };
}

/** Sets `now` to the server's time in milliseconds, so that leases rest on one clock. */
export const LUA_NOW = `local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;
