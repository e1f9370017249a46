import { periodMs } from '../config/crawl-options.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { groupBy } from '../runtime/chunks.ts';
import { admitSeeds } from './admit.ts';
import type { Crawl, Run } from './crawl-store.ts';
import { isFinished } from './progress.ts';
import { requeueKnownUrls } from './refresh.ts';

/** Has BullMQ refresh a run's crawls as often as its settings ask, if they do. */
export async function ensureSchedule({ queues }: Pipeline, { schedule, settings }: Run): Promise<void> {
  if (!schedule || !settings.every) return;
  const queue = await queues.get('fetch');
  if (await queue.getJobScheduler(nameOf(schedule))) return;
  const every = periodMs(settings.every);
  const job = { name: 'refresh', data: { schedule } };
  await queue.upsertJobScheduler(nameOf(schedule), { every, startDate: Date.now() + every }, job);
}

/** Refreshes the finished crawls of a schedule. One that has no crawl left is removed. */
export async function refreshScheduled(pipeline: Pipeline, schedule: number): Promise<void> {
  const crawls: Crawl[] = [];
  for await (const crawl of pipeline.crawls.all()) {
    const run = await pipeline.crawls.run(crawl.run);
    if (run?.schedule === schedule && crawl.halted !== 'cancelled') crawls.push(crawl);
  }
  if (!crawls.length) await (await pipeline.queues.get('fetch')).removeJobScheduler(nameOf(schedule));
  const due = crawls.filter(({ halted }) => !halted);
  for (const [id, members] of groupBy(due, ({ run }) => run)) await refreshIfFinished(pipeline, id, members);
}

async function refreshIfFinished(pipeline: Pipeline, lastRun: number, members: Crawl[]): Promise<void> {
  const store = pipeline.crawls;
  // A run that is still open was cut off while it was being started, and the next one makes up for that.
  const [earlier, isCutOff] = await Promise.all([store.run(lastRun), store.isOpen(lastRun)]);
  if (!earlier || !(isCutOff || (await isFinished(pipeline, [lastRun])))) return;
  const id = await store.newRunId();
  const run: Run = { id, since: id, settings: earlier.settings, schedule: earlier.schedule };
  await store.setOpen(id, true);
  await store.save({ runs: [run] });
  const crawls = await store.amend(members, (crawl) => ({ ...crawl, run: id }));
  await requeueKnownUrls(
    pipeline,
    crawls.map((crawl) => ({ crawl, run, earlier: isCutOff ? undefined : earlier })),
  );
  await admitSeeds(pipeline, crawls, run.settings);
  await store.setOpen(id, false);
}

function nameOf(schedule: number): string {
  return `refresh-${schedule}`;
}
