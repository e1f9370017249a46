import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CRASH_POINTS, refreshThroughFault } from '../faults/crashes.ts';
import { FAST, FAST_FLAGS, picture, STAGES, seededRandom, startTrial, whole } from '../faults/trial.ts';
import { waitUntil } from '../support/processes.ts';
import { startRedis, type TestRedis } from '../support/redis.ts';

const LONG = { timeout: 300_000 };
let redis: TestRedis;
beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis.stop());

describe.each([
  ['killed', 'SIGKILL', CRASH_POINTS],
  ['frozen past its lock', 'SIGSTOP', CRASH_POINTS.filter(({ when }) => when === 'before')],
])('a stage that is %s', (_, signal, points) => {
  test.concurrent.for(points)('the $stage, $when $write', LONG, async (point, { expect, onTestFinished }) => {
    const trial = await startTrial(redis);
    onTestFinished(trial.stop);
    const expected = await refreshThroughFault(trial, point, signal);
    expect(await trial.outcome()).toEqual(whole(expected));
  });
});

test.concurrent.for([
  ['crawl', 'CrawlStore.save after'],
  ['crawl', 'UrlStore.update after'],
  ['crawl', 'Queues.addHosts before'],
  ['crawl', 'Ledger.forgetBatch before'],
  ['crawl', 'Ledger.forgetBatch after'],
  ['reindex', 'Catalog.startBuilding after'],
  ['reindex', 'Ledger.complete before'],
  ['reindex', 'Catalog.switchTo before'],
  ['reindex', 'Catalog.switchTo after'],
])('%s is killed at %s, and run again', LONG, async ([command, point], { expect, onTestFinished }) => {
  const trial = await startTrial(redis);
  onTestFinished(trial.stop);
  await trial.undisturbed();
  await trial.crawlOnce();
  if (command === 'crawl') trial.revise();
  const args = command === 'crawl' ? ['crawl', trial.site.url, ...FAST_FLAGS] : ['reindex'];
  expect((await trial.runWithFault(args, `${point} 1 SIGKILL`).ended).signal).toBe('SIGKILL');
  expect((await trial.run(args).ended).code).toBe(0);
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
});

test('two processes of each stage are killed and stopped at seeded moments', LONG, async () => {
  const trial = await startTrial(redis, { size: 1200, pageMs: 60 });
  onTestFinished(trial.stop);
  const crawldex = await trial.open();
  const workers = [...STAGES, ...STAGES].map((stage) => ({ stage, cli: trial.run(['worker', stage]) }));
  let isDone = false;
  const crawl = crawldex.seedAndWait(trial.site.url, FAST).finally(() => {
    isDone = true;
  });
  const random = seededRandom(11);
  let stops = 0;
  for (; !isDone && stops < 25; stops++) {
    await sleep(300 + 1200 * random());
    const worker = workers[Math.floor(random() * workers.length)];
    await worker.cli.stop(random() < 0.75 ? 'SIGKILL' : 'SIGTERM');
    worker.cli = trial.run(['worker', worker.stage]);
  }
  await crawl;
  expect(stops).toBeGreaterThan(8);
  await waitUntil(async () => !(await crawldex.status()).pending, 'what killed workers left behind');
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
});

test('crawl with its own Redis is killed again and again', LONG, async () => {
  const trial = await startTrial({ url: '' }, { size: 800, pageMs: 30, peace: redis });
  onTestFinished(trial.stop);
  const args = ['crawl', trial.site.url, ...FAST_FLAGS];
  const random = seededRandom(3);
  for (let kills = 0; kills < 6; kills++) {
    const cli = trial.run(args);
    const enough = trial.site.requests.length + 10 + 100 * random();
    await waitUntil(() => trial.site.requests.length > enough, 'the crawl to go on');
    expect((await cli.stop()).signal).toBe('SIGKILL');
  }
  expect((await trial.run(args).ended).code).toBe(0);
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
});

test('queries stay whole while two indexers commit, merge and collect', LONG, async () => {
  const trial = await startTrial(redis);
  onTestFinished(trial.stop);
  const [writer, reader] = [await trial.open(), await trial.open()];
  const documents = (round: number) =>
    Array.from({ length: 60 }, (_, id) => ({ id: `d${id}`, text: `harbour round${round}` }));
  await writer.add(documents(0));
  let isDone = false;
  const writing = (async () => {
    for (let round = 1; round <= 12; round++) {
      // An indexer that ends alone collects every retired segment at once.
      const other = await trial.open();
      const all = documents(round);
      await Promise.all([0, 20, 40].map((from) => (from ? other : writer).add(all.slice(from, from + 20))));
      await other.close();
    }
    await writer.close();
  })().finally(() => {
    isDone = true;
  });
  const seen = new Set<string>();
  while (!isDone) {
    const { total, hits } = await reader.search('harbour', { limit: 100 });
    seen.add(`${total} ${new Set(hits.map(({ id }) => id)).size}`);
    await sleep(2);
  }
  await writing;
  expect([...seen]).toEqual(['60 60']);
  expect(new Set((await picture(await trial.open())).documents.map(({ text }) => text))).toEqual(
    new Set(['harbour round12']),
  );
});
