import { TextAnalyzer } from '../../../shared/analysis/analyze.ts';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import type { Document } from '../../../shared/messages/document.ts';
import type { ResponseRecord } from '../../../shared/messages/raw-record.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { readRecord } from '../../../shared/pipeline/raw-batch.ts';
import { streamChunks } from '../../../shared/runtime/chunks.ts';
import { type ExportItem, exportJsonLines, exportWarc } from '../../files/write-export.ts';
import type { OpenIndex } from '../live-index.ts';
import { findUrl } from './why.ts';

const EXPORT_FORMATS = ['jsonl', 'warc', 'preanalyzed'] as const;

export interface ExportOptions {
  /** Default `jsonl`. */
  format?: (typeof EXPORT_FORMATS)[number];
  /** For `warc`: each record as a gzip member. */
  gzip?: boolean;
  /** For `preanalyzed`: with each field's text. */
  stored?: boolean;
}

export async function* liveDocuments(
  { catalog }: Pipeline,
  { reader, generation }: OpenIndex,
): AsyncIterable<Document> {
  yield* reader.documents();
  // A generation that is dropped under a reader looks like one that has ended.
  const isKept = ((await catalog.read())?.serving ?? '') === generation || (await reader.refresh()).documentCount > 0;
  if (!isKept)
    throw new CrawldexError(
      'The index was rebuilt while it was being read, so some documents may be missing: read it again',
    );
}

export function exportIndex(
  pipeline: Pipeline,
  index: OpenIndex,
  options: ExportOptions,
): AsyncIterable<string | Uint8Array> {
  const { format = 'jsonl', gzip, stored } = options;
  const documents = liveDocuments(pipeline, index);
  if (format === 'jsonl') return exportJsonLines(documents);
  if (format === 'warc') return exportWarc(withResponses(pipeline, documents), { gzip });
  if (format === 'preanalyzed') return preAnalyzedLines(documents, new TextAnalyzer(index.settings.analysis), stored);
  throw new UsageError(`"${format}" is not a format to export: use one of ${EXPORT_FORMATS.join(', ')}`);
}

export async function storedResponse(pipeline: Pipeline, url: string): Promise<ResponseRecord | undefined> {
  // Compaction may move the record between the two reads.
  for (let tries = 0; tries < 2; tries++) {
    const location = (await findUrl(pipeline, url))?.record.page?.location;
    if (!location) return undefined;
    const record = await readRecord(pipeline, location);
    if (record?.kind === 'response') return record;
  }
  return undefined;
}

async function* withResponses(pipeline: Pipeline, documents: AsyncIterable<Document>): AsyncIterable<ExportItem> {
  for await (const chunk of streamChunks(documents, 32)) {
    yield* await Promise.all(
      chunk.map(async (document) => ({
        document,
        response: document.id === document.url ? await storedResponse(pipeline, document.id) : undefined,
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
