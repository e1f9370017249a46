import type { Frontier } from '../../shared/frontier/frontier.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';

/** What managing and reporting on crawls reads and writes. */
export interface CrawlStores {
  frontier: Frontier;
  batches: BatchStore;
}
