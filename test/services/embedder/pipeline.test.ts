import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import type { Crawldex, OpenOptions } from '../../../services/app/index.ts';
import { cliJson, library, QUIET, startCli, tempFolder } from '../../support/crawldex.ts';
import { startEndpoint } from '../../support/embedding.ts';
import { startRedis, type TestRedis } from '../../support/redis.ts';
import { html, startSite } from '../../support/site.ts';

const PATIENCE = { timeout: 60_000, interval: 50 };
const DOCUMENTS = [
  { id: 'garage', title: 'Car', text: 'The car stays here.', lang: 'en' },
  { id: 'clinic', title: 'Doctor', text: 'A doctor sees you.', lang: 'en' },
];

let server: TestRedis;
let redis: Redis;
let endpoint: Awaited<ReturnType<typeof startEndpoint>>;
let folder: ReturnType<typeof tempFolder>;
let index = '';
let opened: Crawldex[] = [];

beforeAll(async () => {
  server = await startRedis();
  redis = new Redis(server.url);
});
afterAll(async () => {
  redis.disconnect();
  await server.stop();
});
beforeEach(async () => {
  [endpoint, folder, opened] = [await startEndpoint(), tempFolder(), []];
  index = `meaning-${crypto.randomUUID()}`;
});
afterEach(async () => {
  await Promise.all(opened.map((crawldex) => crawldex.close()));
  await endpoint.stop();
  folder.remove();
});

async function open(options: OpenOptions = {}): Promise<Crawldex> {
  const crawldex = await library.Crawldex.open({
    data: folder.path,
    index,
    redis: { url: server.url },
    threads: 1,
    log: QUIET,
    ...options,
  });
  opened.push(crawldex);
  return crawldex;
}

