import { periodMs } from '../config/crawl-options.ts';
import { groupBy } from '../runtime/chunks.ts';
import type { Crawl, Run } from './model.ts';
import type { CrawlRefresh } from './refresh.ts';
import { isFinished, settingsToRepeat } from './runs.ts';
import type { FrontierStores } from './stores.ts';

/** Has BullMQ refresh a run's crawls as often as its settings ask, if they do. */
export async function ensureSchedule(
  { batches: { queues } }: FrontierStores,
  { schedule, settings }: Run,
): Promise<void> {
  if (!schedule || !settings.every) return;
  const queue = await queues.get('fetch');
  if (await queue.getJobScheduler(nameOf(schedule))) return;
  const every = periodMs(settings.every);
  const job = { name: 'refresh', data: { schedule } };
  await queue.upsertJobScheduler(nameOf(schedule), { every, startDate: Date.now() + every }, job);
}

/** Moves the finished crawls of a schedule to new runs, which are left open. A schedule with no crawl left is removed. */
export async function* openScheduledRuns(
  stores: FrontierStores,
  schedule: number,
): AsyncIterable<{ run: Run; refreshes: CrawlRefresh[] }> {
  const { crawls: store, batches } = stores;
  const crawls: Crawl[] = [];
  for await (const crawl of store.all()) {
    if ((await store.run(crawl.run))?.schedule === schedule && crawl.halted !== 'cancelled') crawls.push(crawl);
  }
  if (!crawls.length) await (await batches.queues.get('fetch')).removeJobScheduler(nameOf(schedule));
  const due = crawls.filter(({ halted }) => !halted);
  for (const [id, members] of groupBy(due, ({ run }) => run)) {
    // A run that is still open was cut off while it was being started, and the next one makes up for that.
    const [earlier, isCutOff] = await Promise.all([store.run(id), store.isOpen(id)]);
    if (!earlier || !(isCutOff || (await isFinished(stores, [id])))) continue;
    const run = await store.openRun({ settings: settingsToRepeat(earlier), schedule });
    await store.save({ runs: [run] });
    const moved = await store.compareAndSet(members, (crawl) => ({
      ...crawl,
      run: run.id,
      removalsHeld: undefined,
      noBrowser: undefined,
    }));
    yield { run, refreshes: moved.map((crawl) => ({ crawl, run, earlier: isCutOff ? undefined : earlier })) };
  }
}

function nameOf(schedule: number): string {
  return `refresh-${schedule}`;
}
