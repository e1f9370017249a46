import type { RedisClient } from '../redis/client.ts';
import { LUA_NOW, script } from '../redis/script.ts';
import type { Visit } from './model.ts';

const KEEP_SECONDS = 90 * 86_400;

const KEYS = ['reserved', 'pages'];

const reserve = script<'yes' | 'wait' | 'no'>(`${LUA_NOW}
local key, limit, forMs = ARGV[1], tonumber(ARGV[2]), ARGV[3]
if redis.call('SISMEMBER', keys.pages, key) == 1 then return 'yes' end
local pages = redis.call('SCARD', keys.pages)
if pages >= limit then return 'no' end
redis.call('ZREMRANGEBYSCORE', keys.reserved, '-inf', now)
redis.call('ZREM', keys.reserved, key)
if pages + redis.call('ZCARD', keys.reserved) >= limit then return 'wait' end
redis.call('ZADD', keys.reserved, now + forMs, key)
redis.call('EXPIRE', keys.reserved, ${KEEP_SECONDS})
return 'yes'`);

const release = script<void>(`
redis.call('ZREM', keys.reserved, ARGV[1])
redis.call(ARGV[2], keys.pages, ARGV[1])
redis.call('EXPIRE', keys.pages, ${KEEP_SECONDS})`);

/** Counts a crawl's pages against --max-pages. A URL holds a place while it is fetched, and keeps it if it is a page. */
export class PageBudget {
  readonly #redis: RedisClient;
  readonly #namespace: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#namespace = namespace;
  }

  /** `wait` means that all places are held, and some may be given back. The place of a fetcher that dies is free after `forMs`. */
  reserve(
    visit: Pick<Visit, 'crawl' | 'run'>,
    key: string,
    limit: number,
    forMs: number,
  ): Promise<'yes' | 'wait' | 'no'> {
    return reserve(this.#redis, this.#prefixOf(visit), KEYS, key, limit, Math.ceil(forMs));
  }

  release(visit: Pick<Visit, 'crawl' | 'run'>, key: string, isPage: boolean): Promise<void> {
    return release(this.#redis, this.#prefixOf(visit), KEYS, key, isPage ? 'SADD' : 'SREM');
  }

  async forget(visit: Pick<Visit, 'crawl' | 'run'>): Promise<void> {
    await this.#redis.unlink(KEYS.map((name) => this.#prefixOf(visit) + name));
  }

  #prefixOf({ crawl, run }: Pick<Visit, 'crawl' | 'run'>): string {
    return `${this.#namespace}:budget:{${crawl}}:${run}:`;
  }
}
