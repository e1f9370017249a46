import { expect, test } from 'vitest';
import { nextVersion } from '../../../shared/messages/version.ts';
import { put } from '../../support/index.ts';
import { useIndexes } from './indexes.ts';

const index = useIndexes();
const filler = (words: number) => 'lorem '.repeat(words);

test('a word counts more in the title or a heading than in the text, and least in other text', async () => {
  const base = { title: 'ipsum', text: 'ipsum lorem', otherText: 'ipsum', headings: ['ipsum'] };
  const places = [{ otherText: 'tide' }, { text: 'tide lorem' }, { title: 'tide' }, { headings: ['tide'] }];
  const { ranked } = await index(places.map((place) => ({ ...base, ...place })));
  expect((await ranked('tide')).slice(2)).toEqual(['1', '0']);
});

test('the word as typed ranks above its other forms', async () => {
  const { ranked } = await index(['she runs', 'she running', 'she run']);
  expect([(await ranked('running'))[0], (await ranked('run'))[0]]).toEqual(['1', '2']);
});

test('near words rank above far ones', async () => {
  const apart = (gap: number) => `tide ${filler(gap)} table ${filler(200 - gap)}`;
  const { ranked } = await index([apart(200), apart(40), apart(4), `table tide ${filler(200)}`, apart(0)]);
  expect(await ranked('tide table')).toEqual(['4', '3', '2', '1', '0']);
});

test('function words do not drown a question, and count when they are all there is', async () => {
  const { ranked } = await index([
    'what is it that they are for and how is it so',
    'a tide comes',
    'tide',
    'tide',
    'be or to not',
  ]);
  expect((await ranked('what is the tide and how is it', { match: 'any' })).at(-1)).toBe('0');
  expect(await ranked('to be or not')).toEqual(['4']);
});

test('explains a score by word and field', async () => {
  const { searcher } = await index([{ title: 'Tides', text: 'tide tables and a tide' }, 'other']);
  const [{ score, explanation = [] }] = (await searcher.search('tide table', { explain: true })).hits;
  expect(explanation.map(({ term, kind, field, count }) => [term, kind, field, Math.floor(count)])).toEqual([
    ['tide', 'word', 'title', 1],
    ['tide', 'word', 'text', 2],
    ['tide', 'exact', 'text', 2],
    ['table', 'word', 'text', 1],
    ['tide', 'label', 'title', 1],
    ['tide table', 'nearness', null, 1],
  ]);
  expect(explanation.reduce((sum, part) => sum + part.score, 0)).toBeCloseTo(score, 9);
});

test('sees each commit', async () => {
  const { found, apply } = await index(['tide', 'tide moon']);
  expect(await found('tide')).toBe('0 1');
  await apply([
    put({ id: '0', text: 'sand' }),
    put({ id: '2', text: 'tides' }),
    { kind: 'delete', id: '1', version: nextVersion() },
  ]);
  expect(await found('tide')).toBe('2');
});

test('the vocabulary counts a form once in each document, whatever its stems', async () => {
  const { searcher } = await index([{ lang: 'fr', text: 'qualité qualite' }, 'qualite tide', 'tide', 'tide']);
  expect((await searcher.terms()).map(({ term, df }) => [term, df])).toEqual([
    ['tide', 3],
    ['qualite', 2],
  ]);
  expect((await searcher.terms({ top: 1 }))[0].term).toBe('tide');
});

test('tfidf is the cosine over the query terms', async () => {
  const both = [1, 2, 4, 5].map((loves) => `china ${'love '.repeat(loves)} and other words`);
  const texts = [...both, ...Array(61).fill('china'), ...Array(140).fill('love'), ...Array(785).fill('sand')];
  const { searcher } = await index(texts, { shards: 3 });
  const { hits } = await searcher.search('china love', { rank: 'tfidf', explain: true });
  expect(hits.map((hit) => hit.score.toFixed(10))).toEqual([
    '1.0000000000',
    '0.9428091108',
    '0.8166010249',
    '0.7779293156',
  ]);
  expect(hits[1].explanation?.map((part) => part.count)).toEqual([1, 2]);
  expect(hits[1].explanation?.reduce((sum, part) => sum + part.score, 0)).toBeCloseTo(hits[1].score, 10);
});

test('a word that every document has weighs nothing', async () => {
  const lines = [
    'il fait beau et chaud',
    'il fait chaud et beau',
    'chaud chaud chaud macao',
    'chaud chaud chaud chocolat',
  ];
  const { searcher, ranked } = await index(lines.map((text) => ({ text, lang: 'fr' })));
  expect(await ranked('il chaud', { rank: 'tfidf' })).toEqual(['0', '1']);
  expect((await searcher.search('chaud', { rank: 'tfidf' })).hits.map((hit) => hit.score)).toEqual([0, 0, 0, 0]);
  expect(await searcher.term('Chaud', { limit: 1 })).toEqual({
    word: 'Chaud',
    token: 'chaud',
    df: 4,
    idf: 0,
    documents: [{ id: '2', count: 3, weight: 0 }],
  });
  expect((await searcher.term('chocolat')).documents[0].weight.toFixed(10)).toBe('1.3862943611');
  expect(await searcher.terms({ top: 2 })).toEqual([
    { term: 'chaud', df: 4, idf: 0 },
    { term: 'beau', df: 2, idf: Math.LN2 },
  ]);
  expect((await searcher.terms({ maxIdf: 0.7 })).map((row) => row.term)).toEqual(['chaud', 'beau', 'et', 'fait', 'il']);
});
