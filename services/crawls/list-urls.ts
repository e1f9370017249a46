import { parseWith } from '../../shared/config/parse-with.ts';
import { UsageError } from '../../shared/errors/errors.ts';
import type { Frontier } from '../../shared/frontier/frontier.ts';
import { seedHostsOf } from '../../shared/frontier/scan-urls.ts';
import { countsOf, type TallyName } from '../../shared/frontier/tallies.ts';
import { fateOf } from '../../shared/frontier/url-record.ts';
import { describeFate, type Fate, kindOf } from '../../shared/messages/fate.ts';
import type { ListedUrl, UrlListing } from '../../shared/messages/reports.ts';
import { urlListingSchema } from '../../shared/messages/url-listing.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import { requireCrawl } from './manage.ts';
import { reasonOf } from './why.ts';

const HOSTS_AT_ONCE = 50;

/**
 * The URLs behind a count, by host and then by URL. Redis keeps no list for each fate, so this reads the hosts' records
 * in turn, until it has the URLs that were asked for.
 */
export async function listUrls(frontier: Frontier, given: UrlListing): Promise<{ total: number; urls: ListedUrl[] }> {
  const { fate: fates, kind, offset, limit, ...where } = parseWith(urlListingSchema, given, 'URLs');
  const isWanted = (fate: Fate): boolean => (!fates || fates.includes(fate)) && (!kind || kindOf(fate) === kind);
  const { tally, hosts } = await placeOf(frontier, where);
  const counts = Object.entries((await frontier.urls.tally(tally)).urls);
  const total = counts.reduce((sum, [fate, count]) => sum + (isWanted(fate as Fate) ? count : 0), 0);
  const needed = offset < total ? Math.min(total, offset + limit) : 0;

  async function firstOfHost(host: string, most: number): Promise<ListedUrl[]> {
    let found: ListedUrl[] = [];
    for await (const known of frontier.urls.scan(host)) {
      for (const { key, record } of known) {
        const fate = countsOf(host, record).get(tally);
        if (!fate || !isWanted(fate)) continue;
        // Another crawl may have fetched what this one refused.
        const reason = fate === fateOf(record) ? reasonOf(record) : describeFate(fate);
        found.push({ url: record.url ?? key, fate, reason, linkedFrom: record.from ?? null });
      }
      if (found.length > 2 * most + 10_000) found = firstInOrder(found, most);
    }
    return firstInOrder(found, most);
  }

  let urls: ListedUrl[] = [];
  for (const some of hosts) {
    if (urls.length >= needed) break;
    urls = urls.concat(...(await Promise.all(some.map((host) => firstOfHost(host, needed - urls.length)))));
  }
  return { total, urls: urls.slice(offset, offset + limit) };
}

/** The tally to list, and the hosts to read for it in groups. A crawl's own hosts come first. */
async function placeOf(
  frontier: Frontier,
  { crawl: idOrSeed, host }: Pick<UrlListing, 'crawl' | 'host'>,
): Promise<{ tally: TallyName; hosts: string[][] }> {
  if (host && idOrSeed) throw new UsageError('List the URLs of a crawl or those of a host, not both');
  if (host) return { tally: `host:${host.toLowerCase()}`, hosts: [[host.toLowerCase()]] };
  const crawl = idOrSeed === undefined ? undefined : (await requireCrawl(frontier, idOrSeed)).crawl;
  const own = [...new Set(crawl && seedHostsOf(crawl))];
  const others = (await frontier.urls.allHosts()).filter((name) => !own.includes(name)).sort();
  return { tally: crawl ? `crawl:${crawl.id}` : 'all', hosts: [own, ...chunksOf(others, HOSTS_AT_ONCE)] };
}

/** A scan may give a URL twice. */
function firstInOrder(urls: ListedUrl[], most: number): ListedUrl[] {
  const sorted = urls.sort((a, b) => (a.url < b.url ? -1 : 1));
  return sorted.filter(({ url }, at) => url !== sorted[at - 1]?.url).slice(0, most);
}
