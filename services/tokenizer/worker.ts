import type { BatchStore, StageWorker } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { Log } from '../../shared/runtime/log.ts';
import type { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import type { TokenizeInput, TokenizeOutput } from './tokenize-batch.ts';

export const TOKENIZE_TASK = new URL('./tokenize-batch.js', import.meta.url);

export function startTokenizer(
  { batches, catalog, log }: { batches: BatchStore; catalog: Catalog; log: Log },
  pool: ThreadPool,
  signal: AbortSignal,
): Promise<StageWorker> {
  return batches.work('tokenize', { concurrency: pool.size + 1, log, signal }, async (entry) => {
    if (await catalog.isOutdated(entry.generation)) return batches.ledger.discard(entry);
    const text = await batches.readWork(entry, 'text');
    if (!text) return batches.restart(entry);
    const { analysis, shards } = await catalog.settingsOf(entry.generation);
    const { segments, setAside } = await pool.runWatched<TokenizeInput, TokenizeOutput>(TOKENIZE_TASK, {
      text,
      analysis,
      shards,
    });
    const { batch, importId, runs } = entry;
    await batches.deadLetters.add(
      setAside.map((document) => ({ ...document, batch, importId, runs, queue: 'tokenize' })),
    );
    await batches.writeWork(entry, 'segments', segments);
    await batches.forward(entry, 'index');
  });
}
