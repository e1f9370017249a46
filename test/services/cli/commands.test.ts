import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cliJson, runCli, tempFolder } from '../../support/crawldex.ts';
import { startRedis, type TestRedis } from '../../support/redis.ts';
import { html, links, type Site, startSite } from '../../support/site.ts';

const folder = tempFolder();
let redis: TestRedis;
let site: Site;
const options = (index: string, input?: string | Uint8Array) => ({
  cwd: folder.path,
  env: { REDIS_URL: redis.url, CRAWLDEX_INDEX: index },
  input,
});

beforeAll(async () => {
  redis = await startRedis();
  site = await startSite({
    '/': html(`<p>Harbour office</p>${links('/tides', '/red', '/gone', '/logo.png')}`),
    '/tides': html('<p>Printed tide tables are sold at the harbour.</p>', '<title>Tides</title>'),
    '/red': html('<p>A \x1b[31m\u009b2J buoy in the harbour</p>', '<title>\x1b]0;owned\x07Buoy</title>'),
  });
});
afterAll(async () => {
  await Promise.all([redis.stop(), site.stop()]);
  folder.remove();
});

describe('after a crawl', () => {
  let crawl: Awaited<ReturnType<typeof runCli>>;
  beforeAll(async () => {
    crawl = await runCli(['crawl', site.url], options('site'));
  });

  test('the summary groups causes and says what to run next', () => {
    expect(crawl.code).toBe(0);
    expect(crawl.stdout).toMatch(
      /^Crawled 3 pages[\s\S]*Skipped:\n +1 +media[\s\S]*Failed:\n +1 +not found[\s\S]*crawldex search/,
    );
  });

  test('search gives the documented JSON', async () => {
    const url = `${site.origin}/tides`;
    const result = await cliJson(['search', 'tide', 'tables'], options('site'));
    expect(result).toMatchObject({ query: 'tide tables', total: 1, corrected: null, relaxed: false });
    expect(result.hits).toMatchObject([{ id: url, url, title: 'Tides', lang: 'en' }]);
    expect(result.hits[0].highlights.map(([from, to]) => result.hits[0].snippet.slice(from, to))).toEqual([
      'tide',
      'tables',
    ]);
  });

  test('an exclusion needs no quotes, and a mistyped flag is no query', async () => {
    expect((await cliJson(['search', 'harbour', '-buoy', '-tide'], options('site'))).total).toBe(1);
    expect((await cliJson(['search', 'harbour', '-Vessel'], options('site'))).total).toBe(3);
    expect(await runCli(['search', 'harbour', '--limt', '3'], options('site'))).toMatchObject({ code: 2, stdout: '' });
  });

  test("a page's control codes reach no terminal", async () => {
    for (const args of [
      ['search', 'buoy'],
      ['search', 'buoy', '--json'],
    ]) {
      const { stdout } = await runCli(args, options('site'));
      expect(stdout).toContain('Buoy');
      expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    }
  });

  test('status counts documents and failures, and nothing is pending', async () => {
    const status = await cliJson(['status'], options('site'));
    expect(status).toMatchObject({ documents: 3, pending: 0, failed: 1, queues: { index: { done: 3, workers: 0 } } });
    expect(Math.min(status.indexBytes, status.storedBytes, status.rawBytes)).toBeGreaterThan(0);
  });

  test.each(['jsonl', 'warc'])('export as %s and import give the same documents', async (format) => {
    const { bytes } = await runCli(['export', '--format', format], options('site'));
    expect(await cliJson(['import', '-'], options(format, bytes))).toMatchObject({ added: 3, failed: 0 });
    const [before, after] = await Promise.all(['site', format].map((index) => cliJson(['export'], options(index))));
    expect(new Set(after)).toEqual(new Set(before));
  });
});

test('a table is imported with a map, and its unread dates are counted', async () => {
  const table = 'Nr;Label;Preis;Datum\n007;Teekanne;4,50;bald\n';
  const flags = ['--format', 'csv', '--map', 'id=Nr,title=Label', '--map', 'price=Preis'];
  const { stdout, stderr } = await runCli(['import', '-', ...flags], options('table', table));
  expect(stdout).toContain('1 added, 0 replaced. 1 date could not be read.');
  expect(stderr).toContain('Warning: standard input, line 2: the date "bald"');
  const { hits } = await cliJson(['search', 'teekanne'], options('table'));
  expect(hits).toMatchObject([{ id: '007', fields: { price: 4.5 } }]);
});

