// A refresh holds back each removal until its run has nothing else to do. Only then is it known whether a few pages
// have gone, or the whole site is down. The pages that may go are requested once more, and that answer stands.

import { kindOf } from '../messages/fate.ts';
import type { RemovalsHeld } from '../messages/reports.ts';
import { groupBy } from '../runtime/chunks.ts';
import { isLoginUrl } from './action-links.ts';
import { MAX_REDIRECTS } from './discovery.ts';
import type { Crawl } from './model.ts';
import { scanUrls } from './scan-urls.ts';
import { readable } from './scope.ts';
import type { FrontierStores } from './stores.ts';
import { hostOf, keyOf } from './url-key.ts';
import { fateOf, mayHoldPage, targetOf, type UrlRecord } from './url-record.ts';
import type { KnownUrl, UrlUpdate } from './url-store.ts';

/** A refresh may always remove fewer pages than this. */
const MIN_GUARDED_LOSSES = 10;
/** With so many pages that now have the same text, that text is a notice and not theirs. */
const MIN_SAME_TEXT = 3;

interface HeldUrl extends KnownUrl {
  /** The last URL that its redirects lead to. */
  end?: KnownUrl;
}

/** Decides on the held URLs of a run: each either keeps its page, or is queued again and may then lose it. */
export async function reviewRemovals(stores: FrontierStores, run: number): Promise<void> {
  const held = await heldUrlsOf(stores, run);
  const pairs = held.flatMap((url) =>
    url.record.visits.filter((visit) => visit.run === run).map(({ crawl }) => ({ crawl, url })),
  );
  const byCrawl = groupBy(pairs, ({ crawl }) => crawl);
  const kept = new Set(held.filter(leadsToErrorForNow).map(({ key }) => key));
  for (const crawl of (await stores.crawls.get(byCrawl.keys())).values()) {
    const own = (byCrawl.get(crawl.id) ?? []).map(({ url }) => url);
    const lost = lostAmong(own);
    if (lost.length < MIN_GUARDED_LOSSES) continue;
    const of = await countEarlierPages(stores, crawl, lost);
    if (2 * lost.length <= of) continue;
    const [[cause]] = [...groupBy(lost, ({ record }) => record.loss?.cause ?? '')].sort(
      ([, a], [, b]) => b.length - a.length,
    );
    const removalsHeld: RemovalsHeld = { pages: lost.length, of, cause };
    await stores.crawls.compareAndSet([crawl], (current) => ({ ...current, removalsHeld }));
    for (const { key } of own) kept.add(key);
  }
  await stores.urls.update(held.map(({ key }) => ({ key, change: kept.has(key) ? keep : release(run) })));
}

const keep: UrlUpdate['change'] = (record) =>
  record?.fate === 'held' ? { ...record, fate: 'kept', loss: undefined } : record;

function release(run: number): UrlUpdate['change'] {
  return (record) => {
    if (record?.fate !== 'held') return record;
    const visits = record.visits.map((visit) =>
      visit.run === run && visit.state === 'done' ? { ...visit, state: 'queued' as const } : visit,
    );
    return { ...record, visits, fate: 'fetched', loss: undefined, checked: 0, mayLosePage: true };
  };
}

async function heldUrlsOf({ urls }: FrontierStores, run: number): Promise<HeldUrl[]> {
  const held = new Map<string, HeldUrl>();
  for await (const keys of urls.failedKeys('held')) {
    for (const [key, record] of await urls.read(keys)) {
      if (record.visits.some((visit) => visit.run === run && visit.state === 'done')) held.set(key, { key, record });
    }
  }
  const nextOf = ({ end, record }: HeldUrl): string | undefined => targetOf(end?.record ?? record);
  for (let hops = 0, rest = [...held.values()].filter(nextOf); hops < MAX_REDIRECTS && rest.length; hops++) {
    const keys = rest.map((url) => keyOf(nextOf(url) ?? ''));
    const records = await urls.read(keys);
    for (const [at, key] of keys.entries()) rest[at].end = { key, record: records.get(key) ?? { visits: [] } };
    rest = rest.filter(nextOf);
  }
  return [...held.values()];
}

function leadsToErrorForNow({ record, end }: HeldUrl): boolean {
  const fate = end && fateOf(end.record);
  return record.loss?.isTemporary === true && fate !== undefined && (kindOf(fate) === 'failed' || fate === 'held');
}

/** A page that has moved to an address of its own, or has new text of its own, is not lost. */
function lostAmong(held: HeldUrl[]): HeldUrl[] {
  const successorOf = ({ key, record: { loss }, end }: HeldUrl): string | undefined => {
    if (!end) return loss?.signature;
    if (!end.record.page || kindOf(fateOf(end.record)) !== 'page' || isLoginUrl(end.key)) return undefined;
    // A notice may be told in a parameter where the visitor came from.
    const { origin, pathname, searchParams } = new URL(end.key);
    const source = readable(new URL(key).pathname);
    const namesSource = [...searchParams.values()].some((value) => value.includes(source));
    return loss?.isTemporary || namesSource ? origin + pathname : end.key;
  };
  return [...groupBy(held, successorOf)].flatMap(([successor, urls]) =>
    !successor || urls.length >= MIN_SAME_TEXT ? urls : [],
  );
}

/** The login or outage pages that an earlier refresh was led to do not count. */
async function countEarlierPages(stores: FrontierStores, crawl: Crawl, lost: HeldUrl[]): Promise<number> {
  const notices = new Set(lost.flatMap(({ end }) => end?.key ?? []));
  const hadPage = ({ page, visits }: UrlRecord): boolean =>
    page !== undefined &&
    (!page.verdict || page.verdict === 'shell') &&
    visits.some((visit) => visit.crawl === crawl.id && mayHoldPage(visit) && !visit.addedPage);
  const keys = new Set(lost.map(({ key }) => key));
  for await (const known of scanUrls(stores, [crawl], { also: lost.map(({ key }) => hostOf(key)) })) {
    for (const { key, record } of known) if (hadPage(record) && !notices.has(key)) keys.add(key);
  }
  return keys.size;
}
