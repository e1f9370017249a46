import { crc32 } from 'node:zlib';
import type { RedisClient } from '../redis/client.ts';
import { script } from '../redis/script.ts';
import { asBuffer } from '../runtime/bytes.ts';
import { chunksOf, groupBy } from '../runtime/chunks.ts';
import { type DocumentVectors, decodeVectors } from './document-vectors.ts';

/** A document's id chooses its partition, so that Redis Cluster spreads the vectors over its nodes. */
export const PARTITIONS = 16;
/** A reader that is further behind reads the whole partition again. */
const LOG_LENGTH = 2000;
const IDS_PER_COMMAND = 256;

/** Undefined stands for none. */
export type VectorsById = Map<string, DocumentVectors | undefined>;

/** Each entry of the log has the ids that one write has changed. */
const write = script<void>(`
for at = 2, #ARGV, 2 do
  if ARGV[at + 1] == '' then redis.call('HDEL', keys.vectors, ARGV[at])
  else redis.call('HSET', keys.vectors, ARGV[at], ARGV[at + 1]) end
end
redis.call('XADD', keys.log, 'MAXLEN', '~', ${LOG_LENGTH}, '*', 'ids', ARGV[1])`);

/** The vectors that one model has made for an index, in Redis. They outlive its generations. */
export class VectorStore {
  readonly #redis: RedisClient;
  readonly #prefixes: string[];

  constructor(redis: RedisClient, namespace: string, modelKey: string) {
    this.#redis = redis;
    this.#prefixes = Array.from({ length: PARTITIONS }, (_, number) => `${namespace}:{vectors${number}}:${modelKey}:`);
  }

  async read(ids: Iterable<string>): Promise<VectorsById> {
    const found: VectorsById = new Map();
    await this.#byPartition(ids, async (prefix, own) => {
      const values = await this.#redis.hmgetBuffer(`${prefix}vectors`, ...own);
      for (const [at, id] of own.entries()) found.set(id, decodeVectors(id, values[at]));
    });
    return found;
  }

  /** Sets what `encodeVectors` gave for each id, or removes the id. */
  write(encoded: ReadonlyMap<string, Uint8Array | undefined>): Promise<void> {
    return this.#byPartition(encoded.keys(), (prefix, own) => {
      const pairs = own.flatMap((id) => [id, asBuffer(encoded.get(id) ?? Buffer.alloc(0))]);
      return write(this.#redis, prefix, ['vectors', 'log'], JSON.stringify(own), ...pairs);
    });
  }

  /**
   * What has changed in a partition since an earlier call's `position`. If the log no longer has that, as after a
   * fail-over, it gives the whole partition.
   */
  async changes(
    partition: number,
    since?: string,
  ): Promise<{ position?: string; isWhole: boolean; changed: VectorsById }> {
    const prefix = this.#prefixes[partition];
    const entries = since ? await this.#redis.xrange(`${prefix}log`, since, '+') : [];
    if (since && entries[0]?.[0] === since) {
      const ids = entries.slice(1).flatMap(([, [, json]]): string[] => JSON.parse(json));
      return { position: entries[entries.length - 1][0], isWhole: false, changed: await this.read(new Set(ids)) };
    }
    const [latest] = await this.#redis.xrevrange(`${prefix}log`, '+', '-', 'COUNT', 1);
    const changed: VectorsById = new Map();
    let cursor = '0';
    do {
      const [next, flat] = await this.#redis.hscanBuffer(`${prefix}vectors`, cursor, 'COUNT', IDS_PER_COMMAND);
      for (let at = 0; at < flat.length; at += 2) {
        const id = flat[at].toString();
        changed.set(id, decodeVectors(id, flat[at + 1]));
      }
      cursor = next.toString();
    } while (cursor !== '0');
    return { position: latest?.[0], isWhole: true, changed };
  }

  async drop(): Promise<void> {
    await Promise.all(this.#prefixes.map((prefix) => this.#redis.unlink(`${prefix}vectors`, `${prefix}log`)));
  }

  async #byPartition(ids: Iterable<string>, act: (prefix: string, own: string[]) => Promise<void>): Promise<void> {
    const groups = [...groupBy(ids, partitionOf)].flatMap(([partition, own]) =>
      Array.from(chunksOf(own, IDS_PER_COMMAND), (some) => act(this.#prefixes[partition], some)),
    );
    await Promise.all(groups);
  }
}

export function partitionOf(id: string): number {
  return crc32(id) % PARTITIONS;
}
