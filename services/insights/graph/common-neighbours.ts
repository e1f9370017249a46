import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import { buildGraph, type NamedGraph } from './build-graph.ts';
import { type PairFilter, planPartitions } from './count-pairs.ts';
import type { Edges } from './edge-list.ts';
import { type GraphWorker, startGraphWorker } from './graph-worker.ts';
import { GRAPH_QUEUE, type GraphStores, type PartitionJob } from './partition-job.ts';
import { takeLease } from './run-lease.ts';
import { RUN_FORMAT, RunStore, removeAbandonedRuns, runIdOf } from './run-store.ts';

const MAX_POLL_MS = 200;
const MAX_THREADS = 1024;
const YIELD_PAIRS = 4096;
const JOB_OPTIONS = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 500 },
  removeOnComplete: true,
  removeOnFail: 100,
};

export interface CommonPair {
  a: string;
  b: string;
  /** How many out-neighbours they share. */
  count: number;
}

export interface CommonOptions extends PairFilter {
  /** Threads of this process. Default: one for each core. With 0, other workers must do all the counting. */
  threads?: number;
  signal?: AbortSignal;
  /** `resumed` partitions were done by an earlier run that was stopped. */
  onProgress?: (progress: { done: number; resumed: number; partitions: number }) => void;
}

/**
 * The pairs of nodes that share out-neighbours, in batches, ordered by `a` and then by `b` (with `top`: by falling
 * count). A run that is not read to its end keeps its finished partitions, and the same call goes on from them.
 */
export async function* commonNeighbours(
  stores: GraphStores,
  readEdges: () => Promise<Edges>,
  options: CommonOptions,
): AsyncIterable<CommonPair[]> {
  checkOptions(options);
  const { min, unlinked, top, threads, signal } = options;
  const filter = { min, unlinked, top };
  // The edges are as large as the graph, so no variable may keep them.
  const graph = await readEdges().then(buildGraph);
  if (graph.outgoing.nodes.length === 0) return;
  const run = runIdOf(graph.outgoing, filter);
  const store = new RunStore(stores.objects, stores.folder, run);
  const { Queue } = await import('bullmq');
  const lease = await takeLease(stores, run, signal);
  const queue = new Queue<PartitionJob>(GRAPH_QUEUE, {
    connection: stores.redis,
    prefix: stores.prefix,
    defaultJobOptions: JOB_OPTIONS,
    streams: { events: { maxLen: 100 } },
  }).on('error', () => {});
  let worker: GraphWorker | undefined;
  try {
    await removeAbandonedRuns(stores.objects, stores.folder);
    await store.putGraph(graph.outgoing);
    const shared = { format: RUN_FORMAT, run, folder: stores.folder, token: lease.token, filter };
    const jobs = planPartitions(graph).map((partition, index) => ({ ...shared, index, partition }));
    const resumed = await enqueueMissing(queue, store, jobs);
    const { outgoing, incoming } = graph;
    if (threads !== 0) worker = await startGraphWorker(stores, { threads }, { run, graph: { outgoing, incoming } });
    for (const { index } of jobs) {
      options.onProgress?.({ done: index, resumed, partitions: jobs.length });
      const batches = await waitForPartition(queue, store, jobs.slice(index), signal);
      for (let batch = 0; batch < batches; batch++) yield* namePairs(graph, await store.getBatch(index, batch));
    }
    options.onProgress?.({ done: jobs.length, resumed, partitions: jobs.length });
    await store.remove();
  } finally {
    await worker?.close();
    await queue.close();
    await lease.release();
  }
}

function checkOptions({ min, top = 1, threads = 0 }: CommonOptions): void {
  for (const [name, value] of Object.entries({ min, top })) {
    if (!Number.isInteger(value) || value < 1)
      throw new UsageError(`${name} must be a whole number from 1, not ${value}`);
  }
  if (!Number.isInteger(threads) || threads < 0 || threads > MAX_THREADS) {
    throw new UsageError(`threads must be a whole number from 0 to ${MAX_THREADS}, not ${threads}`);
  }
}

function idOf({ token, index }: PartitionJob): string {
  return `${token}-${index}`;
}

/** Returns how many of the jobs are done already. */
async function enqueueMissing(queue: Queue<PartitionJob>, store: RunStore, jobs: PartitionJob[]): Promise<number> {
  const done = await store.donePartitions();
  const missing = jobs.filter(({ index }) => !done.has(index));
  await queue.addBulk(missing.map((data) => ({ name: 'partition', data, opts: { jobId: idOf(data) } })));
  return jobs.length - missing.length;
}

/** Waits for the first of the jobs. The object store says what is done; jobs that Redis has lost are added again. */
async function waitForPartition(
  queue: Queue<PartitionJob>,
  store: RunStore,
  jobs: PartitionJob[],
  signal?: AbortSignal,
): Promise<number> {
  const [id, { index }] = [idOf(jobs[0]), jobs[0]];
  for (let pollMs = 5; ; pollMs = Math.min(MAX_POLL_MS, pollMs * 1.5)) {
    signal?.throwIfAborted();
    const state = await queue.getJobState(id);
    const batches = await store.batchesOf(index);
    if (batches !== undefined) return batches;
    if (state === 'failed') {
      throw new CrawldexError(`Partition ${index + 1} of the graph failed: ${(await queue.getJob(id))?.failedReason}`);
    }
    if (state === 'unknown') await enqueueMissing(queue, store, jobs);
    await sleep(pollMs);
  }
}

function* namePairs({ names }: NamedGraph, triples: Uint32Array): Iterable<CommonPair[]> {
  for (let at = 0; at < triples.length; ) {
    const pairs: CommonPair[] = [];
    for (; at < triples.length && pairs.length < YIELD_PAIRS; at += 3) {
      pairs.push({ a: names[triples[at]], b: names[triples[at + 1]], count: triples[at + 2] });
    }
    yield pairs;
  }
}
