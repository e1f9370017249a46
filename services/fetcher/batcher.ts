import { type FetchResult, runsOf } from '../../shared/frontier/fetch-task.ts';
import type { Frontier } from '../../shared/frontier/frontier.ts';
import { rawRecordOf } from '../../shared/frontier/outcomes.ts';
import { describeResponse } from '../../shared/frontier/stored-page.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import { RawBatch } from '../../shared/pipeline/raw-batch.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { withRetry } from '../../shared/runtime/retry.ts';
import { encodeRecord } from '../../shared/warc/raw-batch.ts';
import type { ByteClaim } from './http/byte-budget.ts';

/** So that a slow crawl is searchable within seconds. */
const MAX_AGE_MS = 1500;
const FLUSH_AGE_MS = 100;
export const QUIET_MS = 10;
const MAX_URLS = 500;
const MAX_CLOSED_BATCHES = 2;

export interface FetcherStores {
  frontier: Frontier;
  batches: BatchStore;
  log: Log;
}

class OpenBatch {
  readonly raw = new RawBatch();
  readonly results: FetchResult[] = [];
  readonly stored: Promise<void>;
  resolve: (stored: Promise<void>) => void = () => {};
  closesAt = Date.now() + MAX_AGE_MS;
  grewAt = 0;

  constructor() {
    this.stored = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }
}

/** Gathers what all of a fetcher's hosts answer into batches. A URL stays queued until its batch is stored. */
export class Batcher {
  readonly #stores: FetcherStores;
  readonly #signal: AbortSignal;
  #open: OpenBatch | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = 0;
  #last: Promise<void> = Promise.resolve();

  constructor(stores: FetcherStores, signal: AbortSignal) {
    this.#stores = stores;
    this.#signal = signal;
  }

  /** Whether storing has fallen behind, so that fetching should wait. */
  get isBehind(): boolean {
    return this.#closed >= MAX_CLOSED_BATCHES;
  }

  /** Ends when the outcome is stored and the frontier knows it. */
  async add(result: FetchResult, claim?: ByteClaim): Promise<void> {
    const { task, outcome } = result;
    const record = rawRecordOf(task, outcome);
    const member = record && (await encodeRecord(record));
    const batch = this.#open ?? this.#start();
    const location = member && batch.raw.add(member);
    const page = location && record?.kind === 'response' ? { ...describeResponse(record), location } : undefined;
    claim?.release();
    batch.grewAt = Date.now();
    // The body is in the batch now, and need not be kept twice.
    batch.results.push({
      ...result,
      page,
      outcome: outcome.kind === 'final' ? { ...outcome, response: undefined } : outcome,
    });
    if (batch.raw.isFull || batch.results.length >= MAX_URLS) this.#close();
    return batch.stored;
  }

  /** For a host whose queue is empty until the open batch's links are in. The batch waits a little only while it grows. */
  flushSoon(mayGrow: boolean): void {
    if (!this.#open) return;
    const withinMs = mayGrow && Date.now() - this.#open.grewAt < QUIET_MS ? FLUSH_AGE_MS : 0;
    if (Date.now() + withinMs >= this.#open.closesAt) return;
    this.#open.closesAt = Date.now() + withinMs;
    this.#closeIn(withinMs);
  }

  #start(): OpenBatch {
    this.#open = new OpenBatch();
    this.#closeIn(MAX_AGE_MS);
    return this.#open;
  }

  #closeIn(ms: number): void {
    clearTimeout(this.#timer);
    // While another batch is being stored, this one may as well grow.
    this.#timer = setTimeout(() => (this.#closed ? this.#closeIn(5) : this.#close()), ms);
  }

  #close(): void {
    const batch = this.#open;
    clearTimeout(this.#timer);
    this.#open = undefined;
    if (!batch) return;
    this.#closed++;
    const stored = this.#last.then(() => this.#store(batch)).finally(() => this.#closed--);
    this.#last = stored.catch(() => {});
    batch.resolve(stored);
  }

  /** In this order, the work is always counted somewhere, and a stop between any two steps loses nothing. */
  async #store({ raw, results }: OpenBatch): Promise<void> {
    const { batches, frontier, log } = this.#stores;
    const step = <Value>(act: () => Promise<Value>): Promise<Value> => withRetry(log, this.#signal, act);
    const entries = await step(() => batches.add(raw, { origin: 'fetched', runs: runsOf(results) }));
    await step(() => frontier.report(results));
    await step(() => batches.enqueue(entries));
    await step(() => batches.ledger.count('fetch', results.filter(({ outcome }) => outcome.kind === 'final').length));
  }
}
