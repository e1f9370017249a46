import type { CrawlSettings } from '../config/crawl-options.ts';
import type { Run } from './model.ts';
import type { FrontierStores } from './stores.ts';

/**
 * Whether all that these runs admitted is searchable. Work moves between the frontier and the ledger by entering the
 * one before it leaves the other, so it cannot hide from a look at the ledger between two equal looks at the frontier.
 */
export async function isFinished(
  { urls, batches, crawls }: FrontierStores,
  runs: number[],
  { pausedIsPending = false, heldIsPending = true } = {},
): Promise<boolean> {
  const readTallies = () => Promise.all(runs.map((run) => urls.tally(`run:${run}`)));
  if ((await Promise.all(runs.map((run) => crawls.isOpen(run)))).includes(true)) return false;
  const before = await readTallies();
  if (before.some(({ urls }) => urls.queued || (pausedIsPending && urls.paused) || (heldIsPending && urls.held)))
    return false;
  const entries = await batches.ledger.all();
  if (entries.some((entry) => !entry.failure && entry.runs.some((run) => runs.includes(run)))) return false;
  return (await readTallies()).every(({ changes }, index) => changes === before[index].changes);
}

/** For a refresh that nobody gives options to. Removals are allowed for one run, so a later outage is still caught. */
export function settingsToRepeat({ settings }: Run): CrawlSettings {
  return { ...settings, allowRemovals: undefined };
}

/** Removes the old runs that no crawl is in and no URL waits for. */
export async function pruneRuns({ crawls, urls }: FrontierStores, startedBefore: number): Promise<void> {
  const unused = new Set(await crawls.runIds());
  if (unused.size) for await (const { run } of crawls.all()) unused.delete(run);
  for (const id of unused) {
    if (((await crawls.run(id))?.startedAtMs ?? 0) >= startedBefore) continue;
    const { queued, paused } = (await urls.tally(`run:${id}`)).urls;
    if (queued || paused) continue;
    await urls.forgetRun(id);
    await crawls.removeRun(id);
  }
}
