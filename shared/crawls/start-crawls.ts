import type { CrawlSettings } from '../config/crawl-options.ts';
import { hostOf } from '../frontier/url-key.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { groupBy, streamChunks } from '../runtime/chunks.ts';
import { admitSeeds, SEEDS_AT_ONCE } from './admit.ts';
import { type Crawl, crawlIdOf, type Run } from './crawl-store.ts';
import { resumeCrawls } from './halt-crawls.ts';
import { isFinished } from './progress.ts';
import { type Renewal, requeueKnownUrls } from './refresh.ts';

const MAX_LISTED = 1000;

export interface Started {
  count: number;
  /** The first of the crawls. */
  crawls: Crawl[];
  /** The runs to wait for. */
  runs: number[];
}

/**
 * Starts a crawl for each new seed, refreshes those that are finished, and lets the others go on. With other
 * settings an unfinished crawl gets a new run, which takes what the old one fetched as fresh.
 */
export async function startCrawls(
  pipeline: Pipeline,
  seeds: Iterable<string> | AsyncIterable<string>,
  settings: CrawlSettings,
  { force, schedule }: Pick<Run, 'force' | 'schedule'> = {},
): Promise<Started> {
  const { crawls: store, hosts } = pipeline;
  const runs = new Map<number, Run>();
  /** For each earlier run, and for 0, the run that its crawls are in from now on. Paused ones go their own way. */
  const successors = { paused: new Map<number, Run>(), others: new Map<number, Run>() };
  const made = new Set<number>();
  /** A run that goes on is open if it was cut off while it was being started. */
  const wasOpen = new Map<number, boolean>();
  let fresh: Run | undefined;
  const newRun = async (since?: number): Promise<Run> => {
    const id = await store.newRunId();
    made.add(id);
    await store.setOpen(id, true);
    const scheduled = settings.every ? (schedule ?? id) : undefined;
    return { id, since: since ?? id, settings, force, schedule: scheduled };
  };
  const successorOf = async (earlier: Run | undefined, isPaused: boolean): Promise<Run> => {
    if (earlier && !force && !(await isFinished(pipeline, [earlier.id], { pausedIsPending: isPaused }))) {
      return JSON.stringify(earlier.settings) === JSON.stringify(settings) ? earlier : newRun(earlier.since);
    }
    fresh ??= await newRun();
    return fresh;
  };
  const started: Started = { count: 0, crawls: [], runs: [] };
  const renewals: Renewal[] = [];
  const resumed: Crawl[] = [];
  for await (const chunk of streamChunks(seeds, SEEDS_AT_ONCE)) {
    const byId = groupBy(chunk, crawlIdOf);
    const known = await store.get(byId.keys());
    const [crawls, added]: Crawl[][] = [[], []];
    for (const [id, [seed]] of byId) {
      const before = known.get(id);
      // The list names this seed twice.
      if (before && made.has(before.run)) continue;
      const earlier = before && (await store.run(before.run));
      const isPaused = before?.halted === 'paused';
      const chosen = successors[isPaused ? 'paused' : 'others'];
      const run = chosen.get(earlier?.id ?? 0) ?? (await successorOf(earlier, isPaused));
      chosen.set(earlier?.id ?? 0, run);
      runs.set(run.id, run);
      const crawl: Crawl = { id, seed, landing: before?.landing, run: run.id };
      crawls.push(crawl);
      if (!wasOpen.has(run.id)) wasOpen.set(run.id, await store.isOpen(run.id));
      if (wasOpen.get(run.id)) {
        if (before) renewals.push({ crawl, run, earlier });
        else added.push(crawl);
      } else if (before?.halted) resumed.push(crawl);
    }
    await store.save({ runs: [...runs.values()], crawls });
    await hosts.setNamed(new Set(crawls.map(({ seed }) => hostOf(seed))), true);
    await admitSeeds(pipeline, added, settings);
    started.count += crawls.length;
    started.crawls.push(...crawls.slice(0, MAX_LISTED - started.crawls.length));
  }
  await requeueKnownUrls(pipeline, renewals);
  await admitSeeds(
    pipeline,
    renewals.map(({ crawl }) => crawl),
    settings,
  );
  await resumeCrawls(pipeline, resumed);
  for (const id of runs.keys()) await store.setOpen(id, false);
  return { ...started, runs: [...runs.keys()] };
}
