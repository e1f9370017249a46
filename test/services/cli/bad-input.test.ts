import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runCli, tempFolder } from '../../support/crawldex.ts';
import { freePort } from '../../support/processes.ts';
import { startRedis } from '../../support/redis.ts';
import { awsEnv } from '../../support/s3.ts';
import { startSite } from '../../support/site.ts';

const folder = tempFolder();
const [redis, site, closed] = [await startRedis(), await startSite(), `127.0.0.1:${await freePort()}`];
afterAll(async () => {
  await Promise.all([redis.stop(), site.stop()]);
  folder.remove();
});
for (const [name, text] of Object.entries({
  file: '',
  'typo.yaml': 'crawl:\n  maxPage: 3\n',
  'broken.yaml': 'hosts:\n  a.example: {password: "secret\n',
  'selector.yaml': 'sites:\n  - {match: "*", content: "main >>> ["}\n',
})) {
  writeFileSync(join(folder.path, name), text);
}

const noS3 = { ...awsEnv(), S3_ENDPOINT: `http://${closed}` };

test.each([
  ['a malformed URL', ['crawl', 'http://'], {}, 2, /"http:\/\/" is not a URL/],
  ['another scheme', ['crawl', 'ftp://127.0.0.1/'], {}, 2, /http:\/\/ or https:\/\//],
  ['no URL', ['crawl'], {}, 2, /Name a URL/],
  ['an empty list of seeds', ['crawl', '--seeds', 'file'], {}, 2, /file holds no URL/],
  ['a wrong number', ['crawl', site.url, '--max-pages', 'ten'], {}, 2, /--max-pages.*whole number/],
  ['a wrong period', ['crawl', site.url, '--every', 'often'], {}, 2, /every.*24h/],
  ['an unknown command', ['crawll'], {}, 2, /unknown command.*crawl/],
  ['an unknown action on crawls', ['crawls', 'stop', site.url], {}, 2, /unknown command 'stop'.*pause, resume/],
  [
    'a model sent to -',
    ['classify', 'train', 'file', '--label', 'a', '--text', 'b', '--out', '-'],
    {},
    2,
    /--out must/,
  ],
  ['a wrong index name', ['status', '--index', '../x'], {}, 2, /cannot name an index/],
  ['a missing config file', ['status', '--config', 'none.yaml'], {}, 2, /none\.yaml/],
  ['a mistyped setting', ['status', '--config', 'typo.yaml'], {}, 2, /typo\.yaml: crawl: .*maxPage/],
  ['broken YAML', ['status', '--config', 'broken.yaml'], {}, 2, /^(?!.*secret).*broken\.yaml: .*line \d/],
  ['a wrong selector', ['crawl', site.url, '--config', 'selector.yaml', '--index', 'selector'], {}, 2, /main >>> \[/],
  ['a seed that refuses connections', ['crawl', `http://${closed}/`], {}, 1, /Could not crawl .*refused/],
  ['a seed that is not found', ['crawl', site.url], {}, 1, /Could not crawl .*404/],
  ['a port in use', ['serve', '--port', new URL(site.url).port], {}, 1, /in use/],
  ['an unreachable Redis', ['status'], { REDIS_URL: `redis://${closed}` }, 1, /Redis.*127\.0\.0\.1/],
  ['an unreachable S3', ['crawl', site.url, '--index', 's3'], noS3, 1, /127\.0\.0\.1/],
  ['a data folder that cannot be made', ['crawl', site.url, '--data', 'file/data'], { REDIS_URL: '' }, 1, /file\/data/],
])('%s gives one line', async (_, args, env, code, message) => {
  const result = await runCli(args, { cwd: folder.path, env: { REDIS_URL: redis.url, ...env } });
  const lines = result.stderr.split('\n').filter((line) => line && !line.includes('queues: '));
  expect({ code: result.code, stdout: result.stdout, lines }).toEqual({
    code,
    stdout: '',
    lines: [expect.stringMatching(message)],
  });
});
