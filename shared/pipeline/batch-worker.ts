import { messageOf } from '../errors/errors.ts';
import { withRetry } from '../runtime/retry.ts';
import type { BatchQueue, Entry } from './ledger.ts';
import type { Pipeline } from './pipeline.ts';

/** A stage that runs until its signal says to stop. */
export interface StageWorker {
  /** Ends when the jobs in hand are done. */
  drain(): Promise<void>;
}

/** Runs `step` on each batch of a queue. It waits out trouble with the stores, and any other failure waits for `retry`. */
export async function workOnBatches(
  { queues, ledger, log }: Pipeline,
  queue: BatchQueue,
  concurrency: number,
  signal: AbortSignal,
  step: (entry: Entry) => Promise<void>,
): Promise<StageWorker> {
  const worker = await queues.work(queue, concurrency, async ({ data }) => {
    if (!('entry' in data)) return;
    const entry = await withRetry(log, signal, () => ledger.get(data.entry));
    // A job may come twice, or after its batch is committed.
    if (!entry || entry.failure) return;
    try {
      await withRetry(log, signal, () => step(entry));
    } catch (error) {
      // The sweep requeues what a stop has cut short.
      if (signal.aborted) return;
      await ledger.update(entry, { queue, failure: messageOf(error) });
      throw error;
    }
  });
  return { drain: () => worker.close() };
}

/** Hands a batch on, once its output is stored. */
export async function passOn(
  pipeline: Pipeline,
  entry: Entry,
  queue: BatchQueue,
  records = entry.records,
): Promise<void> {
  await pipeline.ledger.update(entry, { queue, records }, entry.queue === queue ? 0 : records);
  await pipeline.queues.addBatches(queue, [entry.name]);
}

/** Sends a batch back to the first stage. If it is committed meanwhile, that job does nothing. */
export async function startOver(pipeline: Pipeline, entry: Entry): Promise<void> {
  await pipeline.ledger.update(entry, { queue: 'clean', failure: undefined });
  await pipeline.queues.addBatches('clean', [entry.name]);
}
