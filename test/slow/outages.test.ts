import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FAST_FLAGS, STAGES, startTrial, type Trial, whole } from '../faults/trial.ts';
import { type RunningCli, tempFolder } from '../support/crawldex.ts';
import { waitUntil } from '../support/processes.ts';
import { startFaultyProxy } from '../support/proxy.ts';
import { lacksRedisProgram, startRedis, type TestRedis } from '../support/redis.ts';
import { startS3 } from '../support/s3.ts';

const LONG = { timeout: 400_000 };
const SITE = { size: 400, pageMs: 40 };
const MINUTE_MS = 60_000;

let peace: TestRedis;
beforeAll(async () => {
  peace = await startRedis();
});
afterAll(() => peace.stop());

/** Does `disturb` in the middle of a crawl, which must then end well by itself. Gives what the crawl said. */
async function crawlThrough(trial: Trial, disturb: (crawl: RunningCli) => Promise<unknown>): Promise<string> {
  const crawl = trial.run(['crawl', trial.site.url, ...FAST_FLAGS]);
  await waitUntil(() => trial.site.requests.length > 100, 'the crawl to be under way');
  await disturb(crawl);
  const { code, stderr } = await crawl.ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.not.stringMatching(/\n\s+at /) });
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
  return stderr;
}

const said = (crawl: RunningCli, pattern: RegExp) => waitUntil(() => pattern.test(crawl.stderr()), `${pattern}`);

describe.skipIf(await lacksRedisProgram())('Redis', () => {
  async function setUp(options = {}) {
    const redis = await startRedis({ persistent: true, ...options });
    const trial = await startTrial(redis, { ...SITE, peace });
    onTestFinished(() => trial.stop().then(redis.stop));
    return { redis, trial };
  }

  test('is killed, and away for a minute', LONG, async () => {
    const { redis, trial } = await setUp({ password: 'open sesame', tls: true });
    const stderr = await crawlThrough(trial, () => redis.kill().then(() => sleep(MINUTE_MS).then(redis.restart)));
    expect(stderr).toMatch(/Redis/);
    expect(stderr).not.toContain('sesame');
  });

  test('freezes past every lock and lease', LONG, async () => {
    const { redis, trial } = await setUp();
    await crawlThrough(trial, () =>
      redis.signal('SIGSTOP').then(() => sleep(12_000).then(() => redis.signal('SIGCONT'))),
    );
  });

  test('is out of memory', LONG, async () => {
    const { redis, trial } = await setUp();
    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    await crawlThrough(trial, async (crawl) => {
      await client.config('SET', 'maxmemory', '1');
      await said(crawl, /OOM/);
      await sleep(8000);
      await client.config('SET', 'maxmemory', '0');
    });
  });

  test('comes back empty, and the workers rebuild the index by themselves', LONG, async () => {
    const { redis, trial } = await setUp({ persistent: false });
    await trial.crawlOnce();
    const expected = await trial.undisturbed();
    const crawldex = await trial.open();
    await crawldex.work();
    await redis.restart();
    await waitUntil(async () => (await crawldex.status()).documents === expected.documents.length, 'the rebuild');
    expect(await trial.outcome()).toEqual(whole(expected));
  });

  test('of the data folder is killed', LONG, async () => {
    const trial = await startTrial({ url: '' }, { ...SITE, peace });
    onTestFinished(trial.stop);
    await crawlThrough(trial, async () => {
      const watcher = await trial.open();
      const pid = /process_id:(\d+)/.exec(await watcher.redis.info('server'))?.[1];
      await watcher.close();
      process.kill(Number(pid), 'SIGKILL');
    });
  });
});

test('the disk is full', LONG, async ({ skip }) => {
  const disk = tempFolder();
  const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'none', disk.path]).status === 0;
  onTestFinished(() => {
    if (isMounted) spawnSync('umount', ['-l', disk.path]);
    disk.remove();
  });
  if (!isMounted) skip('it takes root to mount a small disk');
  const trial = await startTrial({ url: '', data: disk.path }, { ...SITE, peace });
  onTestFinished(trial.stop);
  await crawlThrough(trial, async (crawl) => {
    const filler = join(disk.path, 'filler');
    expect(() => writeFileSync(filler, Buffer.alloc(16 * 2 ** 20))).toThrow('ENOSPC');
    await said(crawl, /space|full/i);
    await sleep(5000);
    rmSync(filler);
  });
});

describe('S3', async () => {
  const s3 = await startS3();
  afterAll(() => s3?.stop());

  async function setUp(site = SITE) {
    const proxy = await startFaultyProxy(s3.endpoint);
    for (const [name, value] of Object.entries(s3.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, value);
    const trial = await startTrial({ url: peace.url, s3: { ...s3, endpoint: proxy.endpoint } }, site);
    onTestFinished(() => trial.stop().then(proxy.stop));
    return { trial, state: proxy.state };
  }

  test.skipIf(!s3).each([
    ['away', MINUTE_MS],
    ['failing', 10_000],
    ['slow', 10_000],
  ] as const)('is %s', LONG, async (mode, ms) => {
    const { trial, state } = await setUp();
    const stderr = await crawlThrough(trial, async () => {
      state.mode = mode;
      await sleep(ms);
      state.mode = 'well';
    });
    expect(state.spoiled).toBeGreaterThan(0);
    if (mode !== 'slow') expect(stderr).toMatch(/Waiting to try again\. Cannot/);
  });

  test.skipIf(!s3)(
    'is all that workers with their own folders share beside Redis, and SIGTERM drains them',
    LONG,
    async () => {
      const { trial } = await setUp({ size: 200, pageMs: 0 });
      const folders = tempFolder();
      onTestFinished(folders.remove);
      const workers = STAGES.map((stage) => trial.run(['worker', stage, '--data', join(folders.path, stage)]));
      expect((await trial.run(['seed', trial.site.url, '--wait', ...FAST_FLAGS]).ended).code).toBe(0);
      expect((await Promise.all(workers.map((worker) => worker.stop('SIGTERM')))).map(({ code }) => code)).toEqual([
        0, 0, 0, 0,
      ]);
      expect(readdirSync(folders.path)).toEqual([]);
      expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
    },
  );

  test.skipIf(!s3)('gives back an index of over 1,000 batches', LONG, async () => {
    const { trial } = await setUp();
    const crawldex = await trial.open();
    for (let from = 0; from < 1050; from += 10) {
      const ids = Array.from({ length: 10 }, (_, place) => `d${from + place}`);
      await Promise.all(ids.map((id) => crawldex.queueDocuments([{ id, text: 'harbour', lang: 'en' }])));
    }
    const client = new Redis(peace.url);
    await client.del(await client.keys(`crawldex:${trial.index}:*`));
    client.disconnect();
    expect(await crawldex.reindex()).toMatchObject({ documents: 1050 });
  });
});
