import { expect, test, vi } from 'vitest';
import { IndexWriter } from '../../../services/indexer/index-writer.ts';
import { TEXT_FIELD } from '../../../shared/index-format/fields.ts';
import { IndexReader } from '../../../shared/index-format/index-reader.ts';
import { PostingBlock } from '../../../shared/index-format/postings.ts';
import type { Change } from '../../../shared/messages/change.ts';
import { analyzer, docsOf, expectIndex, Model, positionsOf, toArray, useRedis } from '../../services/indexer/model.ts';
import { buildIndex, fullDocument, mergeAll, put } from '../../support/index.ts';

const redis = useRedis();
const numbered = (count: number) => Array.from({ length: count }, (_, at) => at);
const deletes = (ids: number[]) => ids.map((id): Change => ({ kind: 'delete', id: String(id), version: 9e15 }));

test('long lists skip, bound and load by block, before and after a merge', async () => {
  const puts = numbered(700).map((at) =>
    put({
      id: String(at),
      title: at % 9 ? '' : 'tide',
      text: `${'x '.repeat(at % 50)}${'tide '.repeat(1 + (at % 11))}`,
    }),
  );
  const { reader, store, apply } = await buildIndex(redis(), []);
  const changes = [puts.slice(0, 256), puts.slice(256), deletes([0, 130, 699])];
  for (const batch of changes) await apply(batch);
  for (const segments of [2, 1]) {
    const snapshot = await new IndexReader(store).snapshot();
    expect(snapshot.segments).toHaveLength(segments);
    const [tide] = await snapshot.termsByForm('tide');
    const segment = snapshot.segments[segments - 1];
    const [postings, ids] = await Promise.all([segment.postings(tide.inSegment(segments - 1)), segment.ids()]);
    const block = new PostingBlock();
    for (const doc of docsOf(postings).reverse()) {
      const id = Number(ids[doc]);
      const count = 1 + (id % 11);
      expect((await positionsOf(postings, doc))[TEXT_FIELD]).toEqual(numbered(count).map((at) => at + (id % 50)));
      postings.readBlock(postings.blockOf(doc), block, false);
      expect(block.maxCounts[TEXT_FIELD]).toBeGreaterThanOrEqual(count);
      expect(block.minSpacings[TEXT_FIELD]).toBeLessThanOrEqual(segment.lengths[TEXT_FIELD][doc] / count);
    }
    expect(postings.find(segment.size, block)).toBe(-1);
    expect(await snapshot.documentFrequency([tide, ...(await snapshot.termsByForm('x'))])).toBe(697);
    await mergeAll(new IndexWriter(store, { segmentsPerTier: 2 }));
  }
  await expectIndex(reader, new Model().apply(changes.flat()));
});

test('a large vocabulary is walked and found across blocks and segments', async () => {
  const words = numbered(6000).map((at) => `${['a', 'ab', 'я'][at % 3]}${at}`);
  const texts = [2, 3, 5].map((step) => words.filter((_, at) => at % step === 0).join(' '));
  const documents = texts.map((text) => ({ text }));
  const { reader, apply } = await buildIndex(redis(), documents, { batchSize: 2 });
  await apply(deletes([1]));
  const snapshot = await reader.snapshot();
  const expected = new Set<string>();
  analyzer.scan(`${texts[0]} ${texts[2]}`, 'en', 'text', ({ form }) => expected.add(form));
  for (const prefix of ['', 'a', 'ab', 'ab12', 'я', 'zz', '\uffff']) {
    const terms = (await toArray(snapshot.walkTerms(prefix))).flat();
    expect(terms.map(({ form }) => form)).toEqual([...expected].filter((form) => form.startsWith(prefix)).sort());
    for (const { form, stem } of terms.filter((_, at) => at % 47 === 0)) {
      const byStem = await Promise.all(snapshot.segments.map(({ terms }) => terms.byStem(stem)));
      expect(byStem.flat()).toContainEqual(expect.objectContaining({ form, stem }));
      expect(await snapshot.termsByForm(form)).toMatchObject([{ form, stem }]);
    }
  }
  expect(await snapshot.termsByForm('a3')).toEqual([]);
  expect(await snapshot.segments[0].forms()).toContain('a3');
});

test('a dead list of several pages is read in steps and from cold', async () => {
  const documents = numbered(6000).map(() => ({}));
  const { reader, store, apply } = await buildIndex(redis(), documents, { batchSize: 6000 });
  for (const [from, to] of [
    [0, 2728],
    [2728, 2730],
    [2730, 5990],
  ])
    await apply(deletes(numbered(to).slice(from)));
  const left = numbered(6000).slice(5990).map(String);
  for (const one of [reader, new IndexReader(store)]) expect(await toArray(one.ids())).toEqual(left);
});

