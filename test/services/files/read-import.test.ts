import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { toDocumentInput } from '../../../services/files/document-input.ts';
import { fileWith, folderWith } from '../../shared/text-files/files.ts';
import { importAll } from './imports.ts';

const PAGE = '<!doctype html><p>Tides';

test.each([
  [
    { _id: 7, text: ['a', 'b'], price: 3 },
    { id: '7', text: 'a\nb', fields: { price: 3 } },
  ],
  [
    { url: ' https://a/ ', html: '<p>', lang: 'pt-BR' },
    { id: 'https://a/', url: 'https://a/', html: '<p>', lang: 'pt' },
  ],
  [
    { id: 0, title: 1984, text: null, date: '2024/02/01' },
    { id: '0', title: '1984', date: '2024-02-01' },
  ],
  [
    { id: 'a', text: '', type: 'recipe', date: '1/2/24' },
    { id: 'a', text: '', fields: { type: 'recipe', date: '1/2/24' } },
  ],
])('document %# is read', (given, expected) => {
  expect(toDocumentInput(given)).toEqual(expected);
});

test.each([
  [[], 'not an array'],
  [{ text: 'a' }, 'no "id", "_id" or "url" (its keys: "text")'],
  [{ id: 1, body: 'a' }, 'no "text", "html" or "title"'],
  [{ id: {}, text: 'a' }, '"id" must be a string or a number'],
  [{ id: 1, text: { a: 1 } }, '"text" must be a string'],
  [{ id: 1, text: '', a: 1, fields: { a: 2 } }, 'both under "fields" and beside it'],
  [{ id: 1, text: '', a: JSON.parse('['.repeat(200) + ']'.repeat(200)) }, 'nested more than 100'],
])('bad document %# is refused', (given, message) => {
  expect(() => toDocumentInput(given)).toThrow(message);
});

test('"_id" is the id of a record in a file, and no field', async () => {
  const lines = ['{"_id": "a", "title": "Tides", "text": ""}', '{"id": null, "_id": "b", "body": "Locks"}'];
  const { documents, problems } = await importAll(fileWith(lines.join('\n'), 'corpus.jsonl'));
  expect(problems).toEqual([]);
  expect(documents).toEqual([
    { id: 'a', title: 'Tides', text: '' },
    { id: 'b', text: 'Locks' },
  ]);
});

test('a bad JSON line is told with its place, and the rest goes in', async () => {
  const text = '{"id":1,"text":"a"}\r\n{"id":\r\n\r\n{"text":"b"}\r\n{"url":"c.html","text":"c","lang":"fr"}';
  const path = fileWith(gzipSync(text), 'docs.jsonl.gz');
  const { documents, problems } = await importAll(path, {
    idPrefix: 'x:',
    lang: 'en-GB',
    baseUrl: 'https://a.test/d/',
  });
  expect(documents).toEqual([
    { id: 'x:1', text: 'a', lang: 'en' },
    { id: 'x:https://a.test/d/c.html', url: 'https://a.test/d/c.html', text: 'c', lang: 'fr' },
  ]);
  expect(problems.map((problem) => problem.split(': ')[0])).toEqual([`${path}, line 2`, `${path}, line 4`]);
});

test('lines are numbered from 0, in the encoding that is named', async () => {
  const path = fileWith(Buffer.from('\xea\xee\xf2\n\nb\n', 'latin1'));
  expect((await importAll(path, { format: 'lines', encoding: 'cp1251' })).documents).toEqual([
    { id: '0', text: 'кот' },
    { id: '2', text: 'b' },
  ]);
});

test('an empty file or folder is told', async () => {
  const { problems } = await importAll([fileWith('\n', 'a.jsonl'), folderWith({ 'a.png': '' })]);
  expect(problems.map((problem) => problem.split(': ')[1])).toEqual([
    'it holds no documents',
    'the folder holds no readable files',
  ]);
});

test('a folder gives its pages, with URLs, and nothing else', async () => {
  const folder = folderWith({
    'index.html': PAGE,
    'index.html.gz': gzipSync(PAGE),
    'a b/é#1.htm.gz': gzipSync(PAGE),
    about: PAGE,
    'bad.html.gz': gzipSync(PAGE).subarray(0, 20),
    'notes.md': '# Notes',
    LICENSE: 'Words',
    'data.json': '{}',
    '.git/a.html': PAGE,
  });
  symlinkSync(folder, join(folder, 'loop'));
  const { records, problems } = await importAll(folder, { baseUrl: 'https://a.test/docs' });
  expect(records.map(({ id, contentType, body }) => [id, contentType, `${body}`])).toEqual([
    ['https://a.test/docs/a%20b/%C3%A9%231.htm', 'text/html', PAGE],
    ['https://a.test/docs/about', 'text/html', PAGE],
    ['https://a.test/docs/index.html', 'text/html', PAGE],
    ['https://a.test/docs/notes.md', 'text/markdown', '# Notes'],
  ]);
  expect(problems).toEqual([expect.stringContaining('bad.html.gz: the gzip data is damaged')]);
  const file = join(folder, 'index.html');
  expect((await importAll(file)).records[0].url).toBe(pathToFileURL(file).href);
});

test('a folder with no pages gives its collections', async () => {
  const folder = folderWith({ 'a.jsonl': '{"id":1,"text":"a"}', 'b/c.json': '[{"id":2,"text":"b"}]' });
  expect((await importAll(folder)).documents.map(({ id }) => id)).toEqual(['1', '2']);
});

test('wrong paths and options are refused', async () => {
  const good = fileWith('{"id":1,"text":"a"}', 'a.jsonl');
  await expect(importAll([good, `${good}x`])).rejects.toThrow('no such file or folder');
  await expect(importAll(fileWith('a,b', 'a.dat'))).rejects.toThrow('name it with --format');
  await expect(importAll(fileWith('PK\x03\x04', 'a.jsonl'))).rejects.toThrow('ZIP archive');
  for (const name of ['format', 'lang', 'baseUrl', 'encoding', 'map', 'dateOrder', 'decimal']) {
    await expect(importAll(good, { [name]: 'nonsense' })).rejects.toThrow('"nonsense"');
  }
});
