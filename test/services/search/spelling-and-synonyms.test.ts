import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { fuzzyForms } from '../../../services/search/spelling/fuzzy-forms.ts';
import { nextVersion } from '../../../shared/messages/version.ts';
import { type TestIndex, useIndexes } from './indexes.ts';

const index = useIndexes();
let sea: TestIndex;

beforeAll(async () => {
  const texts = [
    'tide tables for the harbour',
    'tide timetable',
    'a tidy cabin',
    'the moon and the tide',
    'bold',
    'cold',
    'cold',
  ];
  sea = await index([...texts, { lang: 'ru', text: 'привет и хлеб в лодке' }], { batchSize: 3 });
});

describe('match auto', () => {
  test.each([
    ['tide tables', null, false, 1],
    ['tdie tabels', 'tide tables', false, 1],
    ['"tide tabels" -mooon lang:en', '"tide tables" -mooon lang:en', false, 1],
    ['Harbuor', 'harbour', false, 1],
    ['vold', 'cold', false, 2],
    ['mold', null, false, 0],
    ['tidetables', 'tide tables', false, 1],
    ['превет', 'привет', false, 1],
    ['ghbdtn', 'привет', false, 1],
    ['[kt, d kjlrt', 'хлеб в лодке', false, 1],
    ['ghbdtn, хлеб', 'привет, хлеб', false, 1],
    ['ешву ьщщт', 'tide moon', false, 1],
    ['cabin moon', null, true, 2],
    ['cabin zzzqqq', null, true, 1],
    ['cabni moon', 'cabin moon', true, 2],
    ['zzzqqq', null, false, 0],
    ['cabni lang:ru', null, false, 0],
  ])('%s is corrected to %s', async (query, corrected, relaxed, total) => {
    expect(await sea.searcher.search(query)).toMatchObject({ query, corrected, relaxed, total });
  });

  test('the other modes take the query as it is', async () => {
    for (const match of ['all', 'any'] as const) {
      expect(await sea.searcher.search('tdie', { match })).toMatchObject({ corrected: null, relaxed: false, total: 0 });
    }
  });

  test('a long query needs its phrase, unless no document has it', async () => {
    const { searcher } = await index(['save purple elephant', 'save data to disk', 'elephant purple data disk']);
    const ids = async (query) => (await searcher.search(query)).hits.map(({ id }) => id).sort();
    expect(await ids('save data to disk "purple elephant"')).toEqual(['0']);
    expect(await ids('save data to disk "elephant save"')).toEqual(['0', '1', '2']);
  });

  test('never offers a word of a deleted document', async () => {
    const { searcher, apply } = await index(['secret', 'secrecy']);
    await apply([{ kind: 'delete', id: '0', version: nextVersion() }]);
    expect((await searcher.search('secrety')).corrected).toBe('secrecy');
    expect(await searcher.suggest('sec')).toEqual(['secrecy']);
  });
});

test('the walk over sorted forms finds what comparing each form finds', () => {
  const distance = (a: string, b: string): number => {
    if (!a || !b) return a.length + b.length;
    if (a[0] === b[0]) return distance(a.slice(1), b.slice(1));
    const swapped = a[0] === b[1] && a[1] === b[0] ? [distance(a.slice(2), b.slice(2))] : [];
    return 1 + Math.min(distance(a.slice(1), b), distance(a, b.slice(1)), distance(a.slice(1), b.slice(1)), ...swapped);
  };
  const word = fc.string({ unit: fc.constantFrom(...'abc'), minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(fc.uniqueArray(word, { maxLength: 40, size: 'max' }), word, fc.nat(3), (forms, typed, edits) => {
      forms.sort();
      expect(fuzzyForms(forms, typed, edits).map((at) => forms[at])).toEqual(
        forms.filter((form) => distance(form, typed) <= edits),
      );
    }),
    { seed: 3, numRuns: 300 },
  );
});

test.each([
  ['ti', ['tide', 'tidy', 'timetable']],
  ['Moon t', ['Moon tide', 'Moon the']],
  ['tide ti', ['tide timetable']],
  ['title:ti', []],
  ['cabin ta', []],
  ['ghbd', ['привет']],
  ['harbuor', ['harbour']],
  ['', []],
])('completes %s', async (text, suggestions) => {
  expect(await sea.searcher.suggest(text)).toEqual(suggestions);
});

test('a completion that follows the earlier words comes before a more frequent one', async () => {
  const { searcher } = await index(['tide table', 'tag the tide', 'tag a tide']);
  expect(await searcher.suggest('tide ta')).toEqual(['tide table', 'tide tag']);
});

describe('synonyms', () => {
  const synonyms = '# places\nNew York, NYC, big apple\nsofa, couch\ntelly => television\nsofa bed => futon';
  const texts = [
    'hotels in New York',
    'NYC hotel',
    'a new hotel in York',
    'a red couch',
    'red sofas',
    'telly',
    'television',
    'futon',
  ];

  test.each([
    ['nyc', '0 1'],
    ['new york hotel', '0 1 2'],
    ['big apple', '0 1'],
    ['york', '0 2'],
    ['couches', '3 4'],
    ['"red couch"', '3'],
    ['red -sofa', ''],
    ['telly', '6'],
    ['television', '6'],
    ['sofa bed', '7'],
  ])('%s finds %s', async (query, ids) => {
    expect(await (await index(texts, { synonyms })).found(query)).toBe(ids);
  });

  test('rank below the word itself, and are highlighted', async () => {
    const { searcher } = await index(['a sofa', 'a couch'], { synonyms });
    const { hits } = await searcher.search('couch');
    expect(hits.map(({ id, highlights }) => [id, highlights])).toEqual([
      ['1', [[2, 7]]],
      ['0', [[2, 6]]],
    ]);
  });
});
