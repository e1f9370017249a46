import type { FastifyRequest } from 'fastify';
import type { Analyzer } from '../../../shared/analysis/types.ts';
import type { Document } from '../../../shared/messages/document.ts';
import type { MarkdownPage } from '../../../shared/messages/markdown-page.ts';
import type { QueryLog } from '../../../shared/query-log/query-log.ts';
import type { TokenAuth } from '../../../shared/web/token-auth.ts';
import type { Highlight, SearchOptions, SearchResult } from '../types.ts';
import type { BrandSettings } from './branding.ts';

/** What the public routes ask of an index. */
export interface Searchable {
  search(query: string, options: SearchOptions): Promise<SearchResult>;
  suggest(text: string, limit: number, options: Pick<SearchOptions, 'timeoutMs'>): Promise<string[]>;
  document(id: string): Promise<Document | undefined>;
  read(urlOrId: string): Promise<MarkdownPage | undefined>;
  /** For each text, where the query's words are in it. */
  highlights(query: string, texts: readonly string[], lang: string, options: SearchOptions): Promise<Highlight[][]>;
  analyzer(): Promise<Analyzer>;
  /** Changes with each commit. */
  snapshotId(): Promise<string>;
  health(): Promise<string | undefined>;
}

/** All that the public routes are made from. */
export interface SearchSite {
  index: Searchable;
  related(id: string, limit: number): Promise<{ id: string; score: number }[]>;
  /** Gets the time that each search took, from the cache or not. */
  onSearch(seconds: number): void;
  /** Without one, anyone may search. */
  auth: TokenAuth | undefined;
  /** Whether the browser is signed in to the dashboard. */
  isOperator(request: FastifyRequest): boolean;
  brand: BrandSettings;
  queryLog: QueryLog | undefined;
  /** Signs the reports of clicks. */
  secret: string;
  /** Origins whose pages may read the API's answers. */
  cors: string[];
  /** For each client; 0 for no limit. */
  queriesPerMinute: number;
}
