// What crawldex tells of its work, the same in the library, the CLI's JSON and the API.
import type { CrawlOptions } from '../config/crawl-options.ts';
import type { Warning } from '../text-files/warnings.ts';
import type { Fate, FateKind, Tally } from './fate.ts';

export const QUEUE_NAMES = ['fetch', 'clean', 'tokenize', 'index'] as const;
export type QueueName = (typeof QUEUE_NAMES)[number];
/** Only an index with search by meaning uses the fifth queue. */
export const ALL_QUEUES = [...QUEUE_NAMES, 'embed'] as const;
export type AnyQueue = (typeof ALL_QUEUES)[number];

/** The worker of each queue, as `crawldex worker` names it. */
export const STAGE_OF_QUEUE = {
  fetch: 'fetcher',
  clean: 'cleaner',
  tokenize: 'tokenizer',
  index: 'indexer',
  embed: 'embedder',
} as const;
export type Stage = (typeof STAGE_OF_QUEUE)[AnyQueue];

/** Which part of a list to give. */
export interface Listing {
  offset?: number;
  limit?: number;
}

export interface QueueStatus {
  /** Jobs: hosts in `fetch`, batches in the others. */
  waiting: number;
  active: number;
  /** Pages and documents that wait for this stage or are in it. */
  backlog: number;
  /** Pages and documents that have ever left this stage. Its change over time is the rate. */
  done: number;
  /** URLs, documents and batches that failed here and wait for `retry`. */
  failed: number;
  /** Processes that run this stage now. */
  workers: number;
}

export interface Status {
  documents: number;
  /** Pages that are stored, and hidden behind a page with the same content. */
  copies: number;
  /** URLs and documents that are admitted and not yet searchable, or that wait for their vectors. */
  pending: number;
  failed: number;
  /** Postings, positions and terms. */
  indexBytes: number;
  /** The documents' stored text in the index. */
  storedBytes: number;
  /** Raw batches in the object store. */
  rawBytes: number;
  segments: number;
  crawls: number;
  /** Whether a new generation of the index is being built beside the one that answers. */
  reindexing: boolean;
  /** All known URLs by fate. */
  urls: Tally;
  /** With search by meaning, the name of the index's model. Only then is there an `embed` queue. */
  model?: string;
  queues: Record<QueueName, QueueStatus> & { embed?: QueueStatus };
}

/** The queues that an index uses, in the order that work moves. */
export function queuesOf({ queues }: Pick<Status, 'queues'>): [AnyQueue, QueueStatus][] {
  return Object.entries(queues) as [AnyQueue, QueueStatus][];
}

/** A refresh would have removed or blanked most of a crawl's pages, and has kept them. */
export interface RemovalsHeld {
  pages: number;
  /** How many pages the crawl had. */
  of: number;
  /** What most of them do now, such as `redirect to https://example.org/login`. */
  cause: string;
}

/** Pages needed a browser, and got none. */
export interface NoBrowser {
  pages: number;
  /** Why, and what to do, such as the command that installs one. */
  advice: string;
}

export interface CrawlInfo {
  id: string;
  seed: string;
  /** What the scope covers after the seed's redirects: a host and folder, a host, a domain, or '' for the web. */
  root: string;
  options: CrawlOptions;
  state: 'running' | 'paused' | 'cancelled' | 'finished';
  /** When it was last started or refreshed, in ISO 8601. */
  startedAt: string;
  pages: number;
  queued: number;
  failed: number;
  urls: Tally;
  removalsHeld: RemovalsHeld | null;
  noBrowser: NoBrowser | null;
}

export interface HostInfo {
  host: string;
  pages: number;
  queued: number;
  failed: number;
  /** Its recent response time. */
  responseMs: number | null;
  /** While it has asked for a pause, when that ends. */
  waitingUntil: string | null;
}

export interface Failure {
  /** A URL, the id of an imported document, or the name of a batch. */
  id: string;
  fate: Fate;
  detail: string;
  linkedFrom: string | null;
}

/** Which URLs to list. With none of the four it is all that are known. */
export interface UrlListing extends Listing {
  /** A crawl's id or seed URL. */
  crawl?: string;
  /** A host's name, with its port unless that is the default. URLs that no crawl wants are left out. */
  host?: string;
  fate?: Fate[];
  kind?: FateKind;
}

