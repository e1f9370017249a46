import fc from 'fast-check';
import { test } from 'vitest';
import { IndexWriter } from '../../../services/indexer/index-writer.ts';
import { mergeSegments } from '../../../services/indexer/merge-segments.ts';
import { invertBatch } from '../../../services/tokenizer/invert-batch.ts';
import { IndexReader } from '../../../shared/index-format/index-reader.ts';
import type { Change } from '../../../shared/messages/change.ts';
import { buildIndex, fullDocument, mergeAll } from '../../support/index.ts';
import { analyzer, expectIndex, expectNoGarbage, Model, useRedis } from './model.ts';

const redis = useRedis();

const WORDS = 'tide tides table tables running runs ran море моря getTideTable café 31337 a the'.split(' ');
const id = fc.constantFrom(...'a b c d ee ff gg hhh iii'.split(' ').map((name) => `https://example.org/${name}`));
const text = fc.array(fc.constantFrom(...WORDS), { maxLength: 12 }).map((words) => words.join(' '));
const document = fc
  .record({
    url: id,
    title: text,
    text,
    otherText: text,
    headings: fc.array(text.filter(Boolean), { maxLength: 2 }),
    lang: fc.constantFrom('en', 'ru', 'und'),
    fields: fc.constantFrom({}, { tags: ['tide', 'moon'] }, { year: 1999 }),
  })
  .map((given) => fullDocument({ ...given }));
const fingerprint = fc.record({
  group: fc.constantFrom('g', 'h'),
  exact: fc.constantFrom('x', 'y', 'z'),
  canonical: fc.option(id, { freq: 2 }),
});
const version = fc.nat(30);
const change: fc.Arbitrary<Change> = fc.oneof(
  fc.record({ kind: fc.constant('put'), version, document }),
  { weight: 3, arbitrary: fc.record({ kind: fc.constant('put'), version, document, fingerprint }) },
  fc.record({ kind: fc.constant('delete'), version, id }),
);
const step = fc.record({
  action: fc.constantFrom('commit', 'commit', 'commit', 'race', 'replay', 'merge', 'mergeRace', 'collect'),
  changes: fc.array(change, { minLength: 1, maxLength: 6 }),
  pick: fc.nat(),
  check: fc.boolean(),
});

test.each([1, 3])('an index of %i shards is a plain map, whatever happens to it', async (shards) => {
  const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 20 }), async (steps) => {
    const { store, reader, namespace } = await buildIndex(redis(), [], { shards, analyzer });
    const writer = new IndexWriter(store, { segmentsPerTier: 2 });
    const model = new Model();
    const blobs: Uint8Array[] = [];
    let made = 0;
    const commit = (given: Change[]) => {
      // Versions mostly rise, and no two changes have the same.
      const changes = given.map((one) => ({ ...one, version: (one.version + made) * 1000 + made++ }));
      model.apply(changes);
      blobs.push(invertBatch(changes, analyzer, shards));
      return writer.commit(blobs[blobs.length - 1]);
    };
    for (const { action, changes, pick, check } of steps) {
      if (action === 'commit') await commit(changes);
      if (action === 'race') await Promise.all([mergeAll(writer), ...changes.map((one) => commit([one]))]);
      if (action === 'replay' && blobs.length > 0) await writer.commit(blobs[pick % blobs.length]);
      if (action === 'merge') await mergeAll(writer);
      if (action === 'collect') await writer.collect(0);
      if (action === 'mergeRace') {
        await writer.merge(async (input) => {
          await commit(changes);
          return structuredClone(mergeSegments(structuredClone(input)));
        });
      }
      await (check ? expectIndex(reader, model) : reader.refresh());
    }
    await mergeAll(writer);
    await writer.collect(0);
    await expectIndex(reader, model);
    await expectNoGarbage(redis(), namespace, reader);

    // The same batches, backwards, give the same index.
    await writer.drop();
    for (const blob of blobs.reverse()) await writer.commit(blob);
    await expectIndex(new IndexReader(store, { cacheBytes: 20_000 }), model);
  });
  const { PROPERTY_SEED = 2 + shards, PROPERTY_RUNS = 12 } = process.env;
  await fc.assert(property, { seed: Number(PROPERTY_SEED), numRuns: Number(PROPERTY_RUNS), endOnFailure: true });
});
