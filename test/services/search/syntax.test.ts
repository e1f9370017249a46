import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { SEARCH_LIMITS } from '../../../services/search/limits.ts';
import type { SearchOptions } from '../../../services/search/types.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { type TestIndex, useIndexes } from './indexes.ts';

const index = useIndexes();
let harbour: TestIndex;

beforeAll(async () => {
  const documents = [
    {
      url: 'https://example.org/docs/a',
      title: 'Tide tables',
      text: 'Printed tide tables are sold here.',
      date: '2023-05-01',
      fields: { price: 12, tags: ['sea', 'print'] },
    },
    {
      url: 'https://shop.example.org/b',
      title: 'Furniture',
      text: 'A table for the low tide.',
      date: '2024-02-10T08:00:00Z',
      type: 'pdf',
      fields: { price: 100, tags: ['wood'], author: 'Ann Lee' },
    },
    {
      url: 'http://notexample.org:8080/c',
      title: 'Moon',
      text: 'The moon pulls the tides. See std::sort or max_wal_size.',
      date: '2024-12-31',
      fields: { price: 9.5, type: 'essay' },
    },
    { lang: 'de', text: 'Die Häuser am Hafen', headings: ['Erster Teil', 'Zweiter Teil'] },
    { lang: 'ru', text: 'Таблицы приливов продаются здесь' },
    { lang: 'zh', text: '这里出售潮汐表，中华人民共和国印制' },
  ];
  harbour = await index(
    documents.map((document, at) => ({ id: String(at), ...document })),
    { shards: 2, batchSize: 2 },
  );
});

describe('match all', () => {
  test.each([
    ['tide', '0 1 2'],
    ['TIDE table', '0 1'],
    ['"tide tables"', '0'],
    ['“tide table”', '0'],
    ['"tables tide"', ''],
    ['"table for the low"', '1'],
    ['"Teil Zweiter"', ''],
    ['tide -moon', '0 1'],
    ['tide NOT moon', '0 1'],
    ['tide -"tide tables"', '1 2'],
    ['tide -(moon OR sold)', '1'],
    ['* -tide', '3 4 5'],
    ['-tide', '0 1 2'],
    ['moon OR sold', '0 2'],
    ['table moon OR sold', '0'],
    ['(table low) OR moon', '1 2'],
    ['table AND low OR moon', '1 2'],
    ['moon or sold', ''],
    ['furn*', '1'],
    ['max_w*', '2'],
    ['tide p*', '0 2'],
    ['*', '0 1 2 3 4 5'],
    ['title:tide', '0'],
    ['title:"tide tables"', '0'],
    ['title:(moon OR furniture)', '1 2'],
    ['tide -title:tide', '1 2'],
    ['url:docs', '0'],
    ['std::sort', '2'],
    ['max_wal_size', '2'],
    ['haus', '3'],
    ['таблица приливы', '4'],
    ['潮汐', '5'],
    ['人民共和国', '5'],
    ['"出售潮汐表"', '5'],
    ['site:example.org', '0 1'],
    ['site:Shop.Example.org tide', '1'],
    ['site:https://example.org/docs', '0'],
    ['site:notexample.org', '2'],
    ['site:notexample.org:9090', ''],
    ['tide -site:example.org', '2'],
    ['lang:de OR lang:ru-RU', '3 4'],
    ['type:pdf', '1'],
    ['type:essay', '2'],
    ['date:2024', '1 2'],
    ['date:2024-2', '1'],
    ['date:<=2024-02-10', '0 1'],
    ['date:>2024-02', '2'],
    ['date:2023..2024-06', '0 1'],
    ['after:2024-02-10 before:2024-12-31', '1'],
    ['price:>10', '0 1'],
    ['price:[9 TO 12]', '0 2'],
    ['price:12.0', '0'],
    ['tags:print', '0'],
    ['author:"ann lee"', '1'],
    ['author:*', '1'],
    ['"tide table', '0 1'],
    ['((tide) moon', '2'],
    ['moon) -', '2'],
    ['', ''],
    ['?!', ''],
  ])('%s finds %s', async (query, ids) => {
    expect(await harbour.found(query)).toBe(ids);
  });
});

