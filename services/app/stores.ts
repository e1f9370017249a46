import { useLocalRedis } from '../../infra/local-redis/local-redis.ts';
import type { Config } from '../../shared/config/config.ts';
import { openObjects } from '../../shared/objects/open-objects.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { RedisClient } from '../../shared/redis/client.ts';
import type { RedisAddress } from '../../shared/redis/connect.ts';
import type { Log } from '../../shared/runtime/log.ts';

export interface Stores {
  pipeline: Pipeline;
  /** A connection whose commands fail while Redis is away, for those who wait for an answer. */
  impatientRedis(): Promise<RedisClient>;
  close(): Promise<void>;
}

/**
 * Connects to the Redis and the object store of the settings, or to those of the data folder. `meanwhile` is called
 * while a local Redis loads its data, which is the time to load code.
 */
export async function openStores(config: Config, log: Log, meanwhile: () => void): Promise<Stores> {
  const objects = openObjects(config.objects);
  const loadClient = () => import('../../shared/redis/connect.ts');
  const onSpawned = (): void => {
    loadClient().then(meanwhile, () => {});
  };
  const local = config.redis
    ? { address: { cluster: false, ...config.redis }, release: async (): Promise<void> => {} }
    : await useLocalRedis(config.data, (line) => log.info(line), onSpawned);
  const [{ connectRedis, checkRedis }, { openPipeline }] = await Promise.all([
    loadClient(),
    import('../../shared/pipeline/pipeline.ts'),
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
    let impatient: Promise<RedisClient> | undefined;
    const impatientRedis = (): Promise<RedisClient> => {
      impatient ??= connect({ failFast: true }).catch((error) => {
        impatient = undefined;
        throw error;
      });
      return impatient;
    };
    return { pipeline: openPipeline(redis, objects, config.index, log), impatientRedis, close };
  } catch (error) {
    await close();
    throw error;
  }
}
