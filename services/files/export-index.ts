import { TextAnalyzer } from '../../shared/analysis/analyze.ts';
import { CrawldexError, UsageError } from '../../shared/errors/errors.ts';
import type { Frontier } from '../../shared/frontier/frontier.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import type { Document } from '../../shared/messages/document.ts';
import type { ResponseRecord } from '../../shared/messages/raw-record.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog, IndexSettings } from '../../shared/pipeline/catalog.ts';
import { streamChunks } from '../../shared/runtime/chunks.ts';
import { decodeBatch } from '../../shared/warc/raw-batch.ts';
import { type ExportItem, exportJsonLines, exportWarc } from './write-export.ts';

const EXPORT_FORMATS = ['jsonl', 'warc', 'preanalyzed'] as const;

export interface ExportOptions {
  /** Default `jsonl`. */
  format?: (typeof EXPORT_FORMATS)[number];
  /** For `warc`: each record as a gzip member. */
  gzip?: boolean;
  /** For `preanalyzed`: with each field's text. */
  stored?: boolean;
}

interface ExportStores {
  frontier: Frontier;
  batches: BatchStore;
  catalog: Catalog;
}

interface ExportedIndex {
  generation: string;
  settings: IndexSettings;
  reader: IndexReader;
}

export async function* liveDocuments(catalog: Catalog, { reader, generation }: ExportedIndex): AsyncIterable<Document> {
  yield* reader.documents();
  // A generation that is dropped under a reader looks like one that has ended.
  const isKept = ((await catalog.read())?.serving ?? '') === generation || (await reader.refresh()).documentCount > 0;
  if (!isKept)
    throw new CrawldexError(
      'The index was rebuilt while it was being read, so some documents may be missing: read it again',
    );
}

export function exportIndex(
  stores: ExportStores,
  index: ExportedIndex,
  options: ExportOptions,
): AsyncIterable<string | Uint8Array> {
  const { format = 'jsonl', gzip, stored } = options;
  const documents = liveDocuments(stores.catalog, index);
  if (format === 'jsonl') return exportJsonLines(documents);
  if (format === 'warc') return exportWarc(withResponses(stores, documents), { gzip });
  if (format === 'preanalyzed') return preAnalyzedLines(documents, new TextAnalyzer(index.settings.analysis), stored);
  if (format === 'markdown') throw new UsageError('Markdown is a folder of files: exportMarkdown(folder) writes it');
  throw new UsageError(`"${format}" is not a format to export: use one of ${EXPORT_FORMATS.join(', ')}`);
}

export async function storedResponse(stores: ExportStores, url: string): Promise<ResponseRecord | undefined> {
  // Compaction may move the record between the two reads.
  for (let tries = 0; tries < 2; tries++) {
    const location = (await stores.frontier.urls.find(url))?.record.page?.location;
    if (!location) return undefined;
    const member = await stores.batches.readRaw(location.batch, location);
    const record = member && [...decodeBatch(member)][0]?.record;
    if (record?.kind === 'response') return record;
  }
  return undefined;
}

async function* withResponses(stores: ExportStores, documents: AsyncIterable<Document>): AsyncIterable<ExportItem> {
  for await (const chunk of streamChunks(documents, 32)) {
    yield* await Promise.all(
      chunk.map(async (document) => ({
        document,
        response: document.id === document.url ? await storedResponse(stores, document.id) : undefined,
      })),
    );
  }
}

async function* preAnalyzedLines(
  documents: AsyncIterable<Document>,
  analyzer: TextAnalyzer,
  stored = false,
): AsyncIterable<string> {
  for await (const { id, url, lang, title, headings, text, otherText } of documents) {
    const fields = Object.entries({ title, headings, text, otherText }).map(([field, value]) => [
      field,
      analyzer.preAnalyzed(value, { field, lang, stored }),
    ]);
    yield `${JSON.stringify({ id, url, lang, ...Object.fromEntries(fields) })}\n`;
  }
}
