import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { QueryLog } from '../../../shared/query-log/query-log.ts';
import { connectRedis } from '../../../shared/redis/connect.ts';
import { folderWith } from '../../shared/text-files/files.ts';
import { CLI } from '../../support/dist.ts';
import { startRedis } from '../../support/redis.ts';

const redis = await startRedis();
afterAll(redis.stop);
const env = { ...process.env, REDIS_URL: redis.url };

function crawldex(cwd: string, line: string, input = ''): Promise<{ code: unknown; out: string; err: string }> {
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [CLI, ...line.split(' ')], { cwd, env }, (error, out, err) =>
      resolve({ code: error?.code ?? 0, out, err }),
    );
    child.stdin.end(input);
  });
}

test('logs report keeps formulas out of CSV files and control codes out of the terminal', async () => {
  const queries = ['=SUM(1,"2")', 'a;@b', '\x1b[2Jred'];
  const folder = folderWith({ log: `${queries.map((query) => `09:00:00\tu\t[${query}]\t1 1\turl\n`).join('')}junk\n` });
  const { code, out, err } = await crawldex(folder, 'logs report log --out csv --drop 1,2,a --replace b=sum');
  expect(code).toBe(0);
  expect(out).toContain('3 searches by 1 user');
  expect(out).not.toContain('\x1b');
  expect(err).toContain('log, line 4: expected 5 or 6 columns');
  const csv = (name: string) => readFileSync(join(folder, 'csv', `${name}.csv`), 'utf8');
  expect(csv('queries')).toBe(`\ufeffquery,count\n"'=SUM(1,""2"")",1\n"a;'@b",1\n [2Jred,1\n`);
  expect(csv('keywords')).toBe('\ufeffword,count\nsum,2\n2jred,1\n');
});

test("logs report reads the search page's own log", async () => {
  const client = await connectRedis({ url: redis.url, cluster: false });
  const log = new QueryLog(client, 'crawldex:logged');
  log.recordQuery({ visitor: 'v', query: 'tides', total: 0 });
  await log.flush();
  client.disconnect();
  const { out } = await crawldex(folderWith({}), 'logs report --index logged --json');
  expect(JSON.parse(out)).toMatchObject({ rows: 1, users: 1, noHits: [{ query: 'tides', count: 1 }] });
});

test('graph common can leave its partitions to worker graph', async () => {
  const cwd = folderWith({});
  const worker = spawn(process.execPath, [CLI, 'worker', 'graph'], { cwd, env, stdio: 'ignore' });
  onTestFinished(() => void worker.kill('SIGKILL'));
  const line = 'graph common - --min 2 --format adjacency --threads 0';
  expect(await crawldex(cwd, line, 'A:B,C,D\nB:C,D\nE:B,C\n')).toMatchObject({ code: 0, out: 'A\tB\t2\nA\tE\t2\n' });
  worker.kill();
  expect(await once(worker, 'exit')).toEqual([0, null]);
});

test("the graph commands read the index's own links", async () => {
  const page = (name: string, ...links: string[]) =>
    `<title>${name}</title><p>All about ${name}.</p>${links.map((to) => `<a href="${to}.html">${to}</a>`).join(' ')}`;
  const folder = folderWith({
    'site/one.html': page('one', 'tea', 'cake', 'gone'),
    'site/two.html': page('two', 'tea', 'cake', 'gone'),
    'site/tea.html': page('tea'),
    'site/cake.html': page('cake', 'tea'),
  });
  const url = (name: string) => `https://example.org/${name}.html`;
  const json = async (line: string) => JSON.parse((await crawldex(folder, `${line} --index links --json`)).out);
  await json('import site --base-url https://example.org/');
  expect(await json('graph common --min 2')).toEqual([{ a: url('one'), b: url('two'), count: 2 }]);
  expect(await json('graph top --by inlinks --limit 1')).toMatchObject([{ id: url('tea'), inlinks: 3 }]);
  expect(await json(`graph related ${url('tea')}`)).toMatchObject([{ id: url('cake') }]);
});

test('classify trains, tests and predicts, and a model in the settings labels documents', async () => {
  const rows = ['sport,goal match,a', 'sport,goal referee,a', 'food,oven flour,a', 'food,oven butter,a', 'food,goal,b'];
  const folder = folderWith({
    'rows.csv': ['topic,body,split', ...rows].join('\n'),
    'labelled.yaml': 'classifier: model.json\nindex: labelled',
    'new.jsonl': '{"id":"x","text":"butter"}',
  });
  const train = 'classify train rows.csv --label topic --text body --where split=a --out';
  expect(await crawldex(folder, `${train} rows.csv`)).toMatchObject({
    code: 2,
    err: expect.stringContaining('the input'),
  });
  expect((await crawldex(folder, `${train} model.json`)).out).toContain('2 classes, from 4 rows');
  const tested = await crawldex(folder, 'classify test model.json rows.csv --json');
  expect(JSON.parse(tested.out)).toMatchObject({ accuracy: 0.8, macroF1: 0.8 });
  expect((await crawldex(folder, 'classify predict model.json -', 'body\nreferee\n')).out).toMatch(
    /^1\tsport\t0\.\d+\n$/,
  );
  await crawldex(folder, 'import new.jsonl --config labelled.yaml');
  const labelled = await crawldex(folder, 'classify test model.json --label category --index labelled --json');
  expect(JSON.parse(labelled.out)).toMatchObject({ rows: 1, classes: [{ label: 'food', recall: 1 }] });
});
