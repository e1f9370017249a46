import type { CrawlSettings } from '../../../shared/config/crawl-options.ts';
import { type Crawl, crawlIdOf } from '../../../shared/crawls/crawl-store.ts';
import { deleteCrawl, haltCrawl, resumeCrawls } from '../../../shared/crawls/halt-crawls.ts';
import { ensureSchedule } from '../../../shared/crawls/schedules.ts';
import { type Started, startCrawls } from '../../../shared/crawls/start-crawls.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { parseSeed } from '../../../shared/frontier/seed-url.ts';
import { keyOf } from '../../../shared/frontier/url-key.ts';
import { fateOf, targetOf } from '../../../shared/frontier/url-record.ts';
import { countKind, kindOf, onlyKind, sumTallies } from '../../../shared/messages/fate.ts';
import type { CrawlSummary } from '../../../shared/messages/reports.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { reasonOf } from './why.ts';

const MAX_UNREACHED = 100;
const MAX_HOPS = 12;

export type Seeds = string | URL | Iterable<string | URL> | AsyncIterable<string | URL>;
export type CrawlAction = 'pause' | 'resume' | 'refresh' | 'cancel' | 'delete';

/** A list is checked whole before any of it is queued. A stream is checked as it comes. */
export function parseSeeds(seeds: Seeds): Iterable<string> | AsyncIterable<string> {
  const parse = (seed: string | URL): string => parseSeed(String(seed)).href;
  if (typeof seeds === 'string' || seeds instanceof URL) return [parse(seeds)];
  if (Symbol.iterator in seeds) return Array.from(seeds, parse);
  return (async function* () {
    for await (const seed of seeds) yield parse(seed);
  })();
}

export async function submit(
  pipeline: Pipeline,
  seeds: Iterable<string> | AsyncIterable<string>,
  settings: CrawlSettings,
  force: boolean | undefined,
): Promise<Started> {
  const started = await startCrawls(pipeline, seeds, settings, { force: force || undefined });
  if (!started.count) throw new UsageError('There is no URL to crawl');
  for (const id of started.runs) {
    const run = await pipeline.crawls.run(id);
    if (run) await ensureSchedule(pipeline, run);
  }
  return started;
}

export async function findCrawl({ crawls }: Pipeline, idOrSeed: string): Promise<Crawl | undefined> {
  const id = /^[\da-f]{16}$/.test(idOrSeed) ? idOrSeed : crawlIdOf(parseSeed(idOrSeed).href);
  return (await crawls.get([id])).get(id);
}

/** Gives the runs that the action has put work in. */
export async function actOnCrawl(pipeline: Pipeline, idOrSeed: string, action: CrawlAction): Promise<number[]> {
  const { crawls } = pipeline;
  const crawl = await findCrawl(pipeline, idOrSeed);
  const run = crawl && (await crawls.run(crawl.run));
  if (!crawl || !run) throw new UsageError(`There is no crawl of ${idOrSeed}: "crawldex crawls" lists them`);
  switch (action) {
    case 'pause':
    case 'cancel':
      await haltCrawl(pipeline, crawl, action === 'pause' ? 'paused' : 'cancelled');
      return [];
    case 'resume':
      await crawls.save({ crawls: [{ ...crawl, halted: undefined }] });
      await resumeCrawls(pipeline, [crawl]);
      await ensureSchedule(pipeline, run);
      return [run.id];
    case 'refresh': {
      const { runs } = await startCrawls(pipeline, [crawl.seed], run.settings, { schedule: run.schedule });
      await ensureSchedule(pipeline, run);
      return runs;
    }
    case 'delete': {
      // Other crawls of its run may be far from finished.
      const waiter = await crawls.newRunId();
      await deleteCrawl(pipeline, crawl, waiter);
      return [waiter];
    }
    default:
      throw new UsageError(`"${action}" is not something to do with a crawl`);
  }
}

export async function summarize(
  pipeline: Pipeline,
  { runs, crawls }: Started,
): Promise<Omit<CrawlSummary, 'documents' | 'seconds'>> {
  const tallies = await Promise.all(runs.map((run) => pipeline.frontier.tally(`run:${run}`)));
  const urls = sumTallies(tallies.map((tally) => tally.urls));
  const stuck = (await pipeline.ledger.all()).filter(
    (entry) => entry.failure && entry.runs.some((run) => runs.includes(run)),
  );
  const inFailedBatches = stuck.map(({ records }) => ({ unreadable: records }));
  const unreached = await Promise.all(crawls.map((crawl) => whyUnreached(pipeline, crawl)));
  return {
    pages: countKind(urls, 'page'),
    unchanged: urls.unchanged ?? 0,
    shells: urls.shell ?? 0,
    skipped: onlyKind(urls, 'skipped'),
    failed: sumTallies([onlyKind(urls, 'failed'), ...inFailedBatches]),
    unreachedSeeds: unreached.filter((seed) => seed !== undefined).slice(0, MAX_UNREACHED),
  };
}

async function whyUnreached(
  { frontier }: Pipeline,
  { seed }: Crawl,
): Promise<{ url: string; reason: string } | undefined> {
  let url = seed;
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const record = (await frontier.read([keyOf(url)])).get(keyOf(url));
    if (!record) return undefined;
    const fate = fateOf(record);
    const target = fate === 'redirect' && targetOf(record);
    if (target) url = target;
    else if (fate === 'noindex' || (kindOf(fate) !== 'failed' && kindOf(fate) !== 'skipped')) return undefined;
    else return { url: seed, reason: url === seed ? reasonOf(record) : `it leads to ${url}: ${reasonOf(record)}` };
  }
  return { url: seed, reason: 'redirects without end' };
}
