import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { RedisClient } from '../redis/client.ts';
import { script } from '../redis/script.ts';
import { chunksOf, groupBy } from '../runtime/chunks.ts';
import type { Finding } from './findings.ts';
import { partitionOf } from './partitions.ts';
import { hostOf, keyOf } from './url-key.ts';

/** A parameter is redundant once it has changed nothing on so many pages, and something on none. */
const MIN_PAGES = 5;
/** One URL in so many is still fetched, so that a page where the parameter matters is noticed. */
const SAMPLE_RATE = 16;
const MAX_PARAMETERS = 8;
const PAGES_PER_SCRIPT = 200;
const KEEP_SECONDS = 30 * 86_400;

// The hash has each page's content, each parameter's count of pages (-1 once it has mattered), and what was counted.
const learn = script<null>(`
local key, pages = keys['parameters:' .. ARGV[1]], cjson.decode(ARGV[2])
for _, page in ipairs(pages) do redis.call('HSET', key, page[1], page[2]) end
for _, page in ipairs(pages) do
  for _, variant in ipairs(page[3]) do
    local parameter, plain = variant[1], redis.call('HGET', key, variant[2])
    if plain and plain ~= page[2] then redis.call('HSET', key, parameter, -1)
    elseif plain and redis.call('HGET', key, parameter) ~= '-1' and redis.call('HSETNX', key, parameter .. page[1], '') == 1 then
      redis.call('HINCRBY', key, parameter, 1)
    end
  end
end
redis.call('EXPIRE', key, ${KEEP_SECONDS})`);

/** For each parameter of a URL, with its value: the URL without it. */
export function withoutEachParameter(url: string): [parameter: string, plain: string][] {
  const start = url.indexOf('?');
  const parameters = start < 0 ? [] : url.slice(start + 1).split('&');
  if (parameters.length > MAX_PARAMETERS) return [];
  return parameters.map((parameter, at) => {
    const rest = parameters.toSpliced(at, 1).join('&');
    return [parameter, url.slice(0, start) + (rest && `?${rest}`)];
  });
}

/** Learns which query parameters change nothing on a host. Each value counts apart: `page=1` may be redundant, and `page=2` not. */
export class RedundantParameters {
  readonly #redis: RedisClient;
  readonly #namespace: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#namespace = namespace;
  }

  async learn(findings: Finding[]): Promise<void> {
    const pages = findings.filter(({ contentHash }) => contentHash);
    for (const [host, ofHost] of groupBy(pages, ({ id }) => hostOf(id))) {
      for (const chunk of chunksOf(ofHost, PAGES_PER_SCRIPT)) {
        const rows = chunk.map(({ id, contentHash }) => [fieldOf(keyOf(id)), contentHash, fieldsOf(keyOf(id))]);
        const partition = partitionOf(this.#namespace, host);
        await learn(this.#redis, partition, [`parameters:${host}`], host, JSON.stringify(rows));
      }
    }
  }

  /** Those of a host's URLs that are a known page with a redundant parameter. */
  async among(host: string, keys: string[]): Promise<Set<string>> {
    const candidates = keys
      .filter((key) => key.includes('?') && crc32(key) % SAMPLE_RATE !== 0)
      .flatMap((key) => fieldsOf(key).map((fields) => ({ key, fields })));
    if (!candidates.length) return new Set();
    const name = `${partitionOf(this.#namespace, host)}parameters:${host}`;
    const values = await this.#redis.hmget(name, ...candidates.flatMap(({ fields }) => fields));
    const isRedundant = (at: number): boolean => Number(values[2 * at]) >= MIN_PAGES && values[2 * at + 1] !== null;
    return new Set(candidates.filter((_, at) => isRedundant(at)).map(({ key }) => key));
  }
}

function fieldOf(text: string): string {
  return hash('sha1', text, 'base64url').slice(0, 10);
}

function fieldsOf(key: string): string[][] {
  return withoutEachParameter(key).map((pair) => pair.map(fieldOf));
}
