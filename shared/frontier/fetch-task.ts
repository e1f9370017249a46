import type { CrawlSettings } from '../config/crawl-options.ts';
import type { Fate } from '../messages/fate.ts';
import type { ResponseRecord } from '../messages/raw-record.ts';
import type { Run, Visit } from './model.ts';
import { isForSitemap, type Loss, type StoredPage, type UrlRecord } from './url-record.ts';

/** A visit that waits for its URL to be fetched, with the run that has its options. */
export interface PendingVisit {
  visit: Visit;
  run: Run;
  /** Of its crawl. */
  seed: string;
}

/** A queued URL, as it was when the fetcher took it. */
export interface FetchTask {
  key: string;
  url: URL;
  record: UrlRecord;
  pendingVisits: PendingVisit[];
  /** Visits that get no request, with the reason as their state. */
  refused: Visit[];
}

/** The URL has its fate for this run. */
export interface FinalOutcome {
  kind: 'final';
  fate: Fate;
  detail?: string;
  redirect?: string;
  /** Of a redirect. */
  isTemporary?: boolean;
  /** The page is new or changed. */
  response?: ResponseRecord;
  /** The page is as it was, with these validators from now on. */
  validators?: Pick<StoredPage, 'etag' | 'lastModified'>;
  /** There is no page here any more. */
  removes?: boolean;
  /** With the fate `held`: what would have become of the stored page. */
  loss?: Loss;
  /** Why the page, which needs a browser, got none, and what to do about it. */
  noBrowser?: string;
  /** Where a Refresh header leads. */
  refresh?: string;
  /** What a sitemap lists, as written. */
  listing?: { pages: string[]; sitemaps: string[] };
}

export interface RetryOutcome {
  kind: 'retry';
  afterMs: number;
  attempts?: number;
  detail?: string;
  /** A redirect to another spelling of the same URL. */
  respelled?: { url: string; chain: string[] };
}

/** A `fresh` URL needs no request: another crawl has just made it, or none wants it. */
export type Outcome = FinalOutcome | RetryOutcome | { kind: 'fresh' };

/** What a fetcher reports of one task. */
export interface FetchResult {
  task: FetchTask;
  outcome: Outcome;
  /** Where the outcome's response is stored. */
  page?: StoredPage;
  /** The sitemaps that the host's robots.txt names, if it could be read, and whether to try the URL's folder for one. */
  hostSitemaps?: { named: string[]; triesFolder: boolean };
}

export function finalOutcome(fate: Fate, detail?: string): FinalOutcome {
  return { kind: 'final', fate, detail };
}

export function isSitemapTask({ pendingVisits }: FetchTask): boolean {
  return pendingVisits.some(({ visit }) => isForSitemap(visit));
}

export function isPageTask({ pendingVisits }: FetchTask): boolean {
  return pendingVisits.some(({ visit }) => !isForSitemap(visit));
}

export function timeoutMsOf({ pendingVisits }: FetchTask): number {
  return 1000 * Math.max(...pendingVisits.map(({ run }) => run.settings.timeout));
}

/** Of several crawls that want a URL, the one that renders most decides. Undefined is the machine's default. */
export function renderModeOf({ pendingVisits }: FetchTask): CrawlSettings['render'] {
  const modes = new Set(pendingVisits.map(({ run }) => run.settings.render));
  return (['always', 'auto', undefined, 'never'] as const).find((mode) => modes.has(mode));
}

/** What was fetched for a run before this one is stale for the task. */
export function freshSince({ pendingVisits }: FetchTask): number {
  return Math.max(...pendingVisits.map(({ run }) => run.since));
}

/** Where the URL redirects to, whether this request found that or an earlier one. */
export function redirectOf({ record }: FetchTask, outcome: Outcome): string | undefined {
  if (outcome.kind === 'fresh') return record.fate === 'redirect' ? record.redirect : undefined;
  return outcome.kind === 'final' ? outcome.redirect : undefined;
}

export function runsOf(results: FetchResult[]): number[] {
  return [...new Set(results.flatMap(({ task }) => task.pendingVisits.map(({ visit }) => visit.run)))];
}
