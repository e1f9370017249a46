import { deleteRecord } from '../pipeline/raw-batch.ts';
import type { Crawl, Run, Visit } from './model.ts';
import { scanUrls } from './scan-urls.ts';
import { refusalOf, rootOf } from './scope.ts';
import type { FrontierStores } from './stores.ts';
import { hostOf } from './url-key.ts';
import { idOfUrl, isWanted, mayHoldPage, type UrlRecord } from './url-record.ts';

/** Removes a crawl, and queues deletes for the pages that no other crawl holds. */
export async function deleteCrawl(stores: FrontierStores, crawl: Crawl): Promise<void> {
  const { crawls, urls, hosts, pageBudget, batches } = stores;
  await crawls.save({ crawls: [{ ...crawl, halted: 'cancelled' }] });
  const heirs: { id: string; run: Run; root: string }[] = [];
  let isSeedHost = false;
  for await (const { id, seed, landing, run: runId } of crawls.all()) {
    const run = id === crawl.id ? undefined : await crawls.run(runId);
    isSeedHost ||= id !== crawl.id && hostOf(seed) === hostOf(crawl.seed);
    if (run && run.settings.maxPages === undefined)
      heirs.push({ id, run, root: rootOf(landing ?? seed, run.settings.scope) });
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
  for await (const known of scanUrls(stores, [crawl], 'all')) {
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

/** Changes the state of these crawls' visits, which takes URLs out of their hosts' queues or puts them back. */
export async function changeStates(
  stores: FrontierStores,
  crawls: Crawl[],
  from: Visit['state'][],
  to: Visit['state'],
): Promise<void> {
  const ids = new Set(crawls.map(({ id }) => id));
  const isAffected = ({ crawl, state }: Visit): boolean => ids.has(crawl) && from.includes(state);
  const change = (record: UrlRecord | undefined): UrlRecord | undefined =>
    record && {
      ...record,
      visits: record.visits.map((visit) => (isAffected(visit) ? { ...visit, state: to } : visit)),
    };
  // Sitemaps and the seed's redirects may lie on any host.
  for await (const known of scanUrls(stores, crawls, 'wanted')) {
    const affected = known.filter(({ record }) => record.visits.some(isAffected));
    await stores.urls.update(affected.map(({ key }) => ({ key, change })));
  }
}
