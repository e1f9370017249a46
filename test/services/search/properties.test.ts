import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { Searcher } from '../../../services/search/searcher.ts';
import type { Hit, SearchOptions } from '../../../services/search/types.ts';
import { IndexReader } from '../../../shared/index-format/index-reader.ts';
import type { Change } from '../../../shared/messages/change.ts';
import { nextVersion } from '../../../shared/messages/version.ts';
import { mergeAll, put } from '../../support/index.ts';
import { type TestIndex, useIndexes } from './indexes.ts';
import { NaiveSearch } from './naive-search.ts';
import { queryWords, randomDocuments, word } from './random-documents.ts';

const RUNS = { seed: 11, numRuns: 60 };

const sample = (seed: number) => randomDocuments(seed, 700);
const documents = sample(1);
const options = fc.record({
  match: fc.constantFrom('all', 'any'),
  rank: fc.constantFrom('bm25', 'bm25', 'tfidf', 'none'),
  sort: fc.constantFrom('relevance', 'relevance', 'newest'),
});

const index = useIndexes();
let whole: TestIndex;
let scattered: TestIndex;
let naive: NaiveSearch;

beforeAll(async () => {
  whole = await index(documents, { batchSize: 1000 });
  naive = new NaiveSearch(documents, whole.analyzer);
  // The same documents, after older versions of some and others that are deleted.
  const older = sample(2)
    .slice(0, 300)
    .map((one, at) => (at % 2 ? one : { ...one, id: `gone${at}` }));
  scattered = await index([...older, ...documents.toReversed().slice(0, 400)], { shards: 3, batchSize: 70 });
  await mergeAll(scattered.writer);
  await scattered.apply(documents.slice(0, 300).map((one) => put(one)));
  await scattered.apply(
    older
      .filter(({ id }) => id.startsWith('gone'))
      .map(({ id }): Change => ({ kind: 'delete', id, version: nextVersion() })),
  );
}, 60_000);

const rounded = (hits: Pick<Hit, 'id' | 'score'>[]) => hits.map(({ id, score }) => `${id} ${score.toFixed(6)}`);

test('the top hits and the total are those of a naive scorer', async () => {
  const page = fc.record({ limit: fc.integer({ min: 1, max: 30 }), offset: fc.constantFrom(0, 0, 25, 120) });
  await fc.assert(
    fc.asyncProperty(queryWords, options, page, async (words, { match, rank }, { limit, offset }) => {
      const method = rank === 'tfidf' ? rank : 'bm25';
      const expected = naive[method](words, (fields) =>
        words[match === 'all' ? 'every' : 'some']((one) => naive.hasPhrase(fields, [one])),
      );
      const { hits, total } = await scattered.searcher.search(words.join(' '), {
        match,
        rank: method,
        limit,
        offset,
        explain: true,
      });
      expect(total).toBe(expected.length);
      expect(rounded(hits)).toEqual(rounded(expected.slice(offset, offset + limit)));
      for (const { score, explanation = [] } of hits)
        expect(explanation.reduce((sum, part) => sum + part.score, 0)).toBeCloseTo(score, 9);
    }),
    { ...RUNS, numRuns: 120 },
  );
}, 60_000);

test('phrases, OR and exclusions match as a scan of the documents does', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(word, { minLength: 2, maxLength: 4 }),
      queryWords,
      queryWords,
      async (phrase, others, excluded) => {
        const query = `"${phrase.join(' ')}" OR (${others.join(' ')}) -"${excluded.join(' ')}"`;
        const expected = naive.documents.filter(({ fields }) => {
          const has = (words: string[]) => naive.hasPhrase(fields, words);
          return (has(phrase) || others.every((one) => has([one]))) && !has(excluded);
        });
        expect(await scattered.found(query)).toBe(
          expected
            .map(({ id }) => id)
            .sort()
            .join(' '),
        );
      },
    ),
    RUNS,
  );
}, 60_000);

test('answers are the same for any shards and segments, warm or cold', async () => {
  await fc.assert(
    fc.asyncProperty(
      queryWords,
      fc.constantFrom('', ' s*', ' "tide sail"', ' mooon'),
      options,
      async (words, more, chosen) => {
        const cold = new Searcher(new IndexReader(scattered.store), scattered.analyzer);
        const settings: SearchOptions = { ...chosen, match: chosen.match === 'all' ? 'auto' : 'any', facets: ['date'] };
        const answers = await Promise.all(
          [whole.searcher, scattered.searcher, cold].map((one) => one.search(words.join(' ') + more, settings)),
        );
        for (const answer of answers.slice(1)) expect({ ...answer, tookMs: 0 }).toEqual({ ...answers[0], tookMs: 0 });
      },
    ),
    RUNS,
  );
}, 60_000);

