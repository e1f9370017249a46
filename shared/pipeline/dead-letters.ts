import type { RedisClient } from '../redis/client.ts';
import { scanHash } from '../redis/scan.ts';
import type { BatchQueue } from './ledger.ts';
import { controlPrefix } from './names.ts';

export interface DeadLetter {
  id: string;
  version: number;
  batch: string;
  queue: BatchQueue;
  reason: string;
  importId?: string;
  /** The runs that fetched its batch. */
  runs?: number[];
}

/** Documents that a stage could not handle, while the rest of their batches went on. */
export class DeadLetters {
  readonly #redis: RedisClient;
  readonly #key: string;

  constructor(redis: RedisClient, index: string) {
    this.#redis = redis;
    this.#key = `${controlPrefix(index)}set-aside`;
  }

  async add(documents: DeadLetter[]): Promise<void> {
    if (!documents.length) return;
    await this.#redis.hset(this.#key, ...documents.flatMap((document) => [document.id, JSON.stringify(document)]));
  }

  /** Forgets the failures of documents that have now gone through, in the same or a later version. */
  async clear(records: { id: string; version: number }[]): Promise<void> {
    if (!records.length || !(await this.#redis.exists(this.#key))) return;
    const found = await this.#redis.hmget(this.#key, ...records.map(({ id }) => id));
    const cleared = records.filter(({ version }, index) => found[index] && JSON.parse(found[index]).version <= version);
    if (cleared.length) await this.#redis.hdel(this.#key, ...cleared.map(({ id }) => id));
  }

  async get(id: string): Promise<DeadLetter | undefined> {
    return JSON.parse((await this.#redis.hget(this.#key, id)) ?? 'null') ?? undefined;
  }

  async all(): Promise<DeadLetter[]> {
    const documents = new Map<string, DeadLetter>();
    for await (const pairs of scanHash(this.#redis, this.#key)) {
      for (const [id, json] of pairs) documents.set(id, JSON.parse(json));
    }
    return [...documents.values()];
  }
}
