import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useIndexes } from '../services/search/indexes.ts';
import { NaiveSearch } from '../services/search/naive-search.ts';
import { queryWords, randomDocuments } from '../services/search/random-documents.ts';

const index = useIndexes();

test('on 52,000 documents, where stored bounds pass over most blocks, the top hits are those of a naive scorer', async () => {
  const documents = randomDocuments(4, 52_000);
  const { searcher, analyzer } = await index(documents, { batchSize: 20_000 });
  const naive = new NaiveSearch(documents, analyzer);
  for (const [at, words] of fc.sample(queryWords, { seed: 2, numRuns: 8 }).entries()) {
    const match = at % 2 ? 'all' : 'any';
    const expected = naive.bm25(words, (fields) =>
      words[match === 'all' ? 'every' : 'some']((one) => naive.hasPhrase(fields, [one])),
    );
    const { hits, total } = await searcher.search(words.join(' '), { match });
    const rounded = (some: typeof expected) => some.map(({ id, score }) => `${id} ${score.toFixed(6)}`);
    expect([total, rounded(hits)]).toEqual([expected.length, rounded(expected.slice(0, 10))]);
  }
}, 300_000);