test.each([
  ['moon sold', '0 2'],
  ['moon sold -printed', '2'],
  ['moon sold site:example.org', '0'],
  ['moon sold (lang:de OR price:12)', '0'],
  ['+table moon', '0 1'],
  ['tide AND low', '1'],
  ['"low tide" moon', '1 2'],
  ['tide -(moon sold)', '0 1 2'],
])('with match any, %s finds %s', async (query, ids) => {
  expect(await harbour.found(query, { match: 'any' })).toBe(ids);
});

test('plain words have no syntax', async () => {
  expect(await harbour.found('"tides" -moon', { plain: true })).toBe('2');
});

test('whatever is typed gets an answer', async () => {
  const pieces = [
    ...'"()-+*:| \\\0\ud800潮я😀',
    'OR',
    'AND',
    'NOT',
    'title:',
    'site:',
    'date:',
    'price:',
    '>',
    '..',
    '[1 TO',
    'tide',
    'tdie',
    '__proto__',
  ];
  const queries = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: 'binary', maxLength: 3 })), {
    maxLength: 12,
  });
  await fc.assert(
    fc.asyncProperty(queries, async (parts) => {
      const { hits, total } = await harbour.searcher.search(parts.join(''), { explain: true });
      expect(hits).toHaveLength(total);
      expect(hits.every((hit) => Number.isFinite(hit.score))).toBe(true);
      expect((await harbour.searcher.suggest(parts.join(''), 3)).length).toBeLessThanOrEqual(3);
    }),
    { seed: 5, numRuns: 500 },
  );
});

test('long and deep queries are answered up to the limits, and refused beyond them', async () => {
  const words = (count: number) => Array.from({ length: count }, (_, at) => `w${at}`).join(' ');
  expect(await harbour.found(`${words(SEARCH_LIMITS.queryWords - 1)} moon`, { match: 'auto' })).toBe('2');
  expect(await harbour.found(`${'('.repeat(9000)}moon`)).toBe('2');
  expect(await harbour.found(`${'NOT '.repeat(4000)}moon`)).toBe('2');
  await expect(harbour.found(words(SEARCH_LIMITS.queryWords + 1))).rejects.toThrow('more than 2048 words');
  await expect(harbour.found('a'.repeat(20_001))).rejects.toThrow('more than 20000 characters');
  await expect(harbour.found('a* '.repeat(33))).rejects.toThrow('more than 32 prefixes');
  await expect(harbour.found('"a b" '.repeat(513))).rejects.toThrow('more than 512 phrases');
});

test.each([
  { match: 'some' },
  { rank: 'best' },
  { sort: 'old' },
  { limit: -1 },
  { limit: 1.5 },
  { offset: 1e9 },
  { after: 'x' },
  { facets: 'site' },
  { filters: 'lang' },
])('refuses the option %j by its name', async (options) => {
  const refusal = harbour.searcher.search('tide', options as SearchOptions);
  await expect(refusal).rejects.toThrow(UsageError);
  await expect(refusal).rejects.toThrow(Object.keys(options)[0]);
});

test('facets count all matches, and their values filter', async () => {
  const { facets, hits } = await harbour.searcher.search('tide', { facets: ['type', 'tags', 'site'], limit: 0 });
  expect(hits).toEqual([]);
  expect(facets?.type).toEqual([
    { value: 'record', count: 2 },
    { value: 'pdf', count: 1 },
  ]);
  expect(facets?.tags.map(({ value }) => value)).toEqual(['print', 'sea', 'wood']);
  expect(facets?.site.map(({ value }) => value)).toEqual(['example.org', 'notexample.org:8080', 'shop.example.org']);
  expect(await harbour.found('tide', { filters: { site: 'example.org' } })).toBe('0');
  expect(await harbour.found('tide', { filters: { tags: ['sea', 'wood'], type: 'pdf' } })).toBe('1');
});

test('sorts by date, with undated documents last', async () => {
  expect((await harbour.ranked('*', { sort: 'newest' })).join(' ')).toBe('2 1 0 3 4 5');
  expect((await harbour.ranked('*', { sort: 'oldest' })).join(' ')).toBe('0 1 2 3 4 5');
});

test('an empty index answers everything', async () => {
  const { searcher } = await index([]);
  expect(await searcher.search('tide* -moon site:a.org', { facets: ['lang'] })).toMatchObject({
    total: 0,
    hits: [],
    facets: { lang: [] },
  });
  expect([await searcher.suggest('tide'), await searcher.terms(), (await searcher.term('tide')).df]).toEqual([
    [],
    [],
    0,
  ]);
});
