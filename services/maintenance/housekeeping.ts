import type { Config } from '../../shared/config/config.ts';
import type { BatchStore, StageWorker } from '../../shared/pipeline/batch-store.ts';
import type { BatchQueue, LedgerEntry } from '../../shared/pipeline/ledger.ts';
import { repeat, sleep, withRetry } from '../../shared/runtime/retry.ts';
import { compactIfDue } from './compact.ts';
import { advanceRebuild, dropRetired, ensureIndex, queueUncommitted } from './generations.ts';
import { queueUnembedded } from './semantic.ts';
import type { MaintenanceStores } from './stores.ts';

const WATCH_MS = 1000;
const SWEEP_MS = 120_000;
const IDLE_MS = 3000;
/** Younger objects and runs may belong to a process that is about to enter them. */
const GRACE_MS = 30_000;
const BATCH_QUEUES: BatchQueue[] = ['clean', 'tokenize', 'index', 'embed'];

/** What keeps the stores whole and small. It runs beside every indexer, and each chore is safe to run twice at once. */
export async function startHousekeeping(
  stores: MaintenanceStores,
  config: Config,
  signal: AbortSignal,
  refreshLinks: () => Promise<void>,
): Promise<StageWorker> {
  const { batches, frontier, log } = stores;
  const { activity } = batches.queues;
  let jobless = new Set<string>();
  // What a killed process has just left behind is in the ledger before anyone asks whether work is left.
  await withRetry(log, signal, () => queueUncommitted(stores));
  let isFirstSweep = true;
  const chores = [
    activity.poll(signal, WATCH_MS, async () => {
      if ((await ensureIndex(stores, config)).building) await activity.note();
      jobless = await requeueJobless(batches, jobless);
      await advanceRebuild(stores);
      await queueUnembedded(stores);
    }),
    repeat(log, signal, SWEEP_MS, async () => {
      if (!isFirstSweep) await queueUncommitted(stores, Date.now() - GRACE_MS);
      isFirstSweep = false;
      await batches.pruneWork(Date.now() - GRACE_MS);
      await frontier.upkeep.prune(Date.now() - GRACE_MS);
    }),
    sleep(IDLE_MS, signal).then(() =>
      activity.poll(signal, IDLE_MS, async () => {
        await dropRetired(stores, GRACE_MS);
        await compactIfDue(stores, signal);
        await refreshLinks();
      }),
    ),
  ];
  return { drain: async () => void (await Promise.all(chores)) };
}

/** Requeues the entries that had no job at this look and at the last, and gives those that have none for the first time. */
async function requeueJobless({ ledger, queues }: BatchStore, before: Set<string>): Promise<Set<string>> {
  const entries = (await ledger.all({ withEmbedder: true })).filter(({ failure }) => !failure);
  if (entries.length) await queues.activity.note();
  const jobless = new Set<string>();
  const markOf = ({ name, queue }: LedgerEntry): string => `${queue} ${name}`;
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
