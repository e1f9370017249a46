import {
  detailOf,
  fateOf,
  idOfUrl,
  isWanted,
  type StoredPage,
  targetOf,
  type UrlRecord,
} from '../../shared/frontier/url-record.ts';
import type { IdFate, IndexReader } from '../../shared/index-format/index-reader.ts';
import { describeFate } from '../../shared/messages/fate.ts';
import type { UrlStory } from '../../shared/messages/reports.ts';
import type { CrawlStores } from './stores.ts';

export async function explainUrl(
  { frontier, batches }: CrawlStores,
  reader: IndexReader,
  typed: string,
): Promise<UrlStory> {
  const known = await frontier.urls.find(typed);
  const exact = await reader.lookup(typed);
  const id = exact || !known ? typed : idOfUrl(known.key, known.record);
  const inIndex = exact ?? (await reader.lookup(id));
  const record = known?.record;
  const visits = record?.visits ?? [];
  const crawls = await frontier.crawls.get(visits.map(({ crawl }) => crawl));
  const depths = (visits.some(isWanted) ? visits.filter(isWanted) : visits).map(({ depth }) => depth);
  const deadLetter = await batches.deadLetters.get(id);
  return {
    url: id,
    ...(deadLetter
      ? { fate: 'unreadable', reason: `${describeFate('unreadable')}: ${deadLetter.reason}` }
      : fateAndReason(record, inIndex)),
    searchable: inIndex?.state === 'live',
    linkedFrom: record?.from ?? null,
    depth: depths.length ? Math.min(...depths) : null,
    seeds: [...crawls.values()].map(({ seed }) => seed),
    fetchedAt: record?.page ? new Date(record.page.version / 1000).toISOString() : null,
    redirectsTo: (record && targetOf(record)) ?? null,
    copyOf: inIndex?.copyOf ?? null,
  };
}

export function reasonOf(record: UrlRecord): string {
  const fate = fateOf(record);
  const target = fate === 'redirect' && targetOf(record);
  if (target) return `redirects to ${target} (${record.page ? redirectInPage(record.page) : record.detail})`;
  const isOfRequest = fate === record.fate || fate === record.page?.verdict || (fate === 'queued' && record.attempts);
  const detail = isOfRequest ? detailOf(record) : undefined;
  return detail ? `${describeFate(fate)}: ${detail}` : describeFate(fate);
}

function redirectInPage({ isRendered }: StoredPage): string {
  return isRendered ? 'by a script' : 'meta refresh';
}

function fateAndReason(record: UrlRecord | undefined, inIndex: IdFate | undefined): Pick<UrlStory, 'fate' | 'reason'> {
  const fate = record && fateOf(record);
  const isStored = inIndex !== undefined && inIndex.state !== 'deleted';
  const isFetched = fate === 'fetched' || fate === 'unchanged' || fate === 'shell';
  if (isStored && (isFetched || !record?.page)) {
    if (inIndex.copyOf) return { fate: 'copy', reason: `a copy of ${inIndex.copyOf}, which is found in its place` };
    if (record && fate === 'shell') return { fate: 'indexed', reason: reasonOf(record).replace('fetched', 'indexed') };
    return { fate: 'indexed', reason: record?.page?.isRendered ? 'indexed, as a browser rendered it' : 'indexed' };
  }
  if (record && fate) return { fate, reason: isFetched ? 'fetched, and on its way into the index' : reasonOf(record) };
  if (inIndex) return { fate: 'deleted', reason: describeFate('deleted') };
  return {
    fate: 'unknown',
    reason: 'not known: no seed, fetched page or sitemap in scope names it, and it was not imported',
  };
}
