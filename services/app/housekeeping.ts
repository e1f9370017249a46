import type { Config } from '../../shared/config/config.ts';
import { IndexReader } from '../../shared/index-format/index-reader.ts';
import type { StageWorker } from '../../shared/pipeline/batch-worker.ts';
import { storeOfGeneration } from '../../shared/pipeline/generation-store.ts';
import type { BatchQueue, Entry } from '../../shared/pipeline/ledger.ts';
import { controlPrefix } from '../../shared/pipeline/names.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { repeat, sleep, withRetry } from '../../shared/runtime/retry.ts';
import { compactRawBatches } from './operations/compact.ts';
import { advanceRebuild, dropRetired, ensureIndex, queueUncommitted } from './operations/generations.ts';
import { linksOfIndex } from './operations/links.ts';

const WATCH_MS = 1000;
const SWEEP_MS = 120_000;
const IDLE_MS = 3000;
/** Younger objects and runs may belong to a process that is about to enter them. */
const SETTLED_MS = 30_000;
const LOCK_MS = 10_000;
/** Raw batches are looked through when this share of the documents has been replaced or deleted. */
const COMPACT_SHARE = 0.1;
const MAX_LOG_ENTRIES = 50;
const READER_CACHE_BYTES = 32 * 2 ** 20;
const BATCH_QUEUES: BatchQueue[] = ['clean', 'tokenize', 'index'];

/** What keeps the stores whole and small. It runs beside every indexer, and each chore is safe to run twice at once. */
export async function startHousekeeping(pipeline: Pipeline, config: Config, signal: AbortSignal): Promise<StageWorker> {
  const { log } = pipeline;
  let jobless = new Set<string>();
  // What a killed process has just left behind is in the ledger before anyone asks whether work is left.
  await withRetry(log, signal, () => queueUncommitted(pipeline));
  let isFirstSweep = true;
  const chores = [
    repeat(log, signal, WATCH_MS, async () => {
      await ensureIndex(pipeline, config);
      jobless = await requeueJobless(pipeline, jobless);
      await advanceRebuild(pipeline);
    }),
    repeat(log, signal, SWEEP_MS, async () => {
      if (!isFirstSweep) await queueUncommitted(pipeline, Date.now() - SETTLED_MS);
      isFirstSweep = false;
      await removeLeftovers(pipeline);
    }),
    sleep(IDLE_MS, signal).then(() =>
      repeat(log, signal, IDLE_MS, async () => {
        await dropRetired(pipeline, SETTLED_MS);
        await compactIfDue(pipeline, signal);
        await refreshLinksIfDue(pipeline, signal);
      }),
    ),
  ];
  return { drain: async () => void (await Promise.all(chores)) };
}

export async function compactIfDue(pipeline: Pipeline, signal: AbortSignal): Promise<void> {
  const { superseded } = await pipeline.ledger.counters();
  const generations = superseded > 0 ? await pipeline.catalog.read() : undefined;
  if (!generations || generations.building) return;
  const reader = await readerOf(pipeline, generations.serving);
  if (superseded < COMPACT_SHARE * (await reader.refresh()).documentCount) return;
  await alone(pipeline, 'compact', async () => {
    await compactRawBatches(pipeline, generations.serving, reader, signal);
    if (!signal.aborted) await pipeline.ledger.count('superseded', -superseded);
  });
}

/** PageRank and related pages follow a crawl once it rests. */
async function refreshLinksIfDue(pipeline: Pipeline, signal: AbortSignal): Promise<void> {
  const { redis, namespace, ledger, frontier, catalog, index } = pipeline;
  const serving = (await catalog.read())?.serving;
  const state = `${serving} ${(await ledger.counters()).changed}`;
  const key = `${controlPrefix(index)}links-of`;
  if (!serving || (await redis.get(key)) === state) return;
  if ((await frontier.tally('all')).urls.queued || (await ledger.all()).some(({ failure }) => !failure)) return;
  await alone(pipeline, 'links', async () => {
    const { refreshLinkInsights } = await import('../insights/graph/link-insights.ts');
    const links = linksOfIndex(pipeline, await readerOf(pipeline, serving));
    await refreshLinkInsights({ redis, namespace, links, signal });
    await redis.set(key, state);
  });
}

/** Requeues the entries that had no job at this look and at the last, and gives those that have none for the first time. */
async function requeueJobless({ ledger, queues }: Pipeline, before: Set<string>): Promise<Set<string>> {
  const entries = (await ledger.all()).filter(({ failure }) => !failure);
  const jobless = new Set<string>();
  const markOf = ({ name, queue }: Entry): string => `${queue} ${name}`;
  for (const name of entries.length ? BATCH_QUEUES : []) {
    const own = entries.filter(({ queue }) => queue === name);
    const queue = await queues.get(name);
    // While a queue is long, a lost job can wait: it would only join the end.
    if (!own.length || (await queue.getWaitingCount()) > 200) continue;
    const jobs = await queue.getJobs(['waiting', 'active']);
    const held = new Set(jobs.map((job) => (job && 'entry' in job.data ? job.data.entry : '')));
    const lost = own.filter((entry) => !held.has(entry.name));
    await queues.addBatches(
      name,
      lost.filter((entry) => before.has(markOf(entry))).map((entry) => entry.name),
    );
    for (const entry of lost) if (!before.has(markOf(entry))) jobless.add(markOf(entry));
  }
  return jobless;
}

async function removeLeftovers({ objects, ledger, crawls, frontier, index }: Pipeline): Promise<void> {
  const before = Date.now() - SETTLED_MS;
  const names = new Set((await ledger.all()).map(({ name }) => name));
  const folder = `${index}/work/`;
  for await (const { key, modifiedMs } of objects.list(folder)) {
    if (modifiedMs < before && !names.has(key.slice(folder.length, key.lastIndexOf('.')))) await objects.delete([key]);
  }
  const unused = new Set((await crawls.runIds()).filter((id) => id < before));
  if (unused.size) for await (const { run } of crawls.all()) unused.delete(run);
  for (const id of unused) {
    const { urls } = await frontier.tally(`run:${id}`);
    if (urls.queued || urls.paused) continue;
    await frontier.forgetRun(id);
    await crawls.removeRun(id);
  }
  await crawls.compactLog(MAX_LOG_ENTRIES);
}

async function readerOf(pipeline: Pipeline, generation: string): Promise<IndexReader> {
  return new IndexReader(await storeOfGeneration(pipeline, generation), { cacheBytes: READER_CACHE_BYTES });
}

/** Spares the others a long chore that one process is at. */
async function alone({ redis, index }: Pipeline, name: string, chore: () => Promise<void>): Promise<void> {
  const key = `${controlPrefix(index)}lock:${name}`;
  if (!(await redis.set(key, '', 'PX', LOCK_MS, 'NX'))) return;
  const renewal = setInterval(() => redis.pexpire(key, LOCK_MS).catch(() => {}), LOCK_MS / 3);
  try {
    await chore();
  } finally {
    clearInterval(renewal);
    await redis.del(key);
  }
}
