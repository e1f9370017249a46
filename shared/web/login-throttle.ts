import { normalizeIP } from '@fastify/rate-limit';
import { LRUCache } from 'lru-cache';
import type { RedisClient } from '../redis/client.ts';
import { HttpError } from './http-error.ts';

const MAX_FAILURES = 10;
const WINDOW_MS = 60_000;

/**
 * Counts each client's wrong tokens. Redis adds up what all server processes saw, but no request waits for it:
 * the limit holds while Redis is away, and a right token costs no round trip.
 */
export class LoginThrottle {
  readonly #counts = new LRUCache<string, number>({ max: 100_000, ttl: WINDOW_MS, noUpdateTTL: true });
  readonly #redis: RedisClient;
  readonly #prefix: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#prefix = `${namespace}:wrong-tokens`;
  }

  refuseIfTooMany(address: string): void {
    if (this.#counts.size === 0) return;
    const client = normalizeIP(address);
    if ((this.#counts.get(client) ?? 0) < MAX_FAILURES) return;
    const seconds = Math.max(1, Math.ceil(this.#counts.getRemainingTTL(client) / 1000));
    throw new HttpError(429, `Too many wrong tokens: try again in ${seconds} s`, { 'retry-after': seconds });
  }

  add(address: string): void {
    const client = normalizeIP(address);
    this.#counts.set(client, (this.#counts.get(client) ?? 0) + 1);
    if (this.#redis.status === 'ready') this.#share(client).catch(() => {});
  }

  async #share(client: string): Promise<void> {
    const key = `${this.#prefix}:${client}`;
    const replies = await this.#redis.multi().set(key, 0, 'PX', WINDOW_MS, 'NX').incr(key).exec();
    const total = Number(replies?.[1][1]);
    if (total > (this.#counts.get(client) ?? 0)) this.#counts.set(client, total);
  }
}
