import type { ServerContext } from '@modelcontextprotocol/server';
import { z } from 'zod';
import { CrawldexError } from '../../shared/errors/errors.ts';
import { parseSeed } from '../../shared/frontier/seed-url.ts';
import { describeFate, type Fate } from '../../shared/messages/fate.ts';
import { type CrawlSummary, describeRemovalsHeld, type Progress } from '../../shared/messages/reports.ts';
import type { AssistedIndex, CrawlAccess } from './assisted-index.ts';
import { pages } from './search-tools.ts';

/** Clients give up on a call after a minute, unless they are told otherwise. */
const WAIT_MS = 45_000;

export const crawlInput = z.object({
  url: z.string().describe('Where to start. Links are followed within its folder'),
  max_pages: z.int().min(1).max(10_000).default(500),
});

export async function crawl(
  index: AssistedIndex,
  { allowPrivate, startWorkers }: CrawlAccess,
  { url, max_pages: maxPages }: z.infer<typeof crawlInput>,
  { mcpReq }: ServerContext,
): Promise<string> {
  const seed = parseSeed(url).href;
  index.log.info(`An assistant asks for a crawl of ${seed}`);
  await startWorkers?.();
  const progressToken = mcpReq._meta?.progressToken;
  let fetched = -1;
  const onProgress = ({ pages: done, queued }: Progress): void => {
    // The protocol wants each value above the last.
    if (done <= fetched) return;
    fetched = done;
    if (progressToken === undefined) return;
    const params = { progressToken, progress: done, message: `${pages(done)} fetched, ${queued} queued` };
    mcpReq.notify({ method: 'notifications/progress', params }).catch(() => {});
  };
  const waited = new AbortController();
  const timer = setTimeout(() => waited.abort(), WAIT_MS);
  const signal = AbortSignal.any([waited.signal, mcpReq.signal]);
  try {
    return describeSummary(await index.crawlUntrusted(seed, { maxPages, allowPrivate, onProgress, signal }));
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
    return `The crawl goes on, with ${pages(Math.max(fetched, 0))} so far. Pages are searchable as they come in, and list_sites says whether it still runs.`;
  } finally {
    clearTimeout(timer);
  }
}

function describeSummary({ pages: count, skipped, failed, unreachedSeeds, heldSeeds, seconds }: CrawlSummary): string {
  const [unreached] = unreachedSeeds;
  if (unreached && !count && !heldSeeds.length)
    throw new CrawldexError(`Could not crawl ${unreached.url}: ${unreached.reason}`);
  const causes = Object.entries({ ...skipped, ...failed }).map(
    ([fate, urls]) => `- ${urls}: ${describeFate(fate as Fate)}`,
  );
  return [
    `Crawled ${pages(count)} in ${seconds.toFixed(1)} s. They are searchable now.`,
    ...heldSeeds.map((held) => `${describeRemovalsHeld(held)}.`),
    ...(causes.length ? ['URLs that were left out:', ...causes] : []),
  ].join('\n');
}
