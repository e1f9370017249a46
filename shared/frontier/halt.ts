import type { Fate } from '../messages/fate.ts';
import { deleteRecord } from '../pipeline/raw-batch.ts';
import type { Crawl, Run, Visit } from './model.ts';
import { scanUrls, seedHostsOf } from './scan-urls.ts';
import { refusalOf, rootOfSeed } from './scope.ts';
import type { FrontierStores } from './stores.ts';
import { hostOf } from './url-key.ts';
import { idOfUrl, isWanted, mayHoldPage, type UrlRecord } from './url-record.ts';
import type { UrlUpdate } from './url-store.ts';

const MAX_HALTED_AT_ONCE = 5000;

/** Removes a crawl, and queues deletes for the pages that no other crawl holds. */
export async function deleteCrawl(stores: FrontierStores, crawl: Crawl): Promise<void> {
  const { crawls, urls, hosts, pageBudget, batches } = stores;
  await crawls.save({ crawls: [{ ...crawl, halted: 'cancelled' }] });
  const heirs: { id: string; run: Run; root: string }[] = [];
  let isSeedHost = false;
  for await (const { id, seed, landing, run: runId } of crawls.all()) {
    const run = id === crawl.id ? undefined : await crawls.run(runId);
    isSeedHost ||= id !== crawl.id && !run?.settings.isUntrusted && hostOf(seed) === hostOf(crawl.seed);
    if (run && run.settings.maxPages === undefined)
      heirs.push({ id, run, root: rootOfSeed(seed, landing, run.settings.scope) });
  }
  const heirsByRoot = new Map(heirs.map((heir) => [heir.root, heir]));
  // Crawls of one scope share visits, so one that stays takes over those of the one that goes.
  const inherit = (url: string, visit: Visit, others: Visit[]): Visit[] => {
    const heir = heirsByRoot.get(visit.root);
    if (!heir || !isWanted(visit) || others.some((other) => other.crawl === heir.id)) return [];
    const { id, settings } = heir.run;
    if (refusalOf(url, visit.root, settings) || visit.depth > (settings.depth ?? visit.depth)) return [];
    return [{ ...visit, crawl: heir.id, run: id, role: visit.role === 'seed' ? 'link' : visit.role, linked: false }];
  };
  const without = (key: string, record: UrlRecord): UrlRecord | undefined => {
    const own = record.visits.filter((visit) => visit.crawl === crawl.id);
    if (!own.length) return record;
    const others = record.visits.filter((visit) => visit.crawl !== crawl.id);
    const visits = [...others, ...own.flatMap((visit) => inherit(record.url ?? key, visit, others))];
    if (visits.some(isWanted) || (record.page && !own.some(mayHoldPage))) return { ...record, visits };
    return visits.length ? { visits, url: record.url, from: record.from } : undefined;
  };
  for await (const known of scanUrls(stores, [crawl], { reach: 'all' })) {
    const own = known.filter(({ record }) => record.visits.some((visit) => visit.crawl === crawl.id));
    const deleted = new Map<string, string>();
    const remove = (key: string, record: UrlRecord): UrlRecord | undefined => {
      const after = without(key, record);
      if (record.page && !after?.page) deleted.set(key, idOfUrl(key, record));
      return after;
    };
    for (const { key, record } of own) remove(key, record);
    const deletedFirst = new Set(deleted.keys());
    await batches.submit([...deleted.values()].map(deleteRecord));
    await urls.update(own.map(({ key }) => ({ key, change: (record) => record && remove(key, record) })));
    const fetchedMeanwhile = [...deleted].filter(([key]) => !deletedFirst.has(key));
    await batches.submit(fetchedMeanwhile.map(([, id]) => deleteRecord(id)));
  }
  await crawls.save({ removed: [crawl.id] });
  await pageBudget.forget({ crawl: crawl.id, run: crawl.run });
  if (!isSeedHost) await hosts.setSeedHosts([hostOf(crawl.seed)], false);
}

/** Takes the first URLs of the seed's host out of its queue. Fetchers do the same with any other when they come to it. */
export async function haltQueued(stores: FrontierStores, crawl: Crawl, halted: 'paused' | 'cancelled'): Promise<void> {
  const change = stateChange([crawl], ['queued'], halted);
  for (const host of new Set(seedHostsOf(crawl))) {
    const keys = await stores.hosts.queuedKeys(host, MAX_HALTED_AT_ONCE, '+inf');
    await stores.urls.update(keys.map((key) => ({ key, change })));
  }
}

/** Changes the state of these crawls' visits, wherever they are: sitemaps and a seed's redirects may lie on any host. */
export async function changeStates(stores: FrontierStores, crawls: Crawl[], from: Fate[], to: Fate): Promise<void> {
  const change = stateChange(crawls, from, to);
  const hasMore = async (): Promise<boolean> => {
    for (const { id } of crawls) {
      const { urls } = await stores.urls.tally(`crawl:${id}`);
      if (from.some((state) => urls[state])) return true;
    }
    return false;
  };
  for (const reach of [undefined, 'wanted'] as const) {
    if (!(await hasMore())) return;
    for await (const known of scanUrls(stores, crawls, { reach })) {
      await stores.urls.update(known.flatMap(({ key, record }) => (change(record) === record ? [] : { key, change })));
    }
  }
}

export function stateChange(crawls: Crawl[], from: Visit['state'][], to: Fate): UrlUpdate['change'] {
  const ids = new Set(crawls.map(({ id }) => id));
  const isAffected = ({ crawl, state }: Visit): boolean => ids.has(crawl) && from.includes(state);
  return (record) =>
    record?.visits.some(isAffected)
      ? { ...record, visits: record.visits.map((visit) => (isAffected(visit) ? { ...visit, state: to } : visit)) }
      : record;
}
