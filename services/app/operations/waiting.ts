import { isFinished } from '../../../shared/crawls/progress.ts';
import { countKind, sumTallies } from '../../../shared/messages/fate.ts';
import type { Progress } from '../../../shared/messages/reports.ts';
import { newObjectName } from '../../../shared/pipeline/names.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { sleep, withRetry } from '../../../shared/runtime/retry.ts';

/** The longer a job has run, the less a moment more matters. */
const POLL_MS = { least: 15, most: 100, shareOfTime: 0.01 };
const PROGRESS_MS = 250;

export interface WaitOptions {
  /** Called a few times a second. */
  onProgress?: (progress: Progress) => void;
  /** Stops the wait, whose promise then rejects. The work stays queued. */
  signal?: AbortSignal;
}

/** Until `isDone` says so, telling of the runs' progress meanwhile. */
export async function waitUntil(
  pipeline: Pipeline,
  runs: number[],
  { onProgress, signal = new AbortController().signal }: WaitOptions,
  isDone: () => Promise<boolean>,
): Promise<void> {
  const stopped = new Promise<never>((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason), { once: true }),
  );
  stopped.catch(() => {});
  const began = Date.now();
  let toldAt = 0;
  const look = async (): Promise<boolean> => {
    if (onProgress && Date.now() - toldAt >= PROGRESS_MS) {
      toldAt = Date.now();
      onProgress(await progressOf(pipeline, runs));
    }
    return isDone();
  };
  for (;;) {
    signal.throwIfAborted();
    // While Redis is away a command waits, and the signal must still end this.
    if (await Promise.race([withRetry(pipeline.log, signal, look), stopped])) return;
    await sleep(Math.min(POLL_MS.most, POLL_MS.least + POLL_MS.shareOfTime * (Date.now() - began)), signal);
  }
}

/** Until all that the runs admitted is searchable, and so is what was stored before: by a killed command, say. */
export async function waitForRuns(pipeline: Pipeline, runs: number[], options: WaitOptions): Promise<void> {
  const now = newObjectName();
  const isWhole = async (): Promise<boolean> => {
    const { serving, lost = true } = (await pipeline.catalog.read()) ?? {};
    const entries = await pipeline.ledger.all();
    if (lost) return entries.some(({ failure }) => failure);
    return !entries.some(({ generation, batch, failure }) => generation === serving && batch < now && !failure);
  };
  await waitUntil(pipeline, runs, options, async () => (await isFinished(pipeline, runs)) && isWhole());
}

export async function progressOf({ frontier, ledger }: Pipeline, runs: number[]): Promise<Progress> {
  const tallies = await Promise.all(runs.map((run) => frontier.tally(`run:${run}`)));
  const urls = sumTallies(tallies.map((tally) => tally.urls));
  const batches = { clean: 0, tokenize: 0, index: 0 };
  for (const { queue, failure } of await ledger.all()) if (!failure) batches[queue]++;
  return { pages: countKind(urls, 'page'), queued: urls.queued ?? 0, failed: countKind(urls, 'failed'), batches };
}
