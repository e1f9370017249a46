import type { CrawlSettings } from '../config/crawl-options.ts';
import { deleteRecord } from '../pipeline/raw-batch.ts';
import { groupBy } from '../runtime/chunks.ts';
import { visitOfLink, visitOfSeed } from './admission.ts';
import type { Crawl, Run, Visit } from './model.ts';
import { scanUrls } from './scan-urls.ts';
import { foldersOver, rootOf, rootOfSeed } from './scope.ts';
import type { FrontierStores } from './stores.ts';
import { hostOf, keyOf } from './url-key.ts';
import { idOfUrl, isForSitemap, isWanted, mayHoldPage, type UrlRecord } from './url-record.ts';

/** A crawl that moves on to another run. */
export interface CrawlRefresh {
  crawl: Crawl;
  run: Run;
  earlier: Run | undefined;
}

/** Queues every known URL of these crawls again, linked or not, and removes the pages that new options leave out. */
export async function requeueKnownUrls(
  stores: FrontierStores,
  refreshes: CrawlRefresh[],
  onQueued: (hosts: Set<string>) => Promise<void>,
): Promise<void> {
  const byCrawl = new Map(refreshes.map((refresh) => [refresh.crawl.id, refresh]));
  // Of the crawls that share a run and a scope, only one adopts the pages that came by another way.
  const adopters = new Map(
    refreshes.filter(adoptsPages).map((refresh) => [`${refresh.run.id} ${ownRoot(refresh)}`, refresh]),
  );
  const byRoot = groupBy(adopters.values(), ownRoot);
  const hasDomains = refreshes.some(({ run }) => run.settings.scope === 'domain');
  const crawls = refreshes.map(({ crawl }) => crawl);
  const runs = [...new Set(refreshes.map(({ run }) => run.id))];
  const wasWider = refreshes.some(({ run, earlier }) => earlier && earlier.settings.scope !== run.settings.scope);
  const renew = (key: string, record: UrlRecord): UrlRecord => {
    let visits = record.visits.flatMap((visit) => {
      const refresh = byCrawl.get(visit.crawl);
      return (refresh && visit.run < refresh.run.id ? renewVisit(key, record, visit, refresh) : visit) ?? [];
    });
    const roots = record.page ? foldersOver(key) : [];
    if (record.page && hasDomains) roots.push(rootOf(key, 'domain'));
    if (record.page && !record.visits.length) roots.push('');
    for (const refresh of roots.flatMap((root) => byRoot.get(root) ?? [])) {
      const adopted = adopt(record.url ?? key, visits, refresh);
      if (adopted) visits = [...visits.filter(({ crawl }) => crawl !== adopted.crawl), adopted];
    }
    return { ...record, visits };
  };
  await reserveKnownPages(
    stores,
    refreshes.filter(({ run }) => run.settings.maxPages !== undefined),
  );
  for await (const known of scanUrls(stores, crawls, { reach: wasWider ? 'wanted' : undefined })) {
    const leftOut = known.filter(({ key, record }) => isLeftOut(record, renew(key, record)));
    await stores.batches.submit(
      leftOut.map(({ key, record }) => deleteRecord(idOfUrl(key, record))),
      runs,
    );
    const deleted = new Set(leftOut.map(({ key }) => key));
    const change = (key: string, record: UrlRecord): UrlRecord =>
      deleted.has(key) ? { ...renew(key, record), page: undefined, fate: 'deleted', checked: 0 } : renew(key, record);
    await stores.urls.update(known.map(({ key }) => ({ key, change: (record) => record && change(key, record) })));
    await onQueued(new Set(known.map(({ key }) => hostOf(key))));
  }
  const spent = refreshes.filter(({ run, earlier }) => earlier?.settings.maxPages && earlier.id !== run.id);
  await Promise.all(
    spent.map(({ crawl, earlier }) => earlier && stores.pageBudget.forget({ crawl: crawl.id, run: earlier.id })),
  );
}

