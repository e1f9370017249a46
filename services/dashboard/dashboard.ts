import type { Queue } from 'bullmq';
import type { Analyzer } from '../../shared/analysis/types.ts';
import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import type { Problem } from '../../shared/text-files/problem.ts';
import type { TokenAuth } from '../../shared/web/token-auth.ts';
import type { History } from './history.ts';
import type { Operator } from './operator.ts';

type Counted<Keys> = (Keys & { count: number })[];

export interface SearchLogReport {
  rows: number;
  users: number;
  queries: Counted<{ query: string }>;
  keywords: Counted<{ word: string }>;
  userKeywords: Counted<{ user: string; word: string }>;
  hours: Counted<{ hour: number }>;
  clicksByRank: Counted<{ rank: number }>;
  noHits: Counted<{ query: string }>;
  noClicks: Counted<{ query: string }>;
}

export interface TermReport {
  token: string;
  df: number;
  idf: number;
  documents: { id: string; count: number; weight: number }[];
}

/** What the dashboard shows of a search. */
export interface TrialSearch {
  total: number;
  corrected: string | null;
  hits: { id: string; title: string; snippet: string; pinned?: true }[];
}

export interface LinkedPage {
  id: string;
  pagerank: number;
  inlinks: number;
}

/** What decides how sites and assistants reach the search. */
export interface Publishing {
  /** Origins whose pages may search. */
  cors: string[];
  /** Searches need a token. */
  isPrivate: boolean;
  isLoopback(host: string): boolean;
  /** Unset where the stores are servers, since the command would need their passwords. */
  mcpCommand: { command: string; args: string[] } | undefined;
}

/** All that the dashboard is made from. What other services do comes in as functions. */
export interface Dashboard {
  operator: Operator & {
    health(): Promise<string | undefined>;
    queues(): Promise<Queue[]>;
    analyzer(): Promise<Analyzer>;
    search(query: string, options: { limit: number; timeoutMs: number }): Promise<TrialSearch>;
    term(word: string, options: { limit: number }): Promise<TermReport>;
    terms(options: { top: number }): Promise<{ term: string; df: number; idf: number }[]>;
  };
  indexName: string;
  /** What a command needs after its name to work on this index, such as ` --index docs`. */
  indexFlags: string;
  /** What the settings give a new crawl. */
  crawlDefaults: CrawlOptions;
  publishing: Publishing;
  auth: TokenAuth;
  history: History;
  /** Gets a line for each change that an operator makes. */
  audit(line: string): void;
  readSeeds(path: string): AsyncIterable<{ url: string } | { problem: Problem }>;
  topPages(by: 'pagerank' | 'inlinks', limit: number): Promise<LinkedPage[]>;
  /** Undefined if the search log is off. */
  reportSearches: ((top: number) => Promise<SearchLogReport>) | undefined;
}