test('paging by offset and by cursor walks the whole result once, in order', async () => {
  await fc.assert(
    fc.asyncProperty(queryWords, options, fc.integer({ min: 17, max: 60 }), async (words, chosen, limit) => {
      const [query, settings] = [words.join(' '), { ...chosen, snippets: false }];
      const walked: string[] = [];
      for (let after: string | null | undefined; after !== null; ) {
        const page = await scattered.searcher.search(query, { ...settings, limit, after });
        const ids = page.hits.map((hit) => hit.id);
        expect(await scattered.ranked(query, { ...settings, limit, offset: walked.length })).toEqual(ids);
        walked.push(...ids);
        after = page.next;
      }
      expect(walked).toEqual(await scattered.ranked(query, settings));
    }),
    { ...RUNS, numRuns: 30 },
  );
}, 60_000);

test('a searcher that has lived through commits, merges and a small cache answers as a new one does', async () => {
  const { store, writer, apply, analyzer } = await index(documents.slice(0, 300), { batchSize: 40 });
  const readers = [new IndexReader(store), new IndexReader(store, { cacheBytes: 30_000 })];
  const searchers = readers.map((reader) => new Searcher(reader, analyzer));
  const changed = sample(3);
  for (const [step, queries] of fc
    .sample(fc.array(queryWords, { minLength: 4, maxLength: 4 }), { seed: 5, numRuns: 12 })
    .entries()) {
    await apply(changed.slice(290 + 5 * step, 297 + 5 * step).map((one) => put(one)));
    if (step % 4 === 3) await mergeAll(writer);
    await Promise.all(readers.map((reader) => reader.refresh()));
    for (const query of [...queries.map((words) => words.join(' ')), '"tide sail" s*']) {
      const all = [new Searcher(new IndexReader(store), analyzer), ...searchers];
      const [fresh, ...others] = await Promise.all(all.map((searcher) => searcher.search(query)));
      for (const answer of others) expect({ ...answer, tookMs: 0 }).toEqual({ ...fresh, tookMs: 0 });
    }
  }
}, 60_000);

test('queries beside commits, merges, collection and queries that time out each get the answer of one snapshot', async () => {
  const { store, writer, apply, analyzer } = await index(documents.slice(0, 300), { batchSize: 40 });
  const texts = [
    'tide',
    'sail moon',
    '"tide sail" s*',
    'rope -gull',
    'title:tides anchor*',
    'tide sail moon rope kelp',
  ];
  const ask = async (searcher: Searcher, text: string, timeoutMs?: number) =>
    JSON.stringify({ ...(await searcher.search(text, { timeoutMs })), tookMs: 0 });
  const expected = new Set<string>();
  const addFreshAnswers = async () => {
    const fresh = new Searcher(new IndexReader(store), analyzer);
    for (const text of texts) expected.add(await ask(fresh, text));
  };
  await addFreshAnswers();

  const readers = [new IndexReader(store), new IndexReader(store, { cacheBytes: 30_000 })];
  const answers = new Set<string>();
  let isWriting = true;
  const keepAsking = async (searcher: Searcher, first: number) => {
    for (let at = first; isWriting; at++) {
      const text = texts[at % texts.length];
      const hurried = ask(searcher, text, 1).catch((error) => expect(error.message).toContain('its limit of 1 ms'));
      answers.add((await Promise.all([hurried, ask(searcher, text), setImmediate()]))[1]);
    }
  };
  const write = async () => {
    const changed = sample(3);
    for (let step = 0; step < 12; step++) {
      const deletes = documents
        .slice(20 * step, 20 * step + 20)
        .map(({ id }): Change => ({ kind: 'delete', id, version: nextVersion() }));
      await apply([...deletes, ...changed.slice(290 + 5 * step, 297 + 5 * step).map((one) => put(one))]);
      await Promise.all(readers.map((reader) => reader.refresh()));
      await addFreshAnswers();
      await mergeAll(writer);
      await writer.collect(0);
    }
  };
  const searchers = readers.map((reader) => new Searcher(reader, analyzer));
  await Promise.all([
    ...searchers.flatMap((searcher) => [0, 1, 3].map((first) => keepAsking(searcher, first))),
    write().finally(() => {
      isWriting = false;
    }),
  ]);
  expect(answers.size).toBeGreaterThan(texts.length);
  expect([...answers].filter((answer) => !expected.has(answer))).toEqual([]);
}, 120_000);
