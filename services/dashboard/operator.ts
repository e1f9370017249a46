import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import type { NewPin, NewSynonym, Pin, Synonym } from '../../shared/curation/curation.ts';
import type { Document } from '../../shared/messages/document.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import type { ResponseRecord } from '../../shared/messages/raw-record.ts';
import type {
  BrokenLink,
  CrawlInfo,
  Failure,
  HostInfo,
  ListedUrl,
  Listing,
  Status,
  UrlListing,
  UrlStory,
} from '../../shared/messages/reports.ts';

/** What the dashboard and its routes ask of an index. Wrong arguments throw a `UsageError`. */
export interface Operator {
  status(): Promise<Status>;
  /** Queues a crawl for each URL, and gives the ids of the first 1,000. */
  seed(
    urls: Iterable<string> | AsyncIterable<string>,
    options?: CrawlOptions,
  ): Promise<{ count: number; ids: string[] }>;
  /** The latest first. */
  crawls(listing?: Listing): Promise<{ total: number; crawls: CrawlInfo[] }>;
  /** By id or seed URL. */
  crawlInfo(crawl: string): Promise<CrawlInfo | undefined>;
  /** `delete` also removes the pages that no other crawl holds. */
  actOnCrawl(
    crawl: string,
    action: 'pause' | 'resume' | 'refresh' | 'allow-removals' | 'cancel' | 'delete',
  ): Promise<void>;
  /** Replaces all of its options, and queues what they change. */
  editCrawl(crawl: string, options: CrawlOptions): Promise<void>;
  /** It reads the hosts' records until it has enough, so ask only when someone looks. */
  urls(listing: UrlListing): Promise<{ total: number; urls: ListedUrl[] }>;
  /** In order of name. */
  hosts(listing?: Listing): Promise<{ total: number; hosts: HostInfo[] }>;
  failures(options?: { fate?: Fate; limit?: number }): Promise<Failure[]>;
  /** It reads the whole link graph, so ask only when someone looks. */
  brokenLinks(options?: { limit?: number }): Promise<BrokenLink[]>;
  /** Queues what failed again, and tells how much that is. */
  requeueFailed(options?: { fate?: Fate }): Promise<number>;
  why(url: string): Promise<UrlStory>;
  document(id: string): Promise<Document | undefined>;
  /** The stored response of a fetched page. */
  response(url: string): Promise<ResponseRecord | undefined>;
  /** Stores documents in the form that `import` takes and queues them; all or none. Gives their ids. */
  queueDocuments(documents: readonly unknown[]): Promise<string[]>;
  /** Stores and queues the deletes, and tells how many documents they will remove. */
  queueDeletes(what: { ids?: readonly string[]; site?: string }): Promise<number>;
  /** Oldest first. A change to these or to the pins holds for every search once it has ended. */
  synonyms(): Promise<Synonym[]>;
  addSynonym(synonym: NewSynonym): Promise<Synonym>;
  /** Tells whether it was there. */
  removeSynonym(id: string): Promise<boolean>;
  pins(): Promise<Pin[]>;
  addPin(pin: NewPin): Promise<Pin>;
  removePin(id: string): Promise<boolean>;
}
