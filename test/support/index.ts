import { randomUUID } from 'node:crypto';
import { IndexWriter } from '../../services/indexer/index-writer.ts';
import { mergeSegments } from '../../services/indexer/merge-segments.ts';
import { invertBatch } from '../../services/tokenizer/invert-batch.ts';
import { createAnalyzer } from '../../shared/analysis/analyzer.ts';
import type { Analyzer } from '../../shared/analysis/types.ts';
import { IndexReader } from '../../shared/index-format/index-reader.ts';
import { openIndexStore } from '../../shared/index-format/index-store.ts';
import type { Change } from '../../shared/messages/change.ts';
import type { Document } from '../../shared/messages/document.ts';
import { outlineOf, sectionsFrom } from '../../shared/messages/sections.ts';
import { nextVersion } from '../../shared/messages/version.ts';
import type { RedisClient } from '../../shared/redis/client.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';

/** A whole document, in English unless it says otherwise. Its id defaults to its URL. */
export function fullDocument(given: Partial<Document>, defaultId = '0'): Document {
  const texts = { title: '', text: '', otherText: '', description: '' };
  const sections = given.sections ?? sectionsFrom(given.text ?? '', given.headings ?? [], given.anchors ?? []);
  return {
    id: given.url ?? defaultId,
    url: null,
    lang: 'en',
    date: null,
    type: 'record',
    fields: {},
    ...texts,
    ...outlineOf(sections),
    ...given,
  };
}

export function put(document: Partial<Document>, version = nextVersion()): Extract<Change, { kind: 'put' }> {
  return { kind: 'put', version, document: fullDocument(document) };
}

/** Makes every merge that is due, in this thread. */
export async function mergeAll(writer: IndexWriter): Promise<void> {
  while (await writer.merge(async (input) => mergeSegments(input)));
}

/** A new index in a namespace of its own, with a segment for each batch and shard. Ids default to places in the list. */
export async function buildIndex(
  redis: RedisClient,
  documents: readonly Partial<Document>[],
  options: { shards?: number; batchSize?: number; analyzer?: Analyzer } = {},
) {
  const { shards = 1, batchSize = 500 } = options;
  const analyzer = options.analyzer ?? createAnalyzer({});
  const namespace = `test:${randomUUID()}`;
  const store = openIndexStore(redis, namespace, shards);
  const reader = new IndexReader(store);
  const writer = new IndexWriter(store);
  /** Commits one batch, which `reader` then sees at once. */
  const apply = async (changes: readonly Change[]) => {
    const counts = await writer.commit(invertBatch(changes, analyzer, shards));
    await reader.refresh();
    return counts;
  };
  const puts = documents.map((document, at) => put(fullDocument(document, String(at))));
  for (const batch of chunksOf(puts, batchSize)) await apply(batch);
  return { reader, writer, apply, store, analyzer, namespace };
}
