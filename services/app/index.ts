// The library. What is exported here is kept working from one release to the next.
export {
  type AnalyzedToken,
  type AnalyzeOptions,
  type PreAnalyzed,
  TextAnalyzer,
} from '../../shared/analysis/analyze.ts';
export type { AnalysisSettings } from '../../shared/analysis/settings.ts';
export type { CrawlOptions } from '../../shared/config/crawl-options.ts';
export type { Pin, Synonym } from '../../shared/curation/curation.ts';
export { CrawldexError, UsageError } from '../../shared/errors/errors.ts';
export type { Document, DocumentInput } from '../../shared/messages/document.ts';
export type { Fate } from '../../shared/messages/fate.ts';
export type { MarkdownPage } from '../../shared/messages/markdown-page.ts';
export type {
  CrawlInfo,
  CrawlSummary,
  ImportSummary,
  Progress,
  Status,
  UrlStory,
} from '../../shared/messages/reports.ts';
export type { ImportOptions } from '../files/import-types.ts';
export type { Hit, SearchOptions, SearchResult } from '../search/types.ts';
export { Crawldex, type OpenOptions, type RunOptions } from './crawldex.ts';
export * from './insights.ts';
