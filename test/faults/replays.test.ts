// Jobs that come twice, late or never, and a Redis that has lost everything.
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { waitUntil } from '../support/processes.ts';
import { startRedis, type TestRedis } from '../support/redis.ts';
import { FAST, firstEdition, picture, startTrial, type Trial, whole } from './trial.ts';

let redis: TestRedis;
let client: Redis;
let trial: Trial;
beforeEach(async () => {
  redis = await startRedis();
  client = new Redis(redis.url);
  trial = await startTrial(redis);
});
afterEach(async () => {
  await trial.stop();
  client.disconnect();
  await redis.stop();
});

const folderOf = (name = '') => join(trial.data, 'objects', trial.index, name);
const rawFiles = () => readdirSync(folderOf('raw')).map((name) => folderOf(`raw/${name}`));
const settled = (crawldex) => waitUntil(async () => !(await crawldex.status()).pending, 'the queues to empty');

test('old batches that arrive again, twice each, undo no change and no delete', async () => {
  await trial.crawlOnce();
  const old = rawFiles().map((path) => readFileSync(path));
  trial.revise();
  const crawldex = await trial.open();
  await crawldex.crawl(trial.site.url, FAST);
  await crawldex.delete({ ids: [`${trial.site.origin}/7`] });
  const expected = await picture(crawldex);

  const { objects, ledger, queues } = crawldex.stores.batches;
  for (const [place, bytes] of old.entries()) {
    await objects.put(`${trial.index}/raw/late${place}.warc.gz`, bytes);
    const entries = await ledger.enter({
      batch: `late${place}`,
      bytes: bytes.length,
      records: 1,
      runs: [],
      origin: 'replayed',
    });
    for (const queue of ['clean', 'clean', 'tokenize', 'index']) await queues.addBatches(queue, entries);
  }
  await settled(crawldex);
  expect(await trial.outcome()).toEqual(whole(expected));
  expect((await crawldex.why(`${trial.site.origin}/7`)).fate).toBe('deleted');
});

test('batches whose jobs are lost are queued again', async () => {
  const crawldex = await trial.open();
  await crawldex.work(['fetcher', 'cleaner']);
  const crawl = crawldex.seedAndWait(trial.site.url, FAST);
  await waitUntil(async () => (await crawldex.status()).queues.tokenize.backlog >= 40, 'the pages to be cleaned');
  await (await crawldex.stores.batches.queues.get('tokenize')).drain();
  await crawldex.work();
  await crawl;
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
});

test('reindex brings everything back from the object store alone, and a refresh then finds nothing new', async () => {
  await trial.crawlOnce();
  trial.revise();
  const before = await trial.open({ analysis: { stemming: false }, index: 'beside' });
  await before.add([{ id: 'a', text: 'tides' }]);
  await before.close();
  const crawldex = await trial.open();
  await crawldex.crawl(trial.site.url, FAST);
  await crawldex.add([
    { id: 'kept', text: 'harbour notes' },
    { id: 'dropped', text: 'harbour gossip' },
  ]);
  await crawldex.delete({ ids: ['dropped'] });
  const expected = await picture(crawldex);
  await crawldex.close();

  await client.flushall();
  const requests = trial.site.requests.length;
  expect((await trial.run(['search', 'harbour']).ended).stderr).toContain('"crawldex reindex" brings it back');
  expect((await trial.run(['reindex']).ended).code).toBe(0);
  expect(await trial.outcome()).toEqual(whole(expected));
  expect(trial.site.requests.length).toBe(requests);

  const restored = await trial.open();
  expect((await restored.crawls()).crawls).toMatchObject([{ seed: trial.site.url, options: FAST }]);
  expect((await trial.run(['crawls']).ended).stdout).toMatch(/finished(?![\s\S]*no page)/i);
  const refresh = await restored.crawl(trial.site.url, FAST);
  expect(refresh.unchanged).toBe(refresh.pages);
  expect(await picture(restored)).toEqual(expected);

  const beside = await trial.open({ index: 'beside' });
  await beside.reindex();
  const totals = await Promise.all(
    ['tides', 'tide'].map(async (word) => (await beside.search(word, { match: 'all' })).total),
  );
  expect(totals).toEqual([1, 0]);
});

test('search answers whole throughout a reindex, which takes in what is added meanwhile', async () => {
  await trial.crawlOnce();
  const reader = await trial.open();
  const { total } = await reader.search('harbour');
  const writer = await trial.open({ shards: 3 });
  let isDone = false;
  const rebuilt = writer.reindex().finally(() => {
    isDone = true;
  });
  await waitUntil(async () => isDone || (await reader.status()).reindexing, 'the rebuild to begin');
  const added = writer.add([{ id: 'meanwhile', text: 'latecomer' }]);
  const totals = new Set();
  await waitUntil(async () => totals.add((await reader.search('harbour')).total) && isDone, 'the rebuild');
  await Promise.all([rebuilt, added]);
  expect([...totals]).toEqual([total]);
  await waitUntil(async () => (await reader.search('latecomer')).total === 1, 'the new document');
  expect(readdirSync(folderOf('settings'))).toHaveLength(1);
});

