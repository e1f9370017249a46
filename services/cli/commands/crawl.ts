import type { Command } from 'commander';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import { countKind, describeFate, type Fate, type Tally } from '../../../shared/messages/fate.ts';
import { type CrawlSummary, describeNoBrowser, describeRemovalsHeld } from '../../../shared/messages/reports.ts';
import { type CommonFlags, type CrawlFlags, withCrawlFlags, withSemanticFlags, withUserAgent } from '../flags.ts';
import { progressLine } from '../progress.ts';
import { crawlOptionsOf, seedsOf } from '../seeds.ts';
import { sameIndex, withCrawldex } from '../session.ts';
import { count, grouped, print, printJson, say } from '../terminal.ts';

const MAX_SEEDS_SHOWN = 5;

export function defineCrawl(program: Command): void {
  const command = program
    .command('crawl')
    .summary('crawl sites until their pages are searchable')
    .description(
      'Crawls sites, and ends when their pages are searchable. Run it again to continue, or to pick up changes.',
    )
    .argument('[url...]');
  withSemanticFlags(withUserAgent(withCrawlFlags(command))).action(async (urls: string[], flags: CrawlFlags) => {
    const seeds = await requiredSeeds(urls, flags);
    await withCrawldex(
      command,
      async ({ crawldex, flags: common, signal }) => {
        const summary = await crawldex.crawl(seeds, {
          ...crawlOptionsOf(flags),
          signal,
          onProgress: progressLine('page'),
        });
        await report(summary, common);
        if (flags.every) say(`It is refreshed every ${flags.every} while "crawldex serve" or the workers run.`);
      },
      { makesData: true, userAgent: flags.userAgent },
    );
  });
}

export function defineSeed(program: Command): void {
  const command = program
    .command('seed')
    .description('queue a crawl for workers that run elsewhere')
    .argument('[url...]');
  withCrawlFlags(command)
    .option('--wait', 'end when the pages are searchable')
    .action(async (urls: string[], flags: CrawlFlags & { wait?: boolean }) => {
      const seeds = await requiredSeeds(urls, flags);
      await withCrawldex(
        command,
        async ({ crawldex, flags: common, signal }) => {
          const idle = Object.values((await crawldex.status()).queues).some(({ workers }) => !workers);
          if (idle) say(`Not every stage has a worker yet: "crawldex serve${sameIndex(common)}" runs them all.`);
          const options = crawlOptionsOf(flags);
          if (flags.wait)
            return report(
              await crawldex.seedAndWait(seeds, { ...options, signal, onProgress: progressLine('page') }),
              common,
            );
          const seeded = await crawldex.seed(seeds, options);
          await (common.json ? printJson(seeded) : print(`Queued ${count(seeded.count, 'crawl')}.`));
        },
        { makesData: true },
      );
    });
}

async function requiredSeeds(urls: string[], flags: CrawlFlags): Promise<Iterable<string> | AsyncIterable<string>> {
  const seeds = await seedsOf(urls, flags.seeds);
  if (!seeds) throw new UsageError('Name a URL to crawl, such as https://example.org/docs/, or a list with --seeds');
  return seeds;
}

async function report(summary: CrawlSummary, flags: CommonFlags): Promise<void> {
  const { pages, skipped, failed, unreachedSeeds, heldSeeds } = summary;
  const isUnreached = !pages && !skipped.noindex && !heldSeeds.length && unreachedSeeds.length > 0;
  if (flags.json) await printJson(summary);
  else if (!isUnreached) await print(...summaryLines(summary, sameIndex(flags)));
  if (heldSeeds.length && summary.failedSeeds === summary.seeds) {
    throw new CrawldexError('The refresh was held back, and the index keeps its pages');
  }
  if (!pages && failed.unreadable && !isUnreached)
    throw new CrawldexError('No page could be read: "crawldex failures" says why');
  if (!isUnreached) return;
  const [{ url, reason }] = unreachedSeeds;
  throw new CrawldexError(
    unreachedSeeds.length > 1 ? `No seed could be crawled. ${url}: ${reason}` : `Could not crawl ${url}: ${reason}`,
  );
}

function summaryLines(
  { pages, unchanged, shells, noBrowser, skipped, failed, documents, seconds, unreachedSeeds, heldSeeds }: CrawlSummary,
  where: string,
): string[] {
  const crawled = `Crawled ${count(pages, 'page')}${unchanged ? ` (${grouped(unchanged)} unchanged)` : ''} in ${seconds.toFixed(1)} s.`;
  const lines = [`${crawled} The index has ${count(documents, 'document')}.`];
  lines.push(...causeLines('Skipped', skipped), ...causeLines('Failed', failed));
  for (const { url, reason } of unreachedSeeds.slice(0, MAX_SEEDS_SHOWN))
    lines.push(`Could not crawl ${url}: ${reason}`);
  for (const held of heldSeeds.slice(0, MAX_SEEDS_SHOWN)) lines.push(`${held.url}: ${describeRemovalsHeld(held)}.`);
  if (heldSeeds.length) lines.push('If the pages are really gone, crawl again with --allow-removals.');
  if (failed.login) {
    lines.push(
      `The login stopped working or is wrong: ${count(failed.login, 'page')} asked for one. Renew it under "hosts" in the config file.`,
    );
  }
  if (noBrowser) lines.push(describeNoBrowser(noBrowser));
  else if (shells)
    lines.push(`${count(shells, 'page stays', 'pages stay')} empty in a browser: "crawldex why URL" may say why.`);
  const hint = pages <= 2 && !heldSeeds.length && !failed.login && !shells ? hintForFewPages(skipped) : undefined;
  if (hint) lines.push(hint);
  const next = [
    ['search "some words"', 'search here'],
    ['serve', 'search page and dashboard'],
    countKind(failed, 'failed')
      ? ['failures', 'what failed; "retry" tries it again']
      : ['why URL', 'what became of a URL'],
  ];
  return [
    ...lines,
    '',
    'Next:',
    ...next.map(([words, what]) => `  ${`crawldex ${words}${where}`.padEnd(30 + where.length)}  # ${what}`),
  ];
}

/** Most sites link to others, so the scope is the last cause to name. */
function hintForFewPages({ nofollow, robots, 'out-of-scope': outside }: Tally): string | undefined {
  if (nofollow) return 'The site marks its links nofollow. If it is yours, --ignore-nofollow follows them.';
  if (robots) return "The site's robots.txt forbids the other pages.";
  return outside ? "Only the seed's folder is crawled by default: --scope host takes the whole site." : undefined;
}

function causeLines(heading: string, tally: Tally): string[] {
  const causes = Object.entries(tally).sort(([, a], [, b]) => b - a);
  const lines = causes.map(([fate, number]) => `  ${grouped(number).padStart(7)}  ${describeFate(fate as Fate)}`);
  return causes.length ? [`${heading}:`, ...lines] : [];
}
