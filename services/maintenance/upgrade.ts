import type { Config } from '../../shared/config/config.ts';
import { CrawldexError } from '../../shared/errors/errors.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { WaitOptions } from '../../shared/pipeline/waiting.ts';
import { startRebuild, waitForRebuild } from './generations.ts';
import type { MaintenanceStores } from './stores.ts';

/**
 * Rebuilds an index that an older crawldex made, with the settings that it has. The old generation stays whole until
 * the new one answers, so older servers go on meanwhile, and after a kill the next command goes on from here.
 */
export async function upgradeIndex(
  stores: MaintenanceStores,
  config: Config,
  startWorkers: () => Promise<void>,
  options: WaitOptions,
): Promise<void> {
  const { catalog, batches, log } = stores;
  const began = performance.now();
  await refuseMissingBatches(batches, catalog.index);
  log.info(`The index "${catalog.index}" was made by an older crawldex: rebuilding it from the stored pages, once.`);
  const keepingSettings = {
    ...config,
    shards: undefined,
    sites: undefined,
    analysis: undefined,
    classifier: undefined,
  };
  // Another process that starts at the same moment may put its own generation in the place of ours.
  while (await catalog.needsUpgrade()) {
    const generation = await startRebuild(stores, keepingSettings);
    await startWorkers();
    await waitForRebuild(stores, generation, options);
  }
  log.info(`Upgraded the index in ${((performance.now() - began) / 1000).toFixed(1)} s.`);
}

/** A rebuild would drop their documents, and nobody has asked for that. */
async function refuseMissingBatches(batches: BatchStore, index: string): Promise<void> {
  const unlisted = await batches.ledger.batchSizes();
  for await (const { batch } of batches.list()) unlisted.delete(batch);
  // Compaction may have replaced some meanwhile.
  const stillKnown = await batches.ledger.batchSizes();
  const missing = [...unlisted.keys()].filter((batch) => stillKnown.has(batch));
  if (!missing.length) return;
  const others = missing.length > 1 ? ` and ${missing.length - 1} more` : '';
  throw new CrawldexError(
    `The index "${index}" must be rebuilt for this crawldex, but ${batches.objects.name} lacks ${batches.rawKey(missing[0])}${others}. Restore what is missing, or run "crawldex reindex" to go on without those pages`,
  );
}
