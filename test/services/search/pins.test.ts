import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { SearchOptions } from '../../../services/search/types.ts';
import { type TestIndex, useIndexes } from './indexes.ts';

const index = useIndexes();

const DOCUMENTS = [
  { id: 'a', text: 'tide tide tide', lang: 'en', date: '2020-01-01' },
  { id: 'b', text: 'tide tide and wind', lang: 'en', date: '2021-01-01' },
  { id: 'c', text: 'a long page on the harbour that names the tide once', lang: 'en', date: '2022-01-01' },
  { id: 'd', text: 'marée et vent', lang: 'fr' },
  { id: 'e', text: 'the office opens at nine', lang: 'en' },
];

function pin({ searcher }: TestIndex, query: string, ...ids: string[]): void {
  searcher.curate({ synonyms: [], pins: ids.map((id) => ({ id, query, document: id, addedAt: '' })) });
}

/** The ids in order, with a star on each pinned one, and then the total. */
async function shown({ searcher }: TestIndex, query: string, options?: SearchOptions): Promise<string> {
  const { hits, total } = await searcher.search(query, options);
  return `${hits.map(({ id, pinned }) => id + (pinned ? '*' : '')).join(' ')} of ${total}`;
}

test('pinned pages come first and once, and obey filters', async () => {
  const pinned = await index(DOCUMENTS, { shards: 2, batchSize: 2 });
  pin(pinned, 'Tide', 'd', 'gone', 'c');
  const cases: [string, SearchOptions, string][] = [
    ['tide', {}, 'd* c* a b of 4'],
    [' "TIDÉ"？ ', {}, 'd* c* a b of 4'],
    ['tidde', {}, 'd* c* a b of 4'],
    ['tide', { sort: 'newest' }, 'd* c* b a of 4'],
    ['tide', { filters: { lang: 'en' } }, 'c* a b of 3'],
    ['tide', { filters: { lang: 'fr' } }, 'd* of 1'],
    ['lang:en tide', {}, 'c* a b of 3'],
    ['tide -harbour', {}, 'd* a b of 3'],
    ['tide', { match: 'all' }, 'c* a b of 3'],
    ['tide', { rank: 'none' }, 'a b c of 3'],
    ['tide wind', { match: 'all' }, 'b of 1'],
    ['tide', { limit: 0 }, ' of 4'],
  ];
  for (const [query, options, expected] of cases) {
    expect(await shown(pinned, query, options), `${query} ${JSON.stringify(options)}`).toBe(expected);
  }
  const { facets, relaxed } = await pinned.searcher.search('tide', { facets: ['lang'] });
  expect({ facets, relaxed }).toEqual({
    relaxed: false,
    facets: {
      lang: [
        { value: 'en', count: 3 },
        { value: 'fr', count: 1 },
      ],
    },
  });
});

test('a pin answers a query that has no hit, with a snippet', async () => {
  const pinned = await index(DOCUMENTS);
  pin(pinned, 'zzzz qqqq', 'e');
  const { hits } = await pinned.searcher.search('zzzz qqqq', { explain: true });
  expect(hits).toMatchObject([{ id: 'e', pinned: true, score: 0, snippet: DOCUMENTS[4].text, explanation: [] }]);
});

test('a pinned hit keeps its score and its explanation', async () => {
  const pinned = await index(DOCUMENTS);
  const [a, b, c] = (await pinned.searcher.search('tide', { explain: true })).hits;
  pin(pinned, 'tide', 'c', 'b');
  expect((await pinned.searcher.search('tide', { explain: true })).hits).toEqual([
    { ...c, pinned: true },
    { ...b, pinned: true },
    a,
  ]);
});

test('pages by offset and by cursor add up to the whole list', async () => {
  const pinned = await index(DOCUMENTS, { batchSize: 2 });
  const ids = fc.shuffledSubarray(DOCUMENTS.map(({ id }) => id));
  const sorts = fc.constantFrom('relevance' as const, 'oldest' as const);
  const property = fc.asyncProperty(ids, fc.integer({ min: 1, max: 3 }), sorts, async (first, limit, sort) => {
    pin(pinned, 'tide');
    const others = (await pinned.ranked('tide', { match: 'auto', sort })).filter((id) => !first.includes(id));
    pin(pinned, 'tide', ...first);
    const [byOffset, byCursor]: string[][] = [[], []];
    for (let after: string | null | undefined; after !== null; ) {
      const page = await pinned.searcher.search('tide', { limit, sort, after });
      byOffset.push(...(await pinned.ranked('tide', { match: 'auto', limit, sort, offset: byCursor.length })));
      byCursor.push(...page.hits.map(({ id }) => id));
      expect(page.total).toBe(first.length + others.length);
      expect(page.hits).not.toEqual([]);
      after = page.next;
    }
    expect(byCursor).toEqual([...first, ...others]);
    expect(byOffset).toEqual(byCursor);
  });
  await fc.assert(property, { seed: 18, numRuns: 40 });
});