export interface ListedUrl {
  url: string;
  /** Where one crawl's URLs are listed, what became of it in that crawl. */
  fate: Fate;
  /** The fate in words, with its details. */
  reason: string;
  linkedFrom: string | null;
}

export interface BrokenLink {
  url: string;
  detail: string;
  /** Up to 20 of the pages that hold the link. */
  pages: string[];
}

/** What became of a URL or of an imported id. */
export interface UrlStory {
  url: string;
  /** `indexed` and `copy` stand for fetched pages and imported documents that the index has. */
  fate: Fate | 'indexed' | 'copy' | 'unknown';
  /** The fate in words, with its details. */
  reason: string;
  /** Whether search can find it now. A page whose refresh failed still can. */
  searchable: boolean;
  /** The first page, sitemap or redirect that led to it. */
  linkedFrom: string | null;
  depth: number | null;
  /** The seeds of the crawls that met it. */
  seeds: string[];
  /** When the stored response was fetched, in ISO 8601. */
  fetchedAt: string | null;
  redirectsTo: string | null;
  copyOf: string | null;
}

export interface Progress {
  /** Pages fetched or found unchanged, or documents read, by this job. */
  pages: number;
  /** URLs that wait to be fetched. */
  queued: number;
  failed: number;
  /** Batches in each later stage. */
  batches: Record<Exclude<QueueName, 'fetch'>, number>;
  /** Set while the embedder has work: its batches, and the documents that it knows to be left in them. */
  embedding?: { batches: number; documents: number };
}

export function describeRemovalsHeld({ pages, of, cause }: RemovalsHeld): string {
  return `the refresh would have removed ${pages} of its ${of} pages, which now ${cause}, so they are kept`;
}

export function noBrowserOf(advice: string | undefined, urls: Tally): NoBrowser | null {
  const pages = (urls.shell ?? 0) + (urls['not-rendered'] ?? 0);
  return advice && pages ? { pages, advice } : null;
}

export function describeNoBrowser({ pages, advice }: NoBrowser): string {
  return `${pages.toLocaleString('en')} ${pages === 1 ? 'page needs' : 'pages need'} a browser to run JavaScript. ${advice}`;
}

/** What keeps a crawl that has ended from being plainly finished: a few words, and then a sentence with what to do. */
export function troubleOf(crawl: CrawlInfo): { label: string; advice: string; isLoss: boolean } | undefined {
  const { state, pages, urls, removalsHeld, noBrowser } = crawl;
  const trouble = (label: string, advice: string, isLoss = true) => ({ label, advice, isLoss });
  if (state !== 'finished') return undefined;
  if (removalsHeld) return trouble('Removals held', `${describeRemovalsHeld(removalsHeld).replace('the', 'The')}.`);
  if (urls.login) return trouble('Login failed', 'The login does not work. Renew it under "hosts" in the config file.');
  if (noBrowser) return trouble('No browser', describeNoBrowser(noBrowser), false);
  // A crawl that was restored from the object store has its pages, but no record of their URLs until a refresh.
  if (!Object.values(urls).some(Boolean)) return undefined;
  if (pages === 0) return trouble('No pages', 'It found no page. The fates of its URLs say why.');
  if (urls.shell !== pages) return undefined;
  return trouble('Only empty pages', 'All of its pages need JavaScript, and none was whole when it was read.', false);
}

export interface CrawlSummary {
  /** Pages fetched or found unchanged. */
  pages: number;
  unchanged: number;
  /** Pages that are not whole without JavaScript, and that were not rendered or stayed empty. */
  shells: number;
  noBrowser: NoBrowser | null;
  skipped: Tally;
  failed: Tally;
  /** In the whole index. */
  documents: number;
  seconds: number;
  /** Up to 100 seeds that gave no page. */
  unreachedSeeds: { url: string; reason: string }[];
  /** Up to 100 seeds whose refresh would have removed most of their pages. */
  heldSeeds: ({ url: string } & RemovalsHeld)[];
  /** How many seeds there were, and how many of them gave no page or had their removals held. */
  seeds: number;
  failedSeeds: number;
}

export interface ImportSummary {
  /** Records that went into the pipeline. */
  read: number;
  added: number;
  replaced: number;
  /** Records that were left out. */
  failed: number;
  /** The first 100 of those. */
  problems: { place: string; reason: string }[];
  /** What was read, but maybe not as it was meant, such as dates that cannot be read. */
  warnings: Warning[];
  /** In the whole index. */
  documents: number;
  seconds: number;
}
