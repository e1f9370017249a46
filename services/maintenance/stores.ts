import type { Frontier } from '../../shared/frontier/frontier.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { Log } from '../../shared/runtime/log.ts';

/** The three stores that maintenance keeps consistent with each other. */
export interface MaintenanceStores {
  frontier: Frontier;
  batches: BatchStore;
  catalog: Catalog;
  log: Log;
}
