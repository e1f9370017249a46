import { useLocalRedis } from '../../infra/local-redis/local-redis.ts';
import { cacheFolder } from '../../infra/local-redis/user-folders.ts';
import type { Config } from '../../shared/config/config.ts';
import type { ModelHost } from '../../shared/embedding/model.ts';
import { messageOf } from '../../shared/errors/errors.ts';
import type { Frontier } from '../../shared/frontier/frontier.ts';
import { openObjects } from '../../shared/objects/open-objects.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { RedisClient } from '../../shared/redis/client.ts';
import type { RedisAddress } from '../../shared/redis/connect.ts';
import { RedisAwayError } from '../../shared/redis/errors.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { sleep } from '../../shared/runtime/retry.ts';

const HEALTH_MS = 1000;

/** The open connections of one index. Each service declares the part that it needs. */
export interface Stores {
  redis: RedisClient;
  frontier: Frontier;
  batches: BatchStore;
  catalog: Catalog;
  log: Log;
  /** A connection whose commands fail while Redis is away, where the other's would wait. */
  failFastRedis(): Promise<RedisClient>;
  close(): Promise<void>;
}

/**
 * Connects to the Redis and the object store of the settings, or to those of the data folder. `preload` is called
 * while a local Redis loads its data, which is the time to load code.
 */
export async function openStores(config: Config, log: Log, preload: () => void): Promise<Stores> {
  const objects = openObjects(config.objects);
  const loadClient = () => import('../../shared/redis/connect.ts');
  const onSpawned = (): void => {
    loadClient().then(preload, () => {});
  };
  const local = config.redis
    ? { address: { cluster: false, ...config.redis }, release: async (): Promise<void> => {} }
    : await useLocalRedis(config.data, (line) => log.info(line), onSpawned);
  const [{ connectRedis, checkRedis }, { Frontier }, { BatchStore }, { Catalog }] = await Promise.all([
    loadClient(),
    import('../../shared/frontier/frontier.ts'),
    import('../../shared/pipeline/batch-store.ts'),
    import('../../shared/pipeline/catalog.ts'),
  ]);
  const address: RedisAddress = local.address;
  const clients: RedisClient[] = [];
  const connect = async (options: Parameters<typeof connectRedis>[1]): Promise<RedisClient> => {
    const client = await connectRedis(address, options);
    clients.push(client);
    return client;
  };
  const close = async (): Promise<void> => {
    for (const client of clients) client.disconnect();
    objects.close();
    await local.release();
  };
  try {
    const redis = await connect({ onOutage: (line) => log.warn(line) });
    if (config.redis) await checkRedis(redis);
    let failFast: Promise<RedisClient> | undefined;
    const failFastRedis = (): Promise<RedisClient> => {
      failFast ??= connect({ failFast: true }).catch((error) => {
        failFast = undefined;
        throw error;
      });
      return failFast;
    };
    const batches = new BatchStore(redis, objects, config.index, log);
    const [frontier, catalog] = [new Frontier(redis, batches, config.index), new Catalog(redis, objects, config.index)];
    return { redis, frontier, batches, catalog, log, failFastRedis, close };
  } catch (error) {
    await close();
    throw error;
  }
}

export function modelHostOf({ embeddingKey }: Config, { log }: Stores): ModelHost {
  return { cacheFolder, log, apiKey: embeddingKey };
}

/** What is wrong with Redis, if anything. */
export function checkHealth(stores: Stores, key: string): Promise<string | undefined> {
  const answered = new AbortController();
  const ping = async (): Promise<undefined> => {
    const redis = await stores.failFastRedis();
    await Promise.all(('nodes' in redis ? redis.nodes('master') : []).map((node) => node.ping()));
    await redis.exists(key);
  };
  return Promise.race([
    ping().catch((error) => (error instanceof RedisAwayError ? 'Redis does not answer' : messageOf(error))),
    sleep(HEALTH_MS, answered.signal).then(() => `Redis did not answer in ${HEALTH_MS} ms`),
  ]).finally(() => answered.abort());
}
