import type { ModelHost } from '../../shared/embedding/model.ts';
import type { StageWorker } from '../../shared/pipeline/batch-store.ts';
import type { EmbedderStores } from './batch-embedder.ts';

const WATCH_MS = 1000;

/** Makes the vectors of committed batches. Until the index has a model, it loads nothing and takes no connection. */
export async function startEmbedder(
  stores: EmbedderStores,
  host: ModelHost & { threads: number },
  signal: AbortSignal,
): Promise<StageWorker> {
  const { batches, catalog, log } = stores;
  const started = new AbortController();
  let worker: StageWorker | undefined;
  const watching = batches.queues.activity.poll(AbortSignal.any([signal, started.signal]), WATCH_MS, async () => {
    if (!(await catalog.read())?.model) return;
    const embedder = new (await import('./batch-embedder.ts')).BatchEmbedder(stores, host, signal);
    worker = await batches.work('embed', { concurrency: 1, log, signal }, (entry) => embedder.embed(entry));
    started.abort();
  });
  return {
    async drain() {
      await watching;
      await worker?.drain();
    },
  };
}