test('a long text can be read from any of its cuts, whose positions are known', async () => {
  const text = numbered(40_000)
    .map((at) => (at % 7 ? `w${'o'.repeat(at % 5)}rd` : 'getTideTable 😀 море'))
    .join(' ');
  const [segment] = (await (await buildIndex(redis(), [{ text }, {}])).reader.snapshot()).segments;
  const stored = await segment.stored(0);
  const { cutPositions, cutOffsets, textLength } = await stored.layout();
  expect([textLength, cutOffsets.length > 1000]).toEqual([text.length, true]);
  for (let cut = 0; cut + 1 < cutOffsets.length; cut += 37) {
    const passage = await stored.text(cutOffsets[cut], cutOffsets[cut + 1]);
    expect(passage).toBe(text.slice(cutOffsets[cut], cutOffsets[cut + 1]));
    expect(analyzer.scan(passage, 'en', 'text', () => {})).toBe(cutPositions[cut + 1] - cutPositions[cut]);
  }
  expect(await stored.text(0, text.length)).toBe(text);
  expect(await (await segment.stored(1)).text(0, 9)).toBe('');
});

test('odd documents come back as they went in, and columns have their values', async () => {
  const fields = JSON.parse('{"__proto__": {"deep": ["harbour"]}, "": null, "n": 1}');
  const documents = [
    fullDocument({ id: '\ud800', text: `half \udc00 ${'😀'.repeat(9000)}`, title: '\0', fields }),
    fullDocument({ id: '\ud801', url: 'not a url', date: '2020-01-02', fields: { n: '1' } }),
    fullDocument({ id: '', url: 'https://Example.org:8443/%D0%BC%D0%BE%D1%80%D0%B5/%zz?query' }),
  ];
  const { reader } = await buildIndex(redis(), documents);
  expect(JSON.stringify(await Promise.all(documents.map(({ id }) => reader.document(id))))).toBe(
    JSON.stringify(await toArray(reader.documents())),
  );
  expect(await toArray(reader.documents())).toEqual(documents);
  const snapshot = await reader.snapshot();
  const [segment] = snapshot.segments;
  const columns = await Promise.all([segment.column('site'), segment.column('date'), segment.fieldColumn('n')]);
  expect(columns.map(({ values, codes }) => [...codes].map((code) => values[code]))).toEqual([
    ['', '', 'example.org:8443'],
    [null, '2020-01-02', null],
    [1, '1', undefined],
  ]);
  expect((await segment.stored(1)).summary).toMatchObject({ id: '\ud801', url: 'not a url', fields: { n: '1' } });
  const found = await Promise.all(['harbour', 'море', 'query'].map((form) => snapshot.termsByForm(form)));
  expect(found.map((terms) => terms.length)).toEqual([1, 1, 0]);
});

test('a copy takes the place of its original in the step that removes it', async () => {
  const { reader, apply } = await buildIndex(redis(), [], { shards: 3 });
  const page = (id: string, exact: string, canonical: string | null = null) => ({
    ...put({ id, text: 'tide' }),
    fingerprint: { group: 'g', exact, canonical },
  });
  const shown = async () => (await toArray(reader.documents())).map(({ id }) => id).sort();
  await apply([page('/bb', 'x'), page('/ab', 'x'), page('/longest', 'x'), page('/other', 'y', '/absent')]);
  expect(await shown()).toEqual(['/ab', '/other']);
  await apply([page('/p', 'z', '/longest')]);
  expect(await shown()).toEqual(['/longest', '/other']);
  expect(await reader.lookup('/p')).toMatchObject({ state: 'copy', copyOf: '/longest' });
  expect(await reader.document('/p')).toBeUndefined();
  await apply([{ kind: 'delete', id: '/longest', version: 9e15 }]);
  expect(await shown()).toEqual(['/ab', '/other', '/p']);
});

test('what is warm costs no round trip, and an unchanged segment stays one object', async () => {
  const { reader, store, apply } = await buildIndex(redis(), [{ text: 'tide tables' }]);
  const snapshot = await reader.snapshot();
  const query = async () => {
    const [segment] = snapshot.segments;
    const postings = await segment.postings((await snapshot.termsByForm('tide'))[0].inSegment(0));
    const stored = await segment.stored(0);
    await Promise.all([postings.loadPositions(), stored.layout(), stored.text(0, 9), segment.ids()]);
  };
  await query();
  const reads = vi.spyOn(store.shards[0], 'read');
  await query();
  expect(reads).not.toHaveBeenCalled();
  expect(await reader.refresh()).toBe(snapshot);
  await apply([put({ id: 'new' })]);
  expect((await reader.snapshot()).segments[0]).toBe(snapshot.segments[0]);
});
