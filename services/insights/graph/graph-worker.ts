import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { refuseNewerFormat } from '../../../shared/errors/errors.ts';
import type { Graph } from './graph.ts';
import { GraphThreads } from './graph-threads.ts';
import { GRAPH_QUEUE, type GraphStores, type PartitionJob } from './partition-job.ts';
import { isLeased } from './run-lease.ts';
import { RUN_FORMAT, RunStore } from './run-store.ts';

const LOCK_MS = 15_000;
const KEEP_GRAPH_MS = 30_000;

export interface GraphWorkerOptions {
  /** Default: one for each core. */
  threads?: number;
  onError?: (error: Error) => void;
}

export interface GraphWorker {
  /** Stops at once. A partition that was under way is queued again by the command that waits for it. */
  close(): Promise<void>;
}

/** Counts the partitions of any run in these stores. `own` is a run whose graph this process has in memory. */
export async function startGraphWorker(
  stores: GraphStores,
  { threads: concurrency = availableParallelism(), onError = () => {} }: GraphWorkerOptions = {},
  own?: { run: string; graph: Graph },
): Promise<GraphWorker> {
  const { Worker } = await import('bullmq');
  const threads = new GraphThreads(concurrency);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  let loaded: { run: string; graph: Promise<Graph> } | undefined;
  const forget = setTimeout(() => {
    loaded = undefined;
  }, KEEP_GRAPH_MS).unref();

  async function graphOf(run: string, store: RunStore): Promise<Graph> {
    if (own?.run === run) return own.graph;
    if (loaded?.run !== run) {
      loaded = {
        run,
        graph: store.getGraph().then((outgoing) => threads.run('withIncoming', outgoing, closing.signal)),
      };
    }
    forget.refresh();
    return loaded.graph.catch((error) => {
      loaded = undefined;
      throw error;
    });
  }

  async function count({ format, run, folder, token, index, partition, filter }: PartitionJob): Promise<void> {
    refuseNewerFormat('The graph job', format, RUN_FORMAT);
    const store = new RunStore(stores.objects, folder, run);
    if (!(await isLeased(stores, run, token)) || (await store.batchesOf(index)) !== undefined) return;
    const graph = await graphOf(run, store);
    let batches = 0;
    for (let { start, end } = partition; start < end; ) {
      const batch = await threads.run('countBatch', { graph, partition: { start, end }, filter }, closing.signal);
      if (!(await isLeased(stores, run, token))) return;
      if (batch.triples.length > 0) await store.putBatch(index, batches++, batch.triples);
      start = batch.next;
    }
    await store.markDone(index, batches);
  }

  const worker = new Worker<PartitionJob>(
    GRAPH_QUEUE,
    ({ data }) =>
      count(data).catch((error) => {
        if (!closing.signal.aborted) throw error;
      }),
    {
      connection: stores.redis,
      prefix: stores.prefix,
      concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 3,
      maxStalledCount: 5,
    },
  );
  worker.on('error', onError).on('failed', (_, error) => onError(error));
  return {
    async close() {
      const closed = worker.close();
      closing.abort();
      await closed;
      clearTimeout(forget);
      await threads.close();
    },
  };
}
