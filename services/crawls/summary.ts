import { CrawldexError } from '../../shared/errors/errors.ts';
import type { Frontier, Seeded } from '../../shared/frontier/frontier.ts';
import type { Crawl } from '../../shared/frontier/model.ts';
import { keyOf } from '../../shared/frontier/url-key.ts';
import { fateOf, targetOf } from '../../shared/frontier/url-record.ts';
import { countKind, kindOf, onlyKind, sumTallies } from '../../shared/messages/fate.ts';
import type { CrawlSummary } from '../../shared/messages/reports.ts';
import type { CrawlStores } from './stores.ts';
import { reasonOf } from './why.ts';

const MAX_UNREACHED = 100;
const MAX_HOPS = 12;

export async function summarize(
  { frontier, batches }: CrawlStores,
  { runs, crawls }: Seeded,
): Promise<Omit<CrawlSummary, 'documents' | 'seconds'>> {
  const tallies = await Promise.all(runs.map((run) => frontier.urls.tally(`run:${run}`)));
  if (tallies.every(({ changes }) => !changes)) {
    throw new CrawldexError('Redis lost the queue of this crawl while it ran: start it again');
  }
  const urls = sumTallies(tallies.map((tally) => tally.urls));
  const stuck = (await batches.ledger.all()).filter(
    (entry) => entry.failure && entry.runs.some((run) => runs.includes(run)),
  );
  const inFailedBatches = stuck.map(({ records }) => ({ unreadable: records }));
  const unreached = await Promise.all(crawls.map((crawl) => whyUnreached(frontier, crawl)));
  return {
    pages: countKind(urls, 'page'),
    unchanged: urls.unchanged ?? 0,
    shells: urls.shell ?? 0,
    skipped: onlyKind(urls, 'skipped'),
    failed: sumTallies([onlyKind(urls, 'failed'), ...inFailedBatches]),
    unreachedSeeds: unreached.filter((seed) => seed !== undefined).slice(0, MAX_UNREACHED),
  };
}

async function whyUnreached(frontier: Frontier, { seed }: Crawl): Promise<{ url: string; reason: string } | undefined> {
  let url = seed;
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const record = (await frontier.urls.read([keyOf(url)])).get(keyOf(url));
    if (!record) return undefined;
    const fate = fateOf(record);
    const target = fate === 'redirect' && targetOf(record);
    if (target) url = target;
    else if (fate === 'noindex' || (kindOf(fate) !== 'failed' && kindOf(fate) !== 'skipped')) return undefined;
    else return { url: seed, reason: url === seed ? reasonOf(record) : `it leads to ${url}: ${reasonOf(record)}` };
  }
  return { url: seed, reason: 'redirects without end' };
}
