import type { Frontier } from '../../shared/frontier/frontier.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { Log } from '../../shared/runtime/log.ts';

/** Maintenance holds these three against each other. */
export interface MaintenanceStores {
  frontier: Frontier;
  batches: BatchStore;
  catalog: Catalog;
  log: Log;
}
