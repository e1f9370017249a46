import type { Frontier } from '../../shared/frontier/frontier.ts';
import { keyOfId } from '../../shared/frontier/url-key.ts';
import { detailOf, idOfUrl, targetOf } from '../../shared/frontier/url-record.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import type { BrokenLink } from '../../shared/messages/reports.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import { controlPrefix, namespaceOf } from '../../shared/pipeline/names.ts';
import type { RedisClient } from '../../shared/redis/client.ts';

const MAX_REFERRERS = 20;
const MAX_REDIRECTS = 3;
/** PageRank reads the links of every batch, so fewer changes than this share of the pages wait, for a day at most. */
const MIN_CHANGED_SHARE = 0.05;
const MAX_STALE_MS = 86_400_000;

interface LinkStores {
  frontier: Frontier;
  batches: BatchStore;
}

export interface PageLinks {
  from: string;
  to: string[];
}

/** The links between live pages, by id. A link to a copy or through a redirect counts for the page that it leads to. */
export async function* linksOfIndex(stores: LinkStores, reader: IndexReader): AsyncIterable<PageLinks> {
  const live = new Map<string, string>();
  for (const segment of (await reader.refresh()).segments) {
    for (const [doc, id] of (await segment.ids()).entries()) {
      const key = segment.live[doc] ? keyOfId(id) : undefined;
      if (key) live.set(key, id);
    }
  }
  const resolve = async (keys: string[], hops: number): Promise<(string | undefined)[]> => {
    const records = await stores.frontier.urls.read(keys.filter((key) => !live.has(key)));
    const ids = keys.map(async (key) => {
      const record = records.get(key);
      const target = record && targetOf(record);
      if (record?.page && !target) return (await reader.lookup(idOfUrl(key, record)))?.copyOf;
      const next = target && hops < MAX_REDIRECTS ? keyOfId(target) : undefined;
      return next ? (await resolve([next], hops + 1))[0] : live.get(key);
    });
    return Promise.all(ids);
  };
  for await (const { pages, targets } of live.size ? currentPages(stores, reader) : []) {
    const ids = await resolve(targets, 0);
    for (const { id, links } of pages) {
      if (live.get(keyOfId(id) ?? '') === id)
        yield { from: id, to: [...new Set(links.flatMap((link) => ids[link] ?? []))] };
    }
  }
}

/** Computes PageRank and related pages again, if enough of the index has changed and the pipeline is idle. */
export async function refreshLinksIfDue(
  stores: LinkStores & { redis: RedisClient; catalog: Catalog },
  signal: AbortSignal,
): Promise<void> {
  const { redis, batches, frontier, catalog } = stores;
  const serving = (await catalog.read())?.serving;
  const { changed } = await batches.ledger.counters();
  const key = `${controlPrefix(catalog.index)}links-of`;
  const [generation, changedThen, computedAt = 0] = (await redis.get(key))?.split(' ') ?? [];
  const changes = generation === serving ? Math.abs(changed - Number(changedThen)) : Number.POSITIVE_INFINITY;
  if (!serving || !changes || (await catalog.isOutdated(serving))) return;
  const reader = await catalog.readerOf(serving);
  const isRecent = Date.now() - Number(computedAt) < MAX_STALE_MS;
  if (isRecent && changes < MIN_CHANGED_SHARE * (await reader.countRecords())) return;
  if ((await frontier.urls.tally('all')).urls.queued || (await batches.ledger.all()).some(({ failure }) => !failure))
    return;
  await catalog.withLock('links', async () => {
    const { refreshLinkInsights } = await import('./graph/link-insights.ts');
    const links = linksOfIndex(stores, reader);
    await refreshLinkInsights({ redis, namespace: namespaceOf(catalog.index), links, signal });
    await redis.set(key, `${serving} ${changed} ${Date.now()}`);
  });
}

/** URLs that were not found, with the pages that link to them. */
export async function findBrokenLinks(stores: LinkStores, reader: IndexReader, limit: number): Promise<BrokenLink[]> {
  const broken = new Map<string, BrokenLink>();
  for await (const keys of stores.frontier.urls.failedKeys('not-found')) {
    for (const [key, record] of await stores.frontier.urls.read(keys.slice(0, limit - broken.size))) {
      const { url, from } = record;
      const detail = detailOf(record) ?? '';
      broken.set(key, { url: url ?? key, detail, pages: from ? [from] : [] });
    }
    if (broken.size >= limit) break;
  }
  const referrers = new Map<string, string[]>();
  for await (const { pages, targets } of broken.size ? currentPages(stores, reader) : []) {
    for (const { id, links } of pages) {
      for (const key of new Set(links.map((link) => targets[link]).filter((target) => broken.has(target)))) {
        referrers.set(key, [...(referrers.get(key) ?? []), id].slice(0, MAX_REFERRERS));
      }
    }
  }
  const links = [...broken].map(([key, link]) => ({ ...link, pages: referrers.get(key)?.sort() ?? link.pages }));
  return links.sort((a, b) => b.pages.length - a.pages.length || (a.url < b.url ? -1 : 1));
}

/** Batch by batch, the pages with links whose version is the index's. */
async function* currentPages(
  stores: LinkStores,
  reader: IndexReader,
): AsyncIterable<{ pages: { id: string; links: number[] }[]; targets: string[] }> {
  const given = new Set<string>();
  for (const batch of [...(await stores.batches.ledger.batchSizes()).keys()].sort()) {
    const { records = [], targets = [] } = (await stores.batches.readContents(batch)) ?? {};
    const linking = records.filter(([id, , , links]) => links.length && !given.has(id));
    const newest = await reader.versions(linking.map(([id]) => id));
    const pages = linking
      .filter(([, version], place) => version === newest[place])
      .map(([id, , , links]) => ({ id, links }));
    for (const { id } of pages) given.add(id);
    if (pages.length) yield { pages, targets };
  }
}
