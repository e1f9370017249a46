import { passOn, type StageWorker, startOver, workOnBatches } from '../../shared/pipeline/batch-worker.ts';
import { workKey } from '../../shared/pipeline/names.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import type { TokenizeInput, TokenizeOutput } from './tokenize-batch.ts';

export const TOKENIZE_TASK = new URL('./tokenize-batch.js', import.meta.url);

export function startTokenizer(pipeline: Pipeline, pool: ThreadPool, signal: AbortSignal): Promise<StageWorker> {
  const { objects, catalog, index } = pipeline;
  return workOnBatches(pipeline, 'tokenize', pool.size + 1, signal, async (entry) => {
    const text = await objects.get(workKey(index, entry.name, 'text'));
    if (!text) return startOver(pipeline, entry);
    const { analysis, shards } = await catalog.settingsOf(entry.generation);
    const { segments, setAside } = await pool.runWatched<TokenizeInput, TokenizeOutput>(TOKENIZE_TASK, {
      text,
      analysis,
      shards,
    });
    const { batch, runs } = entry;
    await pipeline.setAside.add(setAside.map((document) => ({ ...document, batch, runs, queue: 'tokenize' })));
    await objects.put(workKey(index, entry.name, 'segments'), segments);
    await passOn(pipeline, entry, 'index');
  });
}
