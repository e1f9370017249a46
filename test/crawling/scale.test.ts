import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { ByteBudget, OverBudgetError } from '../../services/fetcher/http/byte-budget.ts';
import { PageBudget } from '../../shared/frontier/page-budget.ts';
import { getter, serveBody } from '../services/fetcher/http/servers.ts';
import { cleanEnv, runCli, tempFolder } from '../support/crawldex.ts';
import { CLI } from '../support/dist.ts';
import { startRedis } from '../support/redis.ts';
import { treeOfPages } from '../support/site.ts';
import { page, sitemap, until, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const { serve } = crawler;

test('the place of a fetcher that died under --max-pages comes free', async () => {
  const budget = new PageBudget(crawler.crawldex.redis, 'places');
  const visit = { crawl: 'a', run: 1 };
  expect([await budget.reserve(visit, '/dies', 1, 300), await budget.reserve(visit, '/next', 1, 300)]).toEqual([
    'yes',
    'wait',
  ]);
  await until(async () => (await budget.reserve(visit, '/next', 1, 60_000)) === 'yes');
  await budget.release(visit, '/next', true);
  expect(await budget.reserve(visit, '/third', 1, 300)).toBe('no');
});

test('pausing a crawl reads no URL of other hosts, and its own queue rests wherever it is', async () => {
  const crawldex = await crawler.open({ index: 'pause' });
  const [other, far] = [await serve(treeOfPages(3), crawldex), await serve(treeOfPages(3), crawldex)];
  await other.crawl();
  await crawldex.seed(far.url, { delay: 0 });
  await until(async () => (await crawldex.status()).pending === 0);
  const slow = await serve(treeOfPages(30), crawldex);
  const site = await serve({ '/': page('home', slow.url) }, crawldex);
  await crawldex.seed(site.url, { scope: 'web', allowPrivate: true, delay: 100 });
  await until(() => slow.countOf('/1') > 0);
  const monitor = await (crawldex.redis as Redis).monitor();
  onTestFinished(() => monitor.disconnect());
  const commands: string[] = [];
  monitor.on('monitor', (_, words) => commands.push(words.join(' ')));
  await crawldex.controlCrawl(site.url, 'pause');
  await until(async () => (await crawldex.status()).pending === 0);
  expect(commands.filter((command) => command.includes(`urls:${other.host}`))).toEqual([]);
  expect((await slow.indexed()).length).toBeLessThan(30);
  await crawldex.controlCrawl(site.url, 'resume');
  await until(async () => (await slow.indexed()).length === 30);
});

test('a long sitemap is admitted whole, in steps', async () => {
  const crawldex = await crawler.open({ index: 'long' });
  const site = await serve(
    (origin) => ({
      '/docs/': page('home'),
      '/sitemap.xml': sitemap(
        'url',
        ...Array.from({ length: 24_000 }, (_, at) => `${origin}/${at % 2 ? 'docs' : 'blog'}/${at}.png`),
      ),
    }),
    crawldex,
  );
  expect((await site.crawl({}, '/docs/')).skipped).toEqual({ 'not-a-page': 12_000 });
  expect((await site.why('/sitemap.xml')).reason).toContain('24000 pages, 12000 of those in scope');
});

test('responses share a budget of bytes, in which the oldest always has room', async () => {
  const site = await serveBody('x'.repeat(5000), { 'content-type': 'text/plain' });
  const [budget, get] = [new ByteBudget(1000), getter()];
  const oldest = budget.claim();
  await get(site.origin, { claim: oldest });
  expect(budget.isTight).toBe(true);
  await expect(get(site.origin, { claim: budget.claim() })).rejects.toThrow(OverBudgetError);
  oldest.release();
  expect(budget.isTight).toBe(false);
});

test('a restore passes over foreign files, and names a damaged one', async () => {
  const site = await serve(treeOfPages(3), await crawler.open({ index: 'foreign' }));
  await site.crawl();
  const root = join(crawler.folder, 'objects/foreign');
  for (const folder of ['crawls', 'raw', 'settings', 'contents']) {
    mkdirSync(join(root, folder), { recursive: true });
    for (const name of ['.DS_Store', 'Thumbs.db', 'notes.json', '._x.json.gz'])
      writeFileSync(join(root, folder, name), 'junk');
  }
  const restore = async () => {
    const redis = await startRedis();
    const crawldex = await crawler.open({ index: 'foreign', redis: { url: redis.url } });
    return crawldex.reindex().finally(() => crawldex.close().then(redis.stop));
  };
  expect((await restore()).documents).toBe(3);
  const [log] = readdirSync(join(root, 'crawls')).filter((name) => /^\w+-/.test(name));
  writeFileSync(join(root, 'crawls', log), 'junk');
  await expect(restore()).rejects.toThrow(`foreign/crawls/${log} is damaged`);
});

test.skipIf(process.platform !== 'linux')('a crawl works under ulimit -v', async () => {
  const site = await serve(treeOfPages(3));
  const words = ['-c', 'ulimit -v 16000000; exec "$@"', 'sh', process.execPath, CLI, 'crawl', site.url];
  const { stdout } = await promisify(execFile)('sh', words, { env: cleanEnv(crawler.cli('limited').env) });
  expect(stdout).toMatch(/^Crawled 3 pages.*The index has 3 documents/);
});

test('pages that fail in the tokenizer are in the summary and the exit code', async () => {
  const site = await serve(treeOfPages(3));
  const folder = tempFolder();
  onTestFinished(folder.remove);
  // Without WebAssembly on its threads, the stemmer cannot load.
  const hook = join(folder.path, 'hook.cjs');
  writeFileSync(
    hook,
    "if (!require('node:worker_threads').isMainThread) WebAssembly.Instance = function () { throw new Error('no room'); };",
  );
  const { env } = crawler.cli('unreadable');
  const { code, stdout, stderr } = await runCli(['--json', 'crawl', site.url], {
    env: { ...env, NODE_OPTIONS: `--require ${hook}` },
  });
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { pages: 0, failed: { unreadable: 3 } }]);
  expect(stderr).toContain('could not be read: no room');
});
