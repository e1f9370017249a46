import { type Fate, kindOf } from '../messages/fate.ts';
import type { RecordLocation } from '../messages/raw-record.ts';
import { ROLES, type Visit } from './model.ts';
import { hostOf, pageIdOf } from './url-key.ts';

/** The response that the index holds for a URL. */
export interface StoredPage {
  version: number;
  location: RecordLocation;
  /** Of the body and the headers that bear on it. */
  hash: string;
  etag?: string;
  lastModified?: string;
  robotsHeader?: string;
  isRendered?: boolean;
  /** What the cleaner found, if it is no ordinary page. */
  verdict?: 'shell' | 'noindex' | 'redirect' | 'not-found' | 'unreadable';
  /** Why it is unreadable, or where its meta refresh leads. */
  verdictDetail?: string;
}

/** What a request would have done to a stored page, had it not been held for review. */
export interface Loss {
  /** Completes "12 pages …", and is the same for all pages that are lost in one way. */
  cause: string;
  isTemporary?: boolean;
  /** A hash of the page's new text. Such a page counts as lost only if others now have the same. */
  signature?: string;
}

export interface UrlRecord {
  visits: Visit[];
  /** The URL as written, where that is not its key. */
  url?: string;
  /** What first led to it. */
  from?: string;
  /** Its Markdown twin, if an llms.txt listed that in its place. */
  twin?: string;
  /** The latest run that it was requested for. */
  checked?: number;
  /** How that request ended. */
  fate?: Fate;
  detail?: string;
  redirect?: string;
  page?: StoredPage;
  loss?: Loss;
  /** While it is queued again: its loss has passed the review. */
  mayLosePage?: boolean;
  /** The version of a delete that did not come from the fetcher, so that a replay brings back no older page. */
  deleted?: number;
  /** While it is queued: failed tries, when to try next, and the keys of the redirects that led here. */
  attempts?: number;
  retryAt?: number;
  chain?: string[];
}

type PackedVisit = [string, number, string, number, Visit['state'], number, flags: number];

/** Above any depth, and far below any time. */
const PARAMETER_PRIORITY = 1e6;

const LINKED = 1;
const ADDED_PAGE = 2;

/** The id of the document that the URL's page has, or would have. */
export function idOfUrl(key: string, record: UrlRecord): string {
  return pageIdOf(record.url ?? key);
}

/** Whether the crawl wants the URL, as opposed to having found and refused it. */
export function isWanted({ state }: Visit): boolean {
  return (
    state === 'queued' || state === 'done' || state === 'paused' || state === 'cancelled' || state === 'page-limit'
  );
}

/** A lower --depth limits what is fetched, and a crawl keeps the pages that it has beyond it. */
export function mayHoldPage(visit: Visit): boolean {
  return !isForSitemap(visit) && (isWanted(visit) || visit.state === 'too-deep');
}

export function isForSitemap({ role }: Visit): boolean {
  return role !== 'link' && role !== 'seed';
}

/** Where the URL redirects to, by its status or by a meta refresh. */
export function targetOf({ redirect, page }: UrlRecord): string | undefined {
  return page?.verdict === 'redirect' ? page.verdictDetail : redirect;
}

/** More on its fate, from the cleaner if that gave it, and else from the request. */
export function detailOf(record: UrlRecord): string | undefined {
  const isVerdict = fateOf(record) === record.page?.verdict && record.fate !== 'shell';
  return isVerdict ? record.page?.verdictDetail : record.detail;
}

export function fateOfVisit(record: UrlRecord, visit: Visit): Fate {
  return visit.state === 'done' ? fateOfRequest(record) : visit.state;
}

export function fateOf(record: UrlRecord): Fate {
  const { visits } = record;
  if (visits.some(({ state }) => state === 'queued')) return 'queued';
  if (!visits.length || record.page || visits.some(({ state }) => state === 'done')) return fateOfRequest(record);
  return fateOfVisit(record, visits.find(isWanted) ?? visits[visits.length - 1]);
}

function fateOfRequest({ fate = 'fetched', page }: UrlRecord): Fate {
  return kindOf(fate) === 'page' ? (page?.verdict ?? fate) : fate;
}

/** URLs with fewer query parameters go first, since each one multiplies the views of the same few pages. */
export function parameterCountOf(key: string): number {
  const start = key.indexOf('?');
  return start < 0 ? 0 : key.slice(start).split(/[&;]/).length;
}

/** The place in its host's queue: by parameters and then depth, or the time of the next try. Undefined if it is not queued. */
export function priorityOf(key: string, { visits, retryAt }: UrlRecord): number | undefined {
  const depths = visits.filter(({ state }) => state === 'queued').map(({ depth }) => depth);
  return depths.length ? (retryAt ?? parameterCountOf(key) * PARAMETER_PRIORITY + Math.min(...depths)) : undefined;
}

/** JSON with the URL's own host left out of roots and referrers, since millions of these lie in memory. */
export function packRecord(key: string, { visits, from, ...rest }: UrlRecord): string {
  const host = hostOf(key);
  const origin = key.slice(0, key.indexOf('//') + 2 + host.length);
  const shorten = (text: string, start: string): string =>
    text.startsWith(`${start}/`) ? text.slice(start.length) : text;
  const packed = visits.map(
    ({ crawl, run, root, depth, state, role, linked, addedPage }): PackedVisit => [
      crawl,
      run,
      shorten(root, host),
      depth,
      state,
      ROLES.indexOf(role),
      (linked ? LINKED : 0) | (addedPage ? ADDED_PAGE : 0),
    ],
  );
  return JSON.stringify([packed, shorten(from ?? '', origin), rest]);
}

export function unpackRecord(key: string, json: string): UrlRecord {
  const host = hostOf(key);
  const [packed, from, record] = JSON.parse(json) as [PackedVisit[], string, UrlRecord];
  record.visits = packed.map(([crawl, run, root, depth, state, role, flags]) => ({
    crawl,
    run,
    root: root.startsWith('/') ? host + root : root,
    depth,
    state,
    role: ROLES[role],
    linked: (flags & LINKED) !== 0,
    addedPage: (flags & ADDED_PAGE) !== 0 || undefined,
  }));
  if (from) record.from = from.startsWith('/') ? key.slice(0, key.indexOf('//') + 2) + host + from : from;
  return record;
}
