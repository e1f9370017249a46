import type { Run } from '../../shared/crawls/crawl-store.ts';
import type { Sighting } from '../../shared/frontier/admission.ts';
import type { StoredPage, UrlRecord, Visit } from '../../shared/frontier/url-record.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import type { ResponseRecord } from '../../shared/messages/raw-record.ts';

/** A crawl that waits for a URL. */
export interface Asker {
  visit: Visit;
  run: Run;
}

/** A queued URL, as it was when the fetcher took it. */
export interface Task {
  key: string;
  url: URL;
  record: UrlRecord;
  askers: Asker[];
  /** Visits that get no request, with the reason. */
  refused: Visit[];
}

/** A request that has ended, for good or ill. */
export interface Answer {
  kind: 'answer';
  fate: Fate;
  detail?: string;
  redirect?: string;
  /** The page is new or changed. */
  response?: ResponseRecord;
  /** The page is as it was, with these validators from now on. */
  validators?: Pick<StoredPage, 'etag' | 'lastModified'>;
  /** There is no page here any more. */
  removes?: boolean;
  /** URLs that the answer itself names: a sitemap's, or a Refresh header's. */
  sightings?: Sighting[];
}

export interface Retry {
  kind: 'retry';
  afterMs: number;
  attempts?: number;
  detail?: string;
  /** A redirect to another spelling of the same URL. */
  respelled?: { url: string; chain: string[] };
}

/** `known` needs no request: another crawl has just made it, or none wants it. */
export type Outcome = Answer | Retry | { kind: 'known' };
