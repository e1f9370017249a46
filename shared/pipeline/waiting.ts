import { CrawldexError } from '../errors/errors.ts';
import { countKind, type Tally } from '../messages/fate.ts';
import type { Progress } from '../messages/reports.ts';
import type { Log } from '../runtime/log.ts';
import { sleep, withRetry } from '../runtime/retry.ts';
import type { BatchStore } from './batch-store.ts';
import type { Catalog } from './catalog.ts';
import { newObjectName } from './names.ts';

/** Polling slows down as a job runs longer, since a short delay then matters less. */
const POLL_MS = { least: 15, most: 100, shareOfTime: 0.01 };
const PROGRESS_MS = 250;

export interface WaitOptions {
  /** Called a few times a second. */
  onProgress?: (progress: Progress) => void;
  /** Stops the wait, whose promise then rejects. The work stays queued. */
  signal?: AbortSignal;
}

/** The crawling that a wait includes. */
export interface Crawling {
  tally(): Promise<Tally>;
  isFinished(): Promise<boolean>;
}

interface Stores {
  batches: BatchStore;
  catalog: Catalog;
  log: Log;
}

/** Waits until `isDone` says so, and reports progress meanwhile. */
export async function waitUntil(
  { batches, log }: Omit<Stores, 'catalog'>,
  { onProgress, signal = new AbortController().signal }: WaitOptions,
  isDone: () => Promise<boolean>,
  crawling?: Crawling,
): Promise<void> {
  const stopped = new Promise<never>((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason), { once: true }),
  );
  stopped.catch(() => {});
  const began = Date.now();
  let reportedAt = 0;
  const poll = async (): Promise<boolean> => {
    if (onProgress && Date.now() - reportedAt >= PROGRESS_MS) {
      reportedAt = Date.now();
      onProgress(await progressOf(batches, crawling));
    }
    return isDone();
  };
  for (;;) {
    signal.throwIfAborted();
    const { denial } = batches.objects;
    if (denial) throw new CrawldexError(`${denial.message}. The work stays queued`);
    // While Redis is away a command waits, and the signal must still end this.
    if (await Promise.race([withRetry(log, signal, poll), stopped])) return;
    await sleep(Math.min(POLL_MS.most, POLL_MS.least + POLL_MS.shareOfTime * (Date.now() - began)), signal);
  }
}

/** Waits until all that is stored by now is searchable, a killed command's batches too, and any crawling has finished. */
export async function waitUntilIndexed(stores: Stores, options: WaitOptions, crawling?: Crawling): Promise<void> {
  const now = newObjectName();
  const isIndexed = async (): Promise<boolean> => {
    if (crawling && !(await crawling.isFinished())) return false;
    const { serving, lost = true } = (await stores.catalog.read()) ?? {};
    const entries = await stores.batches.ledger.all();
    if (lost) return entries.some(({ failure }) => failure);
    return !entries.some(({ generation, batch, failure }) => generation === serving && batch < now && !failure);
  };
  await waitUntil(stores, options, isIndexed, crawling);
}

export async function progressOf({ ledger }: BatchStore, crawling?: Crawling): Promise<Progress> {
  const urls = (await crawling?.tally()) ?? {};
  const batches = { clean: 0, tokenize: 0, index: 0 };
  const embedding = { batches: 0, documents: 0 };
  for (const { queue, records } of (await ledger.all({ withEmbedder: true })).filter(({ failure }) => !failure)) {
    if (queue !== 'embed') batches[queue]++;
    else [embedding.batches, embedding.documents] = [embedding.batches + 1, embedding.documents + records];
  }
  const [pages, failed] = [countKind(urls, 'page'), countKind(urls, 'failed')];
  return { pages, queued: urls.queued ?? 0, failed, batches, ...(embedding.batches > 0 && { embedding }) };
}
