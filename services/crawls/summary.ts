import { CrawldexError } from '../../shared/errors/errors.ts';
import type { Frontier, Seeded } from '../../shared/frontier/frontier.ts';
import type { Crawl } from '../../shared/frontier/model.ts';
import { keyOf, keyOfId } from '../../shared/frontier/url-key.ts';
import { fateOf, targetOf, type UrlRecord } from '../../shared/frontier/url-record.ts';
import { countKind, describeFate, kindOf, onlyKind, sumTallies } from '../../shared/messages/fate.ts';
import { type CrawlSummary, noBrowserOf } from '../../shared/messages/reports.ts';
import type { CrawlStores } from './stores.ts';
import { reasonOf } from './why.ts';

const MAX_SEEDS_LISTED = 100;
const MAX_HOPS = 12;

export async function summarize(
  { frontier, batches }: CrawlStores,
  { runs, crawls, count }: Seeded,
): Promise<Omit<CrawlSummary, 'documents' | 'seconds'>> {
  const tallies = await Promise.all(runs.map((run) => frontier.urls.tally(`run:${run}`)));
  if (tallies.every(({ changes }) => !changes)) {
    throw new CrawldexError('Redis lost the queue of this crawl while it ran: start it again');
  }
  const urls = sumTallies(tallies.map((tally) => tally.urls));
  const isOurs = (failed: { runs?: number[] }): boolean => failed.runs?.some((run) => runs.includes(run)) ?? false;
  // The frontier counts these as fetched, since they failed after the cleaner had reported them, or with their whole batch.
  const stuck = (await batches.ledger.all()).filter((entry) => entry.failure && isOurs(entry));
  const setAside = (await batches.deadLetters.all()).filter(isOurs);
  const unreadable = Math.min(
    countKind(urls, 'page'),
    stuck.reduce((sum, { records }) => sum + records, setAside.length),
  );
  const laterFailures = new Map(setAside.map(({ id, reason }) => [keyOfId(id), reason]));
  const failureOf = (key: string, { page }: UrlRecord): string | undefined =>
    laterFailures.get(key) ?? stuck.find(({ batch }) => batch === page?.location.batch)?.failure;
  const latest = [...(await frontier.crawls.get(crawls.map(({ id }) => id))).values()];
  const heldSeeds = latest.flatMap(({ seed, removalsHeld }) => (removalsHeld ? { url: seed, ...removalsHeld } : []));
  const others = crawls.filter(({ seed }) => !heldSeeds.some(({ url }) => url === seed));
  const unreached = (await Promise.all(others.map((crawl) => whyUnreached(frontier, crawl, failureOf)))).flatMap(
    (seed) => seed ?? [],
  );
  return {
    pages: countKind(urls, 'page') - unreadable,
    unchanged: urls.unchanged ?? 0,
    shells: urls.shell ?? 0,
    noBrowser: noBrowserOf(latest.find(({ noBrowser }) => noBrowser)?.noBrowser, urls),
    skipped: onlyKind(urls, 'skipped'),
    failed: sumTallies([onlyKind(urls, 'failed'), unreadable ? { unreadable } : {}]),
    unreachedSeeds: unreached.slice(0, MAX_SEEDS_LISTED),
    heldSeeds: heldSeeds.slice(0, MAX_SEEDS_LISTED),
    seeds: count,
    failedSeeds: unreached.length + heldSeeds.length,
  };
}

async function whyUnreached(
  frontier: Frontier,
  { seed }: Crawl,
  laterFailureOf: (key: string, record: UrlRecord) => string | undefined,
): Promise<{ url: string; reason: string } | undefined> {
  let url = seed;
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const record = (await frontier.urls.read([keyOf(url)])).get(keyOf(url));
    if (!record) return undefined;
    const failure = laterFailureOf(keyOf(url), record);
    if (failure) return { url: seed, reason: `${describeFate('unreadable')}: ${failure}` };
    const fate = fateOf(record);
    const target = fate === 'redirect' && targetOf(record);
    if (target) url = target;
    else if (fate === 'noindex' || (kindOf(fate) !== 'failed' && kindOf(fate) !== 'skipped')) return undefined;
    else return { url: seed, reason: url === seed ? reasonOf(record) : `it leads to ${url}: ${reasonOf(record)}` };
  }
  return { url: seed, reason: 'redirects without end' };
}