function renewVisit(key: string, record: UrlRecord, visit: Visit, refresh: CrawlRefresh): Visit | undefined {
  const { crawl, run, earlier } = refresh;
  const { settings } = run;
  // The seed leads to its sitemaps again, if it still has them.
  if (isForSitemap(visit)) return undefined;
  const hasSameLinkOptions =
    earlier !== undefined && earlier !== run && linkOptionsOf(earlier.settings) === linkOptionsOf(settings);
  // Under a depth limit no page is adopted, so those that another crawl visited for this one must be found by links.
  const linked = visit.linked && hasSameLinkOptions && settings.depth === undefined;
  if (key === keyOf(crawl.seed)) {
    // A meta refresh must lead to the landing again.
    return { ...visitOfSeed(crawl.seed, { crawl: crawl.id, run: run.id }, settings), linked: linked && !crawl.landing };
  }
  if (!isWanted(visit) && hasSameLinkOptions) return { ...visit, run: run.id };
  // Only the pages that link to these can tell whether they are still refused.
  if (visit.state === 'trap' || visit.state === 'nofollow' || visit.state === 'action') return undefined;
  // A seed that redirects elsewhere for a while, to a login or a notice, must not cost the pages that it had.
  const keepsRoot = earlier !== undefined && earlier !== run && earlier.settings.scope === settings.scope;
  const source = { ...visit, run: run.id, root: keepsRoot ? visit.root : ownRoot(refresh) };
  const renewed = visitOfLink(record.url ?? key, source, visit.depth, settings);
  return visit.role === 'seed' && record.page ? { ...renewed, state: 'queued', linked } : { ...renewed, linked };
}

/** A page in the crawl's scope that came by another way: through another crawl, a WARC file, or a restore. */
function adopt(url: string, visits: Visit[], refresh: CrawlRefresh): Visit | undefined {
  const { crawl, run } = refresh;
  const root = ownRoot(refresh);
  const covers = (visit: Visit): boolean => visit.crawl === crawl.id || (visit.run === run.id && visit.root === root);
  if (visits.some((visit) => isWanted(visit) && !isForSitemap(visit) && covers(visit))) return undefined;
  const source: Visit = { crawl: crawl.id, run: run.id, root, depth: 0, role: 'link', state: 'done', linked: false };
  const visit = visitOfLink(url, source, 1, run.settings);
  return visit.state === 'queued' ? visit : undefined;
}

function adoptsPages({ run: { settings } }: CrawlRefresh): boolean {
  return settings.depth === undefined && settings.maxPages === undefined;
}

function isLeftOut({ page, visits: before }: UrlRecord, { visits: after }: UrlRecord): boolean {
  return page !== undefined && before.some(mayHoldPage) && after.length > 0 && !after.some(mayHoldPage);
}

/** Under a page limit, the pages that a crawl has come before those that it has not, and the nearest of them first. */
async function reserveKnownPages(stores: FrontierStores, refreshes: CrawlRefresh[]): Promise<void> {
  const byCrawl = new Map(refreshes.map((refresh) => [refresh.crawl.id, refresh]));
  const held = new Map(refreshes.map(({ crawl }) => [crawl.id, [] as { key: string; depth: number }[]]));
  const crawls = refreshes.map(({ crawl }) => crawl);
  for await (const known of scanUrls(stores, crawls)) {
    for (const { key, record } of known.filter(({ record }) => record.page)) {
      for (const visit of record.visits.filter(isWanted)) {
        const refresh = byCrawl.get(visit.crawl);
        const isKept = refresh && renewVisit(key, record, visit, refresh)?.state === 'queued';
        if (isKept) held.get(visit.crawl)?.push({ key, depth: visit.depth });
      }
    }
  }
  for (const { crawl, run } of refreshes) {
    const kept = (held.get(crawl.id) ?? [])
      .sort((a, b) => a.depth - b.depth || (a.key < b.key ? -1 : 1))
      .slice(0, run.settings.maxPages);
    await Promise.all(kept.map(({ key }) => stores.pageBudget.release({ crawl: crawl.id, run: run.id }, key, true)));
  }
}

function ownRoot({ crawl, run }: CrawlRefresh): string {
  return rootOfSeed(crawl.seed, crawl.landing, run.settings.scope);
}

/** The options that decide which of a page's links are followed. */
function linkOptionsOf({ scope, include, exclude, depth, followTraps, ignoreNofollow }: CrawlSettings): string {
  return JSON.stringify([scope, include, exclude, depth, followTraps, ignoreNofollow]);
}
