import { Cluster } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { IndexWriter } from '../../../services/indexer/index-writer.ts';
import { expectIndex, Model } from '../../services/indexer/model.ts';
import { buildIndex, mergeAll, put } from '../../support/index.ts';
import { lacksRedisProgram } from '../../support/redis.ts';
import { startRedisCluster } from '../../support/redis-cluster.ts';

test.skipIf(await lacksRedisProgram())(
  'on Redis Cluster each master gets a shard, and the index works as on one server',
  async () => {
    const cluster = await startRedisCluster();
    const redis = new Cluster([cluster.url]);
    onTestFinished(async () => {
      redis.disconnect();
      await cluster.stop();
    });
    const { store, reader, apply } = await buildIndex(redis, [], { shards: 3 });
    const model = new Model();
    for (const first of [0, 10, 20]) {
      const batch = Array.from({ length: 20 }, (_, at) => put({ id: `page${first + at}`, text: `tide ${first}` }));
      model.apply(batch);
      await apply(batch);
    }
    const writer = new IndexWriter(store, { segmentsPerTier: 2 });
    await mergeAll(writer);
    await writer.collect(0);
    await expectIndex(reader, model);
    const keysByMaster = (pattern: string) =>
      Promise.all(redis.nodes('master').map(async (node) => (await node.keys(pattern)).length));
    expect(await keysByMaster('*:manifest')).toEqual([1, 1, 1]);
    await writer.drop();
    expect(await keysByMaster('*')).toEqual([0, 0, 0]);
  },
);
