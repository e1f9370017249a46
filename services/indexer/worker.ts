import { type StageWorker, startOver, workOnBatches } from '../../shared/pipeline/batch-worker.ts';
import { storeOfGeneration } from '../../shared/pipeline/generation-store.ts';
import { workKey } from '../../shared/pipeline/names.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { repeat } from '../../shared/runtime/retry.ts';
import type { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import { IndexWriter } from './index-writer.ts';

const MERGE_TASK = new URL('./merge-task.js', import.meta.url);
const MERGE_POLL_MS = 250;
const COLLECT_MS = 15_000;

/** Commits batches, and merges and collects segments beside that. */
export async function startIndexer(pipeline: Pipeline, pool: ThreadPool, signal: AbortSignal): Promise<StageWorker> {
  const { objects, catalog, ledger, queues, log, index } = pipeline;
  const writerOf = async (generation: string): Promise<IndexWriter> =>
    new IndexWriter(await storeOfGeneration(pipeline, generation));
  const liveGenerations = async (): Promise<string[]> => {
    const generations = await catalog.read();
    return [generations?.serving, generations?.building].filter((generation) => generation !== undefined);
  };
  const liveWriters = async (): Promise<IndexWriter[]> => Promise.all((await liveGenerations()).map(writerOf));
  let mayMerge = true;

  const worker = await workOnBatches(pipeline, 'index', 1, signal, async (entry) => {
    const keys = [workKey(index, entry.name, 'segments'), workKey(index, entry.name, 'text')];
    if ((await liveGenerations()).includes(entry.generation)) {
      const segments = await objects.get(keys[0]);
      if (!segments) return startOver(pipeline, entry);
      await ledger.settle(entry, await (await writerOf(entry.generation)).commit(segments));
      mayMerge = true;
    } else await ledger.settle(entry);
    await objects.delete(keys);
  });
  const merging = repeat(log, signal, MERGE_POLL_MS, async () => {
    if (!mayMerge) return;
    mayMerge = false;
    for (const writer of await liveWriters()) {
      while (!signal.aborted && (await writer.merge((input) => pool.run(MERGE_TASK, input))));
    }
  });
  const collecting = repeat(log, signal, COLLECT_MS, async () => {
    for (const writer of await liveWriters()) await writer.collect();
    mayMerge = true;
  });
  return {
    async drain() {
      await Promise.all([worker.drain(), merging, collecting]);
      // The last indexer leaves nothing for later. A query that loses a segment under it reads the newer one.
      if ((await queues.countWorkers('index')) <= 1) for (const writer of await liveWriters()) await writer.collect(0);
    },
  };
}
