import type { ImportSummary } from '../../../shared/messages/reports.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { RawBatch } from '../../../shared/pipeline/raw-batch.ts';
import { withRetry } from '../../../shared/runtime/retry.ts';
import { encodeRecord } from '../../../shared/warc/raw-batch.ts';
import type { ImportItem } from '../../files/import-types.ts';
import { progressOf, type WaitOptions, waitForRuns, waitUntil } from './waiting.ts';

const MAX_PROBLEMS = 100;
/** So that what trickles in through a pipe is searchable within seconds. */
const MAX_AGE_MS = 2000;
/** Reading waits for the later stages, whose files would otherwise pile up. */
const MAX_PENDING_BATCHES = 16;

/** Stores the records in batches, and ends when they are searchable. Workers must be running. */
export async function importItems(
  pipeline: Pipeline,
  items: Iterable<ImportItem> | AsyncIterable<ImportItem>,
  { onProgress, signal = new AbortController().signal }: WaitOptions,
): Promise<Omit<ImportSummary, 'documents' | 'seconds'>> {
  const { ledger, queues, setAside, log } = pipeline;
  const run = await pipeline.crawls.newRunId();
  const problems: ImportSummary['problems'] = [];
  let [read, failed] = [0, 0];
  const note = (problem: ImportSummary['problems'][number], count = 1): void => {
    failed += count;
    if (problems.length < MAX_PROBLEMS) problems.push(problem);
  };
  const waiting: WaitOptions = {
    signal,
    onProgress: onProgress && ((progress) => onProgress({ ...progress, pages: read, failed })),
  };
  const ownEntries = async () => (await ledger.all()).filter(({ runs }) => runs.includes(run));
  let batch = new RawBatch();
  let storing = Promise.resolve();
  const store = (): Promise<void> => {
    const full = batch;
    batch = new RawBatch();
    storing = storing.then(async () => {
      await withRetry(log, signal, async () => queues.addBatches('clean', await full.store(pipeline, 'given', [run])));
      waiting.onProgress?.(await progressOf(pipeline, []));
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
        note(item.problem);
        continue;
      }
      const member = await encodeRecord(item.record);
      batch.add(member);
      read++;
      if (!batch.isFull) continue;
      await store();
      const hasRoom = async () => (await ownEntries()).filter(({ failure }) => !failure).length < MAX_PENDING_BATCHES;
      await waitUntil(pipeline, [], waiting, hasRoom);
    }
  } finally {
    clearInterval(timer);
    // What was read before an error or a stop goes in too.
    await store();
  }
  await waitForRuns(pipeline, [run], waiting);
  for (const { id, reason, runs } of await setAside.all()) if (runs.includes(run)) note({ place: id, reason });
  for (const { batch: name, failure = '', records } of await ownEntries())
    note({ place: `batch ${name}`, reason: failure }, records);
  return { read, ...(await ledger.outcomeOf(run)), failed, problems };
}
