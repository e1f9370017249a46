import { execFile, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WARCParser } from 'warcio';
import { scanWarc } from '../../../services/files/warc/scan-warc.ts';
import { exportJsonLines, exportWarc } from '../../../services/files/write-export.ts';
import { headerValue } from '../../../shared/messages/raw-record.ts';
import { openFile } from '../../../shared/text-files/open-file.ts';
import { collect, fileWith, folderWith } from '../../shared/text-files/files.ts';
import { skipOutsideCi } from '../../support/processes.ts';
import { sharedData } from '../../support/shared-data.ts';
import { serve } from '../fetcher/http/servers.ts';
import { importAll } from './imports.ts';

function record(
  name,
  body,
  { type = 'response', year = 2020, head = '200 OK\r\nContent-Type: text/html', digest = body } = {},
) {
  const block = `HTTP/1.1 ${head}\r\n\r\n${body}`;
  const fields = `WARC-Target-URI: <http://a.test/${name}>\r\nWARC-Date: ${year}-01-01T00:00:00Z\r\nWARC-Payload-Digest: ${digest}`;
  return `WARC/1.0\r\nWARC-Type: ${type}\r\n${fields}\r\nContent-Length: ${block.length}\r\n\r\n${block}\r\n\r\n`;
}
const pagesOf = ({ records }) => records.map(({ url, body }) => `${new URL(url).pathname} ${body}`);

test('the newest capture of a page wins, revisits are resolved, and what is no page is passed over', async () => {
  const first = [
    record('a', 'new', { year: 2022 }),
    record('b', '', { type: 'revisit', digest: 'new' }),
    record('c', '', { type: 'revisit', digest: 'lost' }),
    record('d', 'gone', { head: '404 Not Found' }),
    record('e', 'PNG', { head: '200 OK\r\nContent-Type: image/png' }),
    record('robots.txt', 'Disallow:'),
  ];
  const result = await importAll([fileWith(first.join(''), '1.warc'), fileWith(record('a', 'old'), 'unnamed')]);
  expect(pagesOf(result)).toEqual(['/a new', '/b new']);
  expect(result.problems).toEqual([expect.stringContaining('record 3 (http://a.test/c): it is a revisit')]);
});

test.each([
  ['a wrong length', (parts) => parts.with(1, parts[1].replace(/Length: \d+/, 'Length: 9')).join('')],
  ['a huge length', (parts) => parts.with(1, parts[1].replace(/Length: \d+/, 'Length: 99999999999')).join('')],
  ['no HTTP', (parts) => parts.with(1, parts[1].replace('HTTP', 'XXXX')).join('')],
  [
    'a damaged member',
    (parts) => Buffer.concat(parts.map((part, at) => (at === 1 ? gzipSync(part).fill(7, 30, 40) : gzipSync(part)))),
  ],
])('a record with %s is told, and the rest goes in', async (_, damage) => {
  const result = await importAll(fileWith(damage(['a', 'b', 'c'].map((name) => record(name, 'text'))), 'a.warc'));
  expect(pagesOf(result)).toEqual(['/a text', '/c text']);
  expect(result.problems).toEqual([expect.stringContaining('a.warc, record 2')]);
});

const lacksWget = spawnSync('wget', ['--version']).error && !skipOutsideCi("wget's archives", 'they need wget.');

test.skipIf(lacksWget)('what wget archives is read', async () => {
  const site = await serve((request, response) => {
    if (request.url === '/')
      response.writeHead(200, { 'content-type': 'text/html' }).end('<a href="a">a</a><a href="go">b</a>');
    else if (request.url === '/go') response.writeHead(302, { location: '/b' }).end();
    else response.writeHead(200, { 'content-type': 'text/plain', 'content-encoding': 'gzip' }).end(gzipSync('héron'));
  });
  const cwd = folderWith({});
  await promisify(execFile)(
    'wget',
    ['-qr', '--no-proxy', '--no-config', '-erobots=off', '--warc-file=site', site.origin],
    { cwd },
  );
  const result = await importAll(join(cwd, 'site.warc.gz'));
  expect(pagesOf(result)).toEqual(['/ <a href="a">a</a><a href="go">b</a>', '/a héron', '/b héron']);
  expect(result.problems).toEqual([]);
});

const folder = sharedData('warc');
test.skipIf(!folder)('archives of other tools have the records that their manifest counts', async () => {
  const [, ...rows] = readFileSync(join(folder, 'MANIFEST.tsv'), 'utf8').trim().split('\n');
  for (const [name, , , , counts] of rows.map((row) => row.split('\t'))) {
    const found = {};
    for await (const { fields } of scanWarc(await openFile(join(folder, name)))) {
      const type = headerValue(fields, 'warc-type');
      found[type] = `${Number(found[type] ?? 0) + 1}`;
    }
    expect(found).toEqual(Object.fromEntries(counts.split(' ').map((count) => count.split('='))));
    const { records, problems } = await importAll(join(folder, name));
    expect([records.length > 0, problems]).toEqual([true, []]);
    for (const { body } of records) expect(`${body}`).toMatch(/<html.*<\/html>/is);
  }
});

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom('a\r\n\r\nWARC/1.1\r\n', '\u2028', '12345678901234567890'),
);
const anyDocument = fc.record({
  id: text.filter((id) => id.trim() !== ''),
  url: fc.constantFrom(null, 'https://a.test/'),
  title: text,
  lang: fc.constantFrom('en', 'und'),
  text,
  otherText: text,
  sections: fc.array(fc.record({ offset: fc.nat(), title: text, anchor: fc.option(text), level: fc.nat(9) }), {
    maxLength: 1,
  }),
  headings: fc.array(text, { maxLength: 2 }),
  anchors: fc.array(fc.record({ offset: fc.nat(), id: text }), { maxLength: 1 }),
  description: text,
  date: fc.constantFrom(null, '2024-02-01', '2024-02-01T10:00:00.000Z'),
  type: fc.constantFrom('html', 'record'),
  fields: fc.dictionary(fc.oneof(text, fc.constantFrom('title', 'id', '__proto__')), fc.jsonValue({ maxDepth: 2 }), {
    minKeys: 1,
  }),
});
const documents = JSON.parse(JSON.stringify(fc.sample(anyDocument, { seed: 1, numRuns: 300 })));

test('export as JSON Lines, then import, gives the same documents', async () => {
  const exported = (await collect(exportJsonLines(documents))).join('');
  expect(exported.split(/[\n\u2028]/)).toHaveLength(documents.length + 1);
  expect(await importAll(fileWith(exported, 'all.jsonl'))).toMatchObject({ documents, problems: [] });
});

test.each([true, false])('export as WARC (gzip: %s) is read by warcio, and gives the same documents', async (gzip) => {
  const headers = [['content-type', 'text/html']];
  const response = {
    kind: 'response',
    version: 1e15,
    url: 'https://a.test/',
    status: 200,
    headers,
    body: Buffer.from('<p>é'),
  };
  const items = documents.map((document, at) => ({ document, response: at % 2 ? response : undefined }));
  const exported = Buffer.concat(await collect(exportWarc(items, { gzip })));
  expect(await importAll(fileWith(exported, 'all.warc'))).toMatchObject({ documents, problems: [] });
  const contents = [];
  for await (const entry of new WARCParser([exported])) contents.push([entry.warcType, await entry.contentText()]);
  expect(contents).toHaveLength(1 + documents.length * 1.5);
  expect(contents.filter(([type]) => type === 'response')).toEqual(Array(150).fill(['response', '<p>é']));
});
