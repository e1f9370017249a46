import { Cluster } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { FAST, FAST_FLAGS, startTrial, whole } from '../faults/trial.ts';
import { waitUntil } from '../support/processes.ts';
import { lacksRedisProgram, startRedis, type TestRedis } from '../support/redis.ts';
import { startRedisCluster } from '../support/redis-cluster.ts';
import { html, startSite } from '../support/site.ts';

const LONG = { timeout: 400_000 };

describe.skipIf(await lacksRedisProgram())('a Redis Cluster', () => {
  let peace: TestRedis;
  beforeAll(async () => {
    peace = await startRedis();
  });
  afterAll(() => peace.stop());

  async function setUp(site: { size: number; pageMs?: number }, options = {}) {
    const cluster = await startRedisCluster(options);
    const trial = await startTrial({ url: cluster.url, cluster: true }, { ...site, shards: 12, peace });
    onTestFinished(() => trial.stop().then(cluster.stop));
    return { cluster, trial };
  }

  test('with TLS and a password answers as one shard does, after a refresh and a reindex', LONG, async () => {
    const { trial } = await setUp({ size: 200 }, { tls: true, password: 'open sesame' });
    await trial.undisturbed();
    await trial.crawlOnce();
    trial.revise();
    await trial.crawlOnce();
    const expected = whole(await trial.undisturbed());
    expect(await trial.outcome()).toEqual(expected);
    expect((await trial.run(['reindex']).ended).code).toBe(0);
    expect(await trial.outcome()).toEqual(expected);
  });

  test('holds shards and the frontier on every master', LONG, async () => {
    const { cluster, trial } = await setUp({ size: 100 });
    const sites = await Promise.all(
      Array.from({ length: 60 }, (_, number) => startSite({ '/': html(`host${number}`) })),
    );
    onTestFinished(async () => void (await Promise.all(sites.map((site) => site.stop()))));
    const crawldex = await trial.open();
    await crawldex.crawl([trial.site.url, ...sites.map(({ url }) => url)], FAST);
    const { generation } = await crawldex.freshIndex();
    const client = new Cluster([cluster.url]);
    onTestFinished(() => client.disconnect());
    await client.ping();
    const held = client.nodes('master').map(async (node) => {
      const keys = await node.keys('*');
      return {
        shards: keys.some((key) => key.includes(`:${generation}:`)),
        urls: keys.some((key) => key.includes(':urls:')),
      };
    });
    expect(await Promise.all(held)).toEqual(Array(3).fill({ shards: true, urls: true }));
  });

  test('moves each slot in use during a crawl, and holds it open for a second', LONG, async () => {
    const { cluster, trial } = await setUp({ size: 600, pageMs: 150 });
    await (await trial.open()).ensureIndex();
    const crawl = trial.run(['crawl', trial.site.url, ...FAST_FLAGS]);
    await waitUntil(() => trial.site.requests.length > 30, 'the crawl to be under way');
    const slots = await cluster.slotsInUse();
    for (const slot of slots) await cluster.moveSlot(slot, 1000);
    expect([slots.length > 3, (await crawl.ended).code, await cluster.strayKeys()]).toEqual([true, 0, []]);
    expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
  });

  test.each(['{queues}', '{control}', '{frontier0}'])('loses the master of %s during a crawl', LONG, async (key) => {
    const { cluster, trial } = await setUp({ size: 400, pageMs: 40 });
    await (await trial.open()).ensureIndex();
    const crawl = trial.run(['crawl', trial.site.url, ...FAST_FLAGS]);
    await waitUntil(() => trial.site.requests.length > 100, 'the crawl to be under way');
    // The master's last writes reach its replica first. docs/operations.md says what happens to those that do not.
    crawl.signal('SIGSTOP');
    const killed = await cluster.killMaster(key);
    crawl.signal('SIGCONT');
    expect((await crawl.ended).code).toBe(0);
    await killed.restart();
    expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
  });
});
