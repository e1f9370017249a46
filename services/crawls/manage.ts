import { type CrawlOptions, resolveCrawlOptions } from '../../shared/config/crawl-options.ts';
import { checkIterable, UsageError } from '../../shared/errors/errors.ts';
import { crawlIdOf } from '../../shared/frontier/crawl-store.ts';
import type { Frontier } from '../../shared/frontier/frontier.ts';
import type { Crawl, Run } from '../../shared/frontier/model.ts';
import { settingsToRepeat } from '../../shared/frontier/runs.ts';
import { parseSeed } from '../../shared/frontier/seed-url.ts';

export type Seeds = string | URL | Iterable<string | URL> | AsyncIterable<string | URL>;
export type CrawlAction = 'pause' | 'resume' | 'refresh' | 'allow-removals' | 'cancel' | 'delete';

/** A list is checked whole before any of it is queued. A stream is checked as it comes. */
export function parseSeeds(seeds: Seeds): Iterable<string> | AsyncIterable<string> {
  const parse = (seed: string | URL): string => parseSeed(String(seed)).href;
  if (typeof seeds === 'string' || seeds instanceof URL) return [parse(seeds)];
  checkIterable('The URLs to crawl', seeds);
  if (Symbol.iterator in seeds) return Array.from(seeds, parse);
  return (async function* () {
    for await (const seed of seeds) yield parse(seed);
  })();
}

export async function findCrawl({ crawls }: Frontier, idOrSeed: string): Promise<Crawl | undefined> {
  const id = /^[\da-f]{16}$/.test(idOrSeed) ? idOrSeed : crawlIdOf(parseSeed(idOrSeed).href);
  return (await crawls.get([id])).get(id);
}

export async function requireCrawl(frontier: Frontier, idOrSeed: string): Promise<{ crawl: Crawl; run: Run }> {
  const crawl = await findCrawl(frontier, idOrSeed);
  const run = crawl && (await frontier.crawls.run(crawl.run));
  if (!crawl || !run) throw new UsageError(`There is no crawl of ${idOrSeed}: "crawldex crawls" lists them`);
  return { crawl, run };
}

/** Replaces all of a crawl's options, and queues what they change. A crawl that was halted goes on. */
export async function editCrawl(frontier: Frontier, idOrSeed: string, options: CrawlOptions): Promise<void> {
  const { crawl, run } = await requireCrawl(frontier, idOrSeed);
  // An assistant's seed is still not one that the owner has named.
  const settings = { ...resolveCrawlOptions(options), isUntrusted: run.settings.isUntrusted };
  await frontier.seed([crawl.seed], {
    settings,
    schedule: settings.every === run.settings.every ? run.schedule : undefined,
  });
}

/** It only queues work, and waits for none. */
export async function actOnCrawl(frontier: Frontier, idOrSeed: string, action: CrawlAction): Promise<void> {
  const { crawl, run } = await requireCrawl(frontier, idOrSeed);
  switch (action) {
    case 'pause':
      return frontier.halt(crawl, 'paused');
    case 'cancel':
      return frontier.halt(crawl, 'cancelled');
    case 'delete':
      return frontier.halt(crawl, 'deleted');
    case 'resume':
      return frontier.resume(crawl, run);
    case 'refresh':
    case 'allow-removals':
      await frontier.seed([crawl.seed], {
        settings: { ...settingsToRepeat(run), allowRemovals: action === 'allow-removals' || undefined },
        schedule: run.schedule,
      });
      return;
    default:
      throw new UsageError(`"${action}" is not something to do with a crawl`);
  }
}