test('refreshes of a site that keeps changing grow neither store', async () => {
  const sizes = [];
  for (let round = 0; round < 8; round++) {
    for (const [path, page] of Object.entries(firstEdition(40)))
      trial.site.pages[path] = page.replace('<p>', `<p>round${round} `);
    await trial.crawlOnce();
    const files = readdirSync(folderOf(), { recursive: true }).map((name) => statSync(folderOf(name)));
    const keys = (await client.keys('*')).filter((key) => !key.includes('{queues}'));
    const usage = await Promise.all(keys.map((key) => client.memory('USAGE', key, 'SAMPLES', 0)));
    const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
    sizes.push({ objects: sum(files.filter((file) => file.isFile()).map(({ size }) => size)), redis: sum(usage) });
  }
  expect(sizes[7].objects).toBeLessThan(1.5 * sizes[0].objects);
  expect(sizes[7].redis).toBeLessThan(2 * sizes[0].redis);
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
});

test('verify names a damaged or missing raw batch, and reindex keeps the old index rather than lose pages', async () => {
  await trial.crawlOnce();
  const [damaged, missing] = rawFiles();
  const bytes = readFileSync(damaged);
  writeFileSync(damaged, Buffer.from(bytes).fill(7, 60, 80));
  const kept = readFileSync(missing);
  rmSync(missing);
  const { code, stdout } = await trial.run(['verify']).ended;
  expect(code).toBe(1);
  expect(stdout).toMatch(/raw\/.*damaged[\s\S]*Restore it from a backup/);
  expect(stdout).toMatch(/is missing from/);

  const expected = await trial.undisturbed();
  writeFileSync(missing, kept);
  expect(await trial.run(['reindex']).ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The old index is kept'),
  });
  expect(await picture(await trial.open())).toEqual(expected);
  writeFileSync(damaged, bytes);
  expect((await trial.run(['reindex']).ended).code).toBe(0);
  expect(await trial.outcome()).toEqual(whole(expected));
});

test('a damaged index gives an error and no hits, verify names it, and reindex mends it', async () => {
  await trial.crawlOnce();
  const { generation } = await (await trial.open()).freshIndex();
  const keys = await client.keys(`crawldex:${trial.index}:${generation}:*seg*`);
  expect(keys.length).toBeGreaterThan(0);
  for (const [field, value] of Object.entries(await client.hgetallBuffer(keys[0]))) {
    value[value.length >> 1] ^= 1;
    await client.hset(keys[0], field, value);
  }
  expect(await trial.run(['search', 'harbour']).ended).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('reindex'),
  });
  expect(await trial.run(['verify']).ended).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('crawldex reindex'),
  });
  expect((await trial.run(['reindex']).ended).code).toBe(0);
  expect(await trial.outcome()).toEqual(whole(await trial.undisturbed()));
});

test('a document that hangs the tokenizer is set aside, and the rest of its batch goes in', async () => {
  const endless = { type: 'patternreplace', pattern: '(a+)+b', replacement: '' };
  const analyzers = [{ name: 'Slow', charFilters: [endless], tokenizer: { type: 'standard' } }];
  const schema = { analyzers, fields: [{ regex: '.+', analyzer: 'Slow' }] };
  const crawldex = await trial.open({ analysis: { schema }, documentTimeout: 3 });
  const summary = await crawldex.add(
    ['first', 'a'.repeat(80), 'third'].map((text, id) => ({ id: String(id), text, lang: 'en' })),
  );
  expect(summary).toMatchObject({ added: 2, failed: 1, problems: [{ place: '1', reason: 'it took over 3 s' }] });
  expect(await crawldex.why('1')).toMatchObject({ fate: 'unreadable', searchable: false });
  expect(await crawldex.status()).toMatchObject({ documents: 2, failed: 1, pending: 0 });
  await crawldex.add([{ id: '1', text: 'second' }]);
  expect(await crawldex.status()).toMatchObject({ documents: 3, failed: 0 });
});

test('many that make the index at once make one, and none takes it for lost', async () => {
  const lines = [];
  const crawldex = await trial.open({ log: { info: (line) => lines.push(line), warn: (line) => lines.push(line) } });
  const { objects } = crawldex.stores.batches;
  const list = objects.list.bind(objects);
  let calls = 0;
  // All but the first look at the object store only after the first has stored its document.
  objects.list = async function* (prefix) {
    if (prefix.endsWith('/settings/') && calls++) await waitUntil(() => rawFiles().length, 'the first document');
    yield* list(prefix);
  };
  await Promise.all(['a', 'b', 'c'].map((id) => crawldex.queueDocuments([{ id, text: 'harbour' }])));
  expect(lines).toEqual([]);
  expect(await crawldex.status()).toMatchObject({ pending: 3, reindexing: false });
});