describe('after an import of lines', () => {
  const LINES = 'il fait beau et chaud\nil fait chaud et beau\nchaud chaud chaud macao\nchaud chaud chaud chocolat\n';
  const importLines = (index: string, ...flags: string[]) =>
    cliJson(['import', '-', '--format', 'lines', '--lang', 'fr', ...flags], options(index, LINES));
  beforeAll(() => importLines('lines'));

  test('the plain set, idf and stop words are those of the four lines', async () => {
    const { hits } = await cliJson(['search', 'il chaud', '--rank', 'none'], options('lines'));
    expect(hits.map(({ id }) => id)).toEqual(['0', '1']);
    expect((await runCli(['term', 'chocolat'], options('lines'))).stdout).toMatch(/df +1\nidf +1\.3862943611/);
    expect((await runCli(['terms', '--max-idf', '0.1'], options('lines'))).stdout).toBe('chaud\n');
  });

  test('eval and a TREC run read files in BEIR layout', async () => {
    writeFileSync(join(folder.path, 'queries.jsonl'), '{"_id": "q", "text": "macao"}\n');
    writeFileSync(join(folder.path, 'qrels.tsv'), 'query-id\tcorpus-id\tscore\nq\t2\t1\n');
    const files = ['--queries', 'queries.jsonl'];
    expect(await cliJson(['eval', ...files, '--qrels', 'qrels.tsv'], options('lines'))).toMatchObject({ ndcgAt10: 1 });
    expect((await runCli(['search', ...files, '--format', 'trec'], options('lines'))).stdout).toMatch(/^q Q0 2 1 /);
    expect(await cliJson(['search', ...files], options('lines'))).toEqual([
      { query: 'q', id: '2', rank: 1, score: expect.any(Number) },
    ]);
  });

  test('the same ids replace, a prefix keeps files apart, and delete removes', async () => {
    await importLines('twice');
    expect(await importLines('twice')).toMatchObject({ added: 0, replaced: 4, documents: 4 });
    expect(await importLines('twice', '--id-prefix', 'b:')).toMatchObject({ added: 4, replaced: 0, documents: 8 });
    expect(await cliJson(['delete', '0', 'b:1', 'none'], options('twice'))).toEqual({ deleted: 2 });
    expect(await cliJson(['status'], options('twice'))).toMatchObject({ documents: 6 });
    expect(await cliJson(['delete', '-', '1'], options('twice', 'b:0\r\n\r\nb:2\r\n'))).toEqual({ deleted: 3 });
    expect(await cliJson(['delete', '-'], options('twice', ''))).toEqual({ deleted: 0 });
  });

  test('other analysis asks for a reindex, and holds only after it', async () => {
    await importLines('changed');
    writeFileSync(join(folder.path, 'exact.yaml'), 'analysis:\n  stemming: false\n');
    const changed = ['--config', 'exact.yaml'];
    const refused = await runCli(['import', '-', '--format', 'lines', ...changed], options('changed', 'more'));
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('crawldex reindex') });
    const search = ['search', 'chocolats', '--match', 'all'];
    expect(await runCli([...search, ...changed], options('changed'))).toMatchObject({
      stdout: expect.stringMatching(/^1 hit/),
      stderr: expect.stringContaining('crawldex reindex'),
    });
    await cliJson(['reindex', ...changed], options('changed'));
    expect(await runCli(search, options('changed'))).toMatchObject({ stdout: 'No hits\n', stderr: '' });
  });
});

test('analyze reads a file in the encoding that is named', async () => {
  const args = ['analyze', '--file', '-', '--encoding', 'windows-1251'];
  const input = Uint8Array.of(0xe4, 0xe0);
  expect(await cliJson(args, options('none', input))).toMatchObject([{ token: 'да' }]);
  expect(await cliJson([...args, '--top', '1'], options('none', input))).toEqual([{ word: 'да', count: 1 }]);
});

test('analyze needs no Redis, and writes PreAnalyzed JSON as Solr reads it', async () => {
  const analyzers = [{ name: 'Lower', tokenizer: { type: 'standard' }, filters: [{ type: 'lowercase' }] }];
  writeFileSync(
    join(folder.path, 'schema.json'),
    `\ufeff${JSON.stringify({ analyzers, fields: [{ regex: '.+', analyzer: 'Lower' }] })}`,
  );
  const args = [
    'analyze',
    'Ignorance extends Bliss.',
    '--schema',
    'schema.json',
    '--field',
    'a',
    '--format',
    'preanalyzed',
    '--stored',
  ];
  expect((await runCli(args, { cwd: folder.path, env: { REDIS_URL: 'redis://127.0.0.1:1' } })).stdout).toBe(
    '{"v":"1","str":"Ignorance extends Bliss.","tokens":[{"t":"ignorance","s":0,"e":9,"i":1},{"t":"extends","s":10,"e":17,"i":1},{"t":"bliss","s":18,"e":23,"i":1}]}\n',
  );
});
