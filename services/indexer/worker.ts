import type { BatchStore, StageWorker } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { Log } from '../../shared/runtime/log.ts';
import type { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import { IndexWriter } from './index-writer.ts';
import { buffersOf } from './merge-segments.ts';
import type { RunMerge } from './merge-shard.ts';

const MERGE_TASK = new URL('./merge-task.js', import.meta.url);
const MERGE_POLL_MS = 250;
const COLLECT_MS = 15_000;

/** Commits batches, and merges and collects segments beside that. */
export async function startIndexer(
  { batches, catalog, log }: { batches: BatchStore; catalog: Catalog; log: Log },
  pool: ThreadPool,
  signal: AbortSignal,
): Promise<StageWorker> {
  const { ledger, queues } = batches;
  const writerOf = async (generation: string): Promise<IndexWriter> =>
    new IndexWriter(await catalog.storeOf(generation));
  const liveGenerations = async (): Promise<string[]> => {
    const generations = await catalog.read();
    const live: string[] = [];
    for (const generation of [generations?.serving, generations?.building]) {
      if (generation && !(await catalog.isOutdated(generation))) live.push(generation);
    }
    return live;
  };
  const liveWriters = async (): Promise<IndexWriter[]> => Promise.all((await liveGenerations()).map(writerOf));
  const runMerge: RunMerge = (input) => pool.run(MERGE_TASK, input, { transferList: buffersOf(input.sources) });
  let mayMerge = true;

  const worker = await batches.work('index', { concurrency: 1, log, signal }, async (entry) => {
    if ((await liveGenerations()).includes(entry.generation)) {
      const segments = await batches.readWork(entry, 'segments');
      if (!segments) return batches.restart(entry);
      const unembedded = await ledger.complete(entry, await (await writerOf(entry.generation)).commit(segments));
      mayMerge = true;
      if (unembedded) await queues.addBatches('embed', [unembedded]);
    } else await ledger.discard(entry);
    await batches.deleteWork(entry);
  });
  const merging = queues.activity.poll(signal, MERGE_POLL_MS, async () => {
    if (!mayMerge) return;
    mayMerge = false;
    for (const writer of await liveWriters()) {
      while (!signal.aborted && (await writer.merge(runMerge)));
    }
  });
  const collecting = queues.activity.poll(signal, COLLECT_MS, async () => {
    for (const writer of await liveWriters()) await writer.collect();
    mayMerge = true;
  });
  return {
    async drain() {
      await Promise.all([worker.drain(), merging, collecting]);
      // The last indexer to stop collects all garbage. A query whose segment is collected retries on a newer snapshot.
      if ((await queues.countWorkers('index')) <= 1) for (const writer of await liveWriters()) await writer.collect(0);
    },
  };
}
