import { lookup } from 'node:dns/promises';
import type { CrawlSettings } from '../../shared/config/crawl-options.ts';
import { UsageError } from '../../shared/errors/errors.ts';
import type { Frontier, Seeded } from '../../shared/frontier/frontier.ts';
import { settingsToRepeat } from '../../shared/frontier/runs.ts';
import { parseSeed } from '../../shared/frontier/seed-url.ts';
import { findCrawl } from '../crawls/manage.ts';
import { bareHostname, isPublicAddress } from '../fetcher/http/address-guard.ts';

/** Queues a crawl that an assistant asks for. One that the operator started keeps its options, and its pause. */
export async function seedUntrusted(frontier: Frontier, url: string, settings: CrawlSettings): Promise<Seeded> {
  const seed = parseSeed(url);
  if (!settings.allowPrivate) await refusePrivateSeed(seed);
  const crawl = await findCrawl(frontier, seed.href);
  if (crawl?.halted) throw new UsageError(`The operator has ${crawl.halted} the crawl of ${crawl.seed}`);
  const run = crawl && (await frontier.crawls.run(crawl.run));
  if (crawl && run && !run.settings.isUntrusted)
    return frontier.seed([crawl.seed], { settings: settingsToRepeat(run), schedule: run.schedule });
  return frontier.seed([seed.href], { settings: { ...settings, isUntrusted: true } });
}

/** This only spares a crawl that would fail. The fetcher checks each connection, whatever the name says by then. */
async function refusePrivateSeed(seed: URL): Promise<void> {
  const addresses = await lookup(bareHostname(seed), { all: true }).catch(() => []);
  if (addresses.every(({ address }) => isPublicAddress(address))) return;
  throw new UsageError(
    `${seed.host} is a private address. Only the operator can allow those, with "mcp --allow-private" or crawl.allowPrivate in the config file`,
  );
}
