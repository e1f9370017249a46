import type { RedisClient } from '../redis/client.ts';
import { script } from '../redis/script.ts';
import type { Visit } from './model.ts';

const KEEP_SECONDS = 90 * 86_400;

const reserve = script<'yes' | 'wait' | 'no'>(`
local key, limit = ARGV[1], tonumber(ARGV[2])
if redis.call('SISMEMBER', prefix .. 'held', key) == 1 then return 'yes' end
if redis.call('SCARD', prefix .. 'pages') >= limit then return 'no' end
if redis.call('SCARD', prefix .. 'held') >= limit then return 'wait' end
redis.call('SADD', prefix .. 'held', key)
redis.call('EXPIRE', prefix .. 'held', ${KEEP_SECONDS})
return 'yes'`);

const release = script<void>(`
for _, set in ipairs({ 'held', 'pages' }) do
  redis.call(ARGV[2], prefix .. set, ARGV[1])
  redis.call('EXPIRE', prefix .. set, ${KEEP_SECONDS})
end`);

/** Counts a crawl's pages against --max-pages. A URL holds a place while it is fetched, and keeps it if it is a page. */
export class PageBudget {
  readonly #redis: RedisClient;
  readonly #namespace: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#namespace = namespace;
  }

  /** `wait` means that all places are held, and some may be given back. */
  reserve(visit: Pick<Visit, 'crawl' | 'run'>, key: string, limit: number): Promise<'yes' | 'wait' | 'no'> {
    return reserve(this.#redis, this.#prefixOf(visit), key, limit);
  }

  release(visit: Pick<Visit, 'crawl' | 'run'>, key: string, isPage: boolean): Promise<void> {
    return release(this.#redis, this.#prefixOf(visit), key, isPage ? 'SADD' : 'SREM');
  }

  async forget(visit: Pick<Visit, 'crawl' | 'run'>): Promise<void> {
    await this.#redis.unlink(`${this.#prefixOf(visit)}held`, `${this.#prefixOf(visit)}pages`);
  }

  #prefixOf({ crawl, run }: Pick<Visit, 'crawl' | 'run'>): string {
    return `${this.#namespace}:budget:{${crawl}}:${run}:`;
  }
}
