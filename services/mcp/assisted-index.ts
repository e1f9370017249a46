import type { MarkdownPage } from '../../shared/messages/markdown-page.ts';
import type { CrawlInfo, CrawlSummary } from '../../shared/messages/reports.ts';
import type { WaitOptions } from '../../shared/pipeline/waiting.ts';
import type { Log } from '../../shared/runtime/log.ts';

export interface FoundPage {
  id: string;
  title: string;
  link: string | null;
  snippet: string;
  section: string[];
  sections: { title: string; link: string | null; snippet: string }[];
}

export interface Found {
  total: number;
  corrected: string | null;
  relaxed: boolean;
  hits: FoundPage[];
  facets?: Record<string, { value: string; count: number }[]>;
}

/** What the tools ask of an open index. `Crawldex` provides it. */
export interface AssistedIndex {
  log: Log;
  search(
    query: string,
    options: { limit: number; match?: 'all'; facets?: string[]; timeoutMs: number },
  ): Promise<Found>;
  read(urlOrId: string): Promise<MarkdownPage | undefined>;
  documentCount(): Promise<number>;
  crawls(listing: { limit: number }): Promise<{ crawls: CrawlInfo[] }>;
  /** Queues a crawl of a URL that the operator did not choose, and waits for the workers. */
  crawlUntrusted(
    url: string,
    options: { maxPages: number; allowPrivate?: boolean } & WaitOptions,
  ): Promise<CrawlSummary>;
}

/** Given only to a client that may crawl. */
export interface CrawlAccess {
  allowPrivate?: boolean;
  /** Starts the stages, where no other process is known to run them. */
  startWorkers?(): Promise<void>;
}
