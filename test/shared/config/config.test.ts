import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { z } from 'zod';
import { loadConfig } from '../../../shared/config/config.ts';
import { configSchema } from '../../../shared/config/config-schema.ts';
import { tempFolder } from '../../support/crawldex.ts';

const folder = tempFolder();
afterAll(folder.remove);

function saved(name: string, content: string | Buffer): string {
  writeFileSync(join(folder.path, name), content);
  return join(folder.path, name);
}

test('a flag beats a variable, which beats the file', async () => {
  const config = saved('layers.yaml', 'index: file\ncrawl: {depth: 1, delay: 5}\nredis: {url: "redis://file"}');
  const env = { CRAWLDEX_INDEX: 'variable', REDIS_URL: 'redis://variable' };
  expect(await loadConfig({ config }, {})).toMatchObject({ index: 'file', redis: { url: 'redis://file' } });
  expect(await loadConfig({ config }, env)).toMatchObject({ index: 'variable', redis: { url: 'redis://variable' } });
  expect(await loadConfig({ config, index: 'flag', crawl: { depth: 2 } }, env)).toMatchObject({
    index: 'flag',
    crawl: { depth: 2, delay: 5 },
  });
});

test.each([
  ['with a BOM and CRLF', Buffer.from('\ufeffcrawl:\r\n  exclude: ["*/архив/*"]\r\n')],
  ['in UTF-16', Buffer.from('\ufeffcrawl:\n  exclude: ["*/архив/*"]\n', 'utf16le')],
  ['as JSON with tabs', Buffer.from('{\n\t"crawl": {\n\t\t"exclude": ["*/архив/*"]\n\t}\n}')],
])('a file saved %s reads like a clean one', async (_, bytes) => {
  expect((await loadConfig({ config: saved('saved.yaml', bytes) }, {})).crawl).toEqual({ exclude: ['*/архив/*'] });
});

test('paths are relative to the file', async () => {
  mkdirSync(join(folder.path, 'inner'));
  saved('inner/words.txt', 'tv, television');
  const config = await loadConfig({ config: saved('inner/paths.yaml', 'data: store\nsynonyms: words.txt') }, {});
  expect(config).toMatchObject({ data: join(folder.path, 'inner/store'), synonyms: 'tv, television' });
});

test('logins take variables, and hosts may be written as URLs', async () => {
  const config = saved('hosts.yaml', `hosts:\n  https://Wiki.example/: {username: me, password: "\${PASS}"}`);
  expect((await loadConfig({ config }, { PASS: 'a"b' })).hosts).toEqual({
    'wiki.example': { username: 'me', password: 'a"b' },
  });
  await expect(loadConfig({ config }, {})).rejects.toThrow('the variable PASS is not set');
});

test('the published JSON Schema is that of the settings', async () => {
  await expect(`${JSON.stringify(z.toJSONSchema(configSchema), null, 2)}\n`).toMatchFileSnapshot(
    '../../../docs/config.schema.json',
  );
});

test.each([
  ['index: a\ncrawl:\n  depth: 1\n  maxPage: 2', /crawl: .*maxPage.* at line 4$/],
  ['crawl:\n  exclude:\n    - a\n    - 7', /crawl\.exclude\.1: .* at line 4$/],
  ['{\n  "index": "a",\n  "threads": 0\n}', /threads: .* at line 3$/],
  ['index: a\nsites:\n  - content: main', /sites\.0\.match: .* at line 3$/],
  ['hosts:\n  a.test: {}\n  b.test/x: {}', /write "b.test\/x" .* at line 3$/],
  ['index: a\nsynonyms: none.txt', /no such file .*synonyms at line 2 of .*wrong\.yaml/],
  ['crawl:\n  exclude: [*/secret/*]', /^(?!.*secret).* at line 2: put it in quotes/],
  ['crawl:\n  exclude:\n    - *.pdf\n    - *', / at line 3: put it in quotes/],
  ['crawl:\n  exclude: [/a[0-9]/*]', / at line 2.*put it in quotes/],
])('the error for %j gives its line', async (text, message) => {
  await expect(loadConfig({ config: saved('wrong.yaml', text) }, {})).rejects.toThrow(message);
});