const model = (name = 'words') => ({ semantic: { model: name, url: endpoint.url } });
const keys = (pattern: string) => redis.keys(`crawldex:${index}:${pattern}`);
const found = async (crawldex: Crawldex, query: string) => (await crawldex.search(query)).hits.map(({ id }) => id);
const storedVectors = () =>
  readdirSync(join(folder.path, 'objects', index, 'vectors'), { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile(),
  );

test('an index without a model has four queues, and gets vectors for what it holds when it is given one', async () => {
  const crawldex = await open();
  await crawldex.add(DOCUMENTS);
  expect(Object.keys((await crawldex.status()).queues)).toEqual(['fetch', 'clean', 'tokenize', 'index']);
  expect(await found(crawldex, 'automobile')).toEqual([]);
  await expect(crawldex.search('car', { mode: 'meaning' })).rejects.toThrow(/no vectors.*--semantic/);

  await crawldex.add([], model());
  expect(await crawldex.status()).toMatchObject({
    model: 'words',
    pending: 0,
    queues: { embed: { done: 2, workers: 1 } },
  });
  expect(await found(crawldex, 'automobile')).toEqual(['garage']);
  expect((await crawldex.search('automobile', { mode: 'words' })).total).toBe(0);
  expect((await crawldex.search('automobile', { match: 'all' })).total).toBe(0);
});

test('words are searchable while the embedder is held up', async () => {
  const crawldex = await open(model());
  await crawldex.add([]);
  let release = (): void => {};
  const waiting = new Promise<undefined>((resolve) => {
    release = () => resolve(undefined);
  });
  endpoint.intercept = (input) => (input.some((text) => text.includes('stays')) ? waiting : undefined);
  const adding = crawldex.add(DOCUMENTS);
  await vi.waitFor(async () => expect(await found(crawldex, 'car')).toEqual(['garage']), PATIENCE);
  expect((await crawldex.status()).queues.embed?.backlog).toBe(2);
  expect((await crawldex.verify()).damage).toEqual([]);
  release();
  await adding;
  expect(await found(crawldex, 'physician')).toEqual(['clinic']);
});

test('a refresh embeds only the passages that changed, and a page that is gone leaves no vectors', async () => {
  const page = (price: string) =>
    html(
      `<h1>Guide</h1><h2 id="a">Parking</h2><p>Leave the car behind the hall.</p><h2 id="b">Prices</h2><p>A ticket is ${price} pounds a day.</p><a href="/old">Older notes</a>`,
    );
  const site = await startSite({
    '/': page('five'),
    '/old': html('<p>The doctor is a doctor.</p>', '<title>Doctor</title>'),
  });
  const crawldex = await open(model());
  await crawldex.crawl(site.url, { delay: 0, render: 'never' });
  expect(await found(crawldex, 'physician')).toEqual([`${site.url}old`]);
  expect(storedVectors()).toHaveLength(2);
  await crawldex.close();

  Object.assign(site.pages, { '/': page('nine'), '/old': { status: 410 } });
  endpoint.embedded = [];
  const later = await open();
  await later.crawl(site.url, { delay: 0, render: 'never', allowRemovals: true });
  await site.stop();
  expect(endpoint.embedded).toEqual([expect.stringMatching(/Prices\nA ticket is nine/)]);
  expect(await found(later, 'physician')).toEqual([]);
  expect(storedVectors()).toHaveLength(1);
});

test('neither a reindex nor the loss of Redis embeds anything again, not even a text that was replaced', async () => {
  const crawldex = await open(model());
  const filler = Array.from({ length: 30 }, (_, at) => ({ id: `note${at}`, text: `Note number ${at}.`, lang: 'en' }));
  await crawldex.add([...filler, { id: 'garage', text: 'An older text.', lang: 'en' }]);
  await crawldex.add(DOCUMENTS);
  endpoint.embedded = [];
  await crawldex.reindex();
  await crawldex.close();
  await redis.del(await keys('*'));

  const restored = await open();
  await restored.reindex();
  expect(endpoint.embedded).toEqual([]);
  expect(await found(restored, 'automobile')).toEqual(['garage']);
  expect((await restored.verify()).damage).toEqual([]);
});

test('after a kill the next command goes on, and keeps what was stored', async () => {
  const documents = Array.from({ length: 80 }, (_, at) => ({ id: `d${at}`, text: `Record number ${at}.`, lang: 'en' }));
  const file = join(folder.path, 'documents.jsonl');
  writeFileSync(file, [...documents, ...DOCUMENTS].map((document) => JSON.stringify(document)).join('\n'));
  const [where, env] = [['--data', folder.path, '--index', index], { REDIS_URL: server.url }];
  endpoint.intercept = (input) =>
    input.some((text) => text.includes('number 79')) ? new Promise(() => {}) : undefined;
  const command = startCli([...where, 'import', file, '--semantic-model', 'words', '--semantic-url', endpoint.url], {
    env,
  });
  await vi.waitFor(() => expect(storedVectors().length).toBeGreaterThanOrEqual(32), PATIENCE);
  await command.stop();

  const kept = storedVectors().length;
  [endpoint.intercept, endpoint.embedded] = [undefined, []];
  const crawldex = await open();
  await crawldex.work(['indexer', 'embedder']);
  await vi.waitFor(async () => expect((await crawldex.status()).pending).toBe(0), PATIENCE);
  expect(endpoint.embedded).toHaveLength(82 - kept);
  expect((await crawldex.verify()).damage).toEqual([]);
  expect((await cliJson([...where, 'search', 'physician', '--mode', 'meaning'], { env })).hits[0].id).toBe('clinic');
});

test('verify finds vectors that are damaged or missing, and a reindex mends them from the object store', async () => {
  const crawldex = await open(model());
  await crawldex.add(DOCUMENTS);
  for (const key of await keys('{vectors*:vectors')) {
    if (await redis.hexists(key, 'garage')) await redis.hset(key, 'garage', 'not vectors');
    await redis.hdel(key, 'clinic');
  }
  expect((await crawldex.verify()).damage).toEqual([
    { problem: expect.stringMatching(/vectors of 2 documents/), remedy: expect.stringMatching(/reindex/) },
  ]);
  endpoint.embedded = [];
  await crawldex.reindex();
  expect([(await crawldex.verify()).damage, endpoint.embedded]).toEqual([[], []]);
});

test('another model embeds all again, a reader follows it, and turning it off frees Redis', async () => {
  const [crawldex, reader] = [await open(model()), await open()];
  await crawldex.add(DOCUMENTS);
  expect(await found(reader, 'automobile')).toEqual(['garage']);
  const before = await keys('{vectors*');
  endpoint.embedded = [];
  await crawldex.add([], model('other'));
  expect(endpoint.embedded.filter((text) => /car stays|doctor sees/.test(text))).toHaveLength(2);
  expect(await redis.exists(before)).toBe(0);
  expect((await reader.status()).model).toBe('other');
  expect(await found(reader, 'automobile')).toEqual(['garage']);

  await crawldex.add([], { semantic: false });
  expect([await keys('{vectors*'), (await reader.status()).model]).toEqual([[], undefined]);
  expect(await found(reader, 'automobile')).toEqual([]);
});

test('a batch that the model refuses waits for a retry, and search goes on by words while the model is away', async () => {
  const crawldex = await open(model());
  await crawldex.add([]);
  endpoint.intercept = () => ({ status: 401, body: '{"error":{"message":"Bad key"}}' });
  await expect(crawldex.add(DOCUMENTS)).rejects.toThrow(/words only.*crawldex retry.*401.*Bad key/);
  expect((await crawldex.status()).queues.embed?.failed).toBe(2);
  const result = await crawldex.search('car');
  expect([result.hits[0].id, result.mode]).toEqual(['garage', undefined]);
  await expect(crawldex.search('car', { mode: 'meaning' })).rejects.toThrow(/401/);

  endpoint.intercept = undefined;
  expect(await crawldex.retry()).toEqual({ retried: 2, failed: 0 });
  expect(await found(await open(), 'automobile')).toEqual(['garage']);
});
