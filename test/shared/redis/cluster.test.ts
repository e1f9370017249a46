import { Queue, Worker } from 'bullmq';
import type { Cluster } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { checkRedis } from '../../../shared/redis/connect.ts';
import { waitUntil } from '../../support/processes.ts';
import { lacksRedisProgram } from '../../support/redis.ts';
import { startRedisCluster, type TestCluster } from '../../support/redis-cluster.ts';
import { connect, refusal } from './clients.ts';

describe.skipIf(await lacksRedisProgram())('a cluster with TLS and a password', () => {
  let cluster: TestCluster;
  beforeAll(async () => {
    cluster = await startRedisCluster({ tls: true, password: 'hunter2@', persistent: true });
  });
  afterAll(() => cluster?.stop());
  const join = (failFast = false) => connect(cluster.url, { cluster: true, failFast });

  it('is reached through one node, and spreads keys over its masters', async () => {
    const { client } = await join();
    await Promise.all(Array.from({ length: 60 }, (_, at) => client.set(`key${at}`, at)));
    const sizes = await Promise.all((client as Cluster).nodes('master').map((node) => node.dbsize()));
    expect(sizes.map((size) => size > 0)).toEqual([true, true, true]);
  });

  it('explains a missing REDIS_CLUSTER, a wrong password and a database', async () => {
    expect(await refusal(cluster.url)).toMatch(/^UsageError: .* set REDIS_CLUSTER=1$/);
    expect(await refusal(cluster.url.replace('hunter2', 'no'), true)).toMatch(/refuses the user or password/);
    expect(await refusal(cluster.url.replace('?', '/1?'), true)).toMatch(/has only database 0/);
  });

  it('is refused if any one master evicts', async () => {
    const { client } = await join();
    for (const master of (client as Cluster).nodes('master')) {
      await master.config('SET', 'maxmemory-policy', 'volatile-lru');
      await expect(checkRedis(client)).rejects.toThrow(`:${master.options.port} evicts keys`);
      await master.config('SET', 'maxmemory-policy', 'noeviction');
    }
    await expect(checkRedis(client)).resolves.toBeUndefined();
  });

  it('carries commands, pipelines and a queue through a fail-over', async () => {
    const [{ client, outages }, hasty] = [await join(), await join(true)];
    const options = { connection: client, prefix: '{tag}' };
    const done: string[] = [];
    const queue = new Queue('work', options).on('error', () => {});
    const worker = new Worker('work', async (job) => done.push(job.name), options).on('error', () => {});
    await Promise.all([client.set('{tag}kept', 'yes'), queue.waitUntilReady(), worker.waitUntilReady()]);

    const killed = await cluster.killMaster('{tag}');
    const waiting = [client.get('{tag}kept'), client.pipeline().get('{tag}kept').exec(), queue.add('after', {})];
    await expect(hasty.client.get('{tag}kept')).rejects.toThrow();
    expect((await Promise.all(waiting)).slice(0, 2)).toEqual(['yes', [[null, 'yes']]]);
    await waitUntil(() => done.length && outages.length > 1, 'the job and the news');
    expect(await waitUntil(() => hasty.client.get('{tag}kept'), 'the hasty client')).toBe('yes');
    expect(outages.slice(0, 2)).toEqual([expect.stringMatching(/is away/), expect.stringMatching(/is back$/)]);
    await Promise.all([worker.close(), queue.close()]);
    await killed.restart();
    await cluster.healthy();
  });

  it('makes commands wait while every node is away', async () => {
    const { client } = await join();
    await client.set('kept', 'yes');
    await Promise.all(cluster.nodes.map((node) => node.signal('SIGSTOP')));
    const waiting = [client.get('kept'), client.pipeline().get('kept').exec()];
    await Promise.all(cluster.nodes.map((node) => node.kill()));
    await waitUntil(() => client.status === 'reconnecting', 'the client to notice');
    await Promise.all(cluster.nodes.map((node) => node.restart()));
    expect(await Promise.all(waiting)).toEqual(['yes', [[null, 'yes']]]);
  });
});
