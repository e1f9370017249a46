import { UsageError } from '../../shared/errors/errors.ts';
import type { ImportSummary } from '../../shared/messages/reports.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import { newObjectName } from '../../shared/pipeline/names.ts';
import { RawBatch } from '../../shared/pipeline/raw-batch.ts';
import { progressOf, type WaitOptions, waitUntil, waitUntilIndexed } from '../../shared/pipeline/waiting.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { withRetry } from '../../shared/runtime/retry.ts';
import type { Warnings } from '../../shared/text-files/warnings.ts';
import { encodeRecord } from '../../shared/warc/raw-batch.ts';
import { documentItem } from './document-item.ts';
import type { ImportItem } from './import-types.ts';
import { whyNoDate } from './records/dates.ts';
import { isBlank } from './records/key-map.ts';

const MAX_PROBLEMS = 100;
/** So that what trickles in through a pipe is searchable within seconds. */
const MAX_AGE_MS = 2000;
/** Reading waits for the later stages, whose files would otherwise pile up. */
const MAX_PENDING_BATCHES = 16;

/** Stores the records in batches, and ends when they are searchable. Workers must be running. */
export async function importItems(
  stores: { batches: BatchStore; catalog: Catalog; log: Log },
  items: Iterable<ImportItem> | AsyncIterable<ImportItem>,
  warnings: Warnings,
  { onProgress, signal = new AbortController().signal }: WaitOptions,
): Promise<Omit<ImportSummary, 'documents' | 'seconds'>> {
  const { batches, log } = stores;
  const importId = newObjectName();
  const problems: ImportSummary['problems'] = [];
  let [read, failed] = [0, 0];
  const addProblem = (problem: ImportSummary['problems'][number], count = 1): void => {
    failed += count;
    if (problems.length < MAX_PROBLEMS) problems.push(problem);
  };
  const waiting: WaitOptions = {
    signal,
    onProgress: onProgress && ((progress) => onProgress({ ...progress, pages: read, failed })),
  };
  const ownEntries = async () => (await batches.ledger.all()).filter((entry) => entry.importId === importId);
  let batch = new RawBatch();
  let storing = Promise.resolve();
  const store = (): Promise<void> => {
    const full = batch;
    batch = new RawBatch();
    storing = storing.then(async () => {
      await withRetry(log, signal, async () => batches.enqueue(await batches.add(full, { origin: 'given', importId })));
      waiting.onProgress?.(await progressOf(batches));
    });
    return storing;
  };
  let seen = 0;
  const timer = setInterval(() => {
    if (batch.size && read - seen < 100) store().catch(() => {});
    seen = read;
  }, MAX_AGE_MS);
  try {
    for await (const item of items) {
      signal.throwIfAborted();
      if ('problem' in item) {
        addProblem(item.problem);
        continue;
      }
      const member = await encodeRecord(item.record);
      batch.add(member);
      read++;
      if (!batch.isFull) continue;
      await store();
      const hasRoom = async () => (await ownEntries()).filter(({ failure }) => !failure).length < MAX_PENDING_BATCHES;
      await waitUntil(stores, waiting, hasRoom);
    }
  } finally {
    clearInterval(timer);
    // What was read before an error or a stop goes in too.
    await store();
  }
  await waitUntilIndexed(stores, waiting);
  for (const letter of await batches.deadLetters.all()) {
    if (letter.importId === importId) addProblem({ place: letter.id, reason: letter.reason });
  }
  for (const { batch: name, failure = '', records } of await ownEntries())
    addProblem({ place: `batch ${name}`, reason: failure }, records);
  return { read, ...(await batches.ledger.outcomeOf(importId)), failed, problems, warnings: warnings.list };
}

/** Stores and queues documents: all of them, or none if one is malformed. Gives their ids. */
export async function queueDocuments(
  batches: BatchStore,
  documents: readonly unknown[],
  prepare: () => Promise<void>,
): Promise<string[]> {
  const records = documents.map((value, place) => {
    const item = documentItem(value, {}, () => `Document ${place + 1}`);
    if ('problem' in item) throw new UsageError(`${item.problem.place}: ${item.problem.reason}`);
    return item.record;
  });
  await prepare();
  await batches.submit(records);
  return records.flatMap((record) => (record.kind === 'document' ? record.document.id : []));
}

/** Documents that a program gives, as the items of an import. */
export async function* documentItems(
  documents: Iterable<unknown> | AsyncIterable<unknown>,
  warnings: Warnings,
): AsyncIterable<ImportItem> {
  const warn = warnings.about('');
  let number = 0;
  for await (const document of documents) {
    const place = `document ${++number}`;
    const item = documentItem(document, {}, () => place);
    const read = 'record' in item && item.record.kind === 'document' ? item.record.document : undefined;
    if (read?.date === undefined && !isBlank(read?.fields?.date)) warn('date', place, whyNoDate(read?.fields?.date));
    yield item;
  }
}
