import type { BatchStore } from '../pipeline/batch-store.ts';
import type { CrawlStore } from './crawl-store.ts';
import type { HostStore } from './host-store.ts';
import type { PageBudget } from './page-budget.ts';
import type { RedundantParameters } from './redundant-parameters.ts';
import type { TrapBudget } from './trap-budget.ts';
import type { UrlStore } from './url-store.ts';

/** What the frontier is made of. Only its own files see these. */
export interface FrontierStores {
  crawls: CrawlStore;
  urls: UrlStore;
  hosts: HostStore;
  pageBudget: PageBudget;
  trapBudget: TrapBudget;
  redundantParameters: RedundantParameters;
  batches: BatchStore;
}
