import { admitAll } from '../../shared/crawls/admit.ts';
import type { Sighting } from '../../shared/frontier/admission.ts';
import { describeResponse } from '../../shared/frontier/stored-page.ts';
import { pageIdOf } from '../../shared/frontier/url-key.ts';
import type { StoredPage, UrlRecord } from '../../shared/frontier/url-record.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { deleteRecord, queueRecords, RawBatch } from '../../shared/pipeline/raw-batch.ts';
import { withRetry } from '../../shared/runtime/retry.ts';
import { encodeRecord } from '../../shared/warc/raw-batch.ts';
import { rawRecordOf, redirectOf, settle, sightingsOf } from './settle.ts';
import type { Outcome, Task } from './task.ts';

/** So that a slow crawl is searchable within seconds. */
const MAX_AGE_MS = 1500;
const HURRIED_AGE_MS = 100;
export const QUIET_MS = 10;
const MAX_URLS = 500;
const MAX_CLOSED_BATCHES = 2;

interface Result {
  task: Task;
  outcome: Outcome;
  page?: StoredPage;
}

class OpenBatch {
  readonly raw = new RawBatch();
  readonly results: Result[] = [];
  readonly sightings: Sighting[][] = [];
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
  readonly #pipeline: Pipeline;
  readonly #signal: AbortSignal;
  #open: OpenBatch | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = 0;
  #last: Promise<void> = Promise.resolve();

  constructor(pipeline: Pipeline, signal: AbortSignal) {
    this.#pipeline = pipeline;
    this.#signal = signal;
  }

  /** Whether storing has fallen behind, so that fetching should wait. */
  get isBehind(): boolean {
    return this.#closed >= MAX_CLOSED_BATCHES;
  }

  /** Ends when the outcome is stored and the frontier knows it. */
  async add(task: Task, outcome: Outcome, sightings: Sighting[]): Promise<void> {
    const record = rawRecordOf(task, outcome);
    const member = record && (await encodeRecord(record));
    const batch = this.#open ?? this.#start();
    const location = member && batch.raw.add(member);
    const page = location && record?.kind === 'response' ? { ...describeResponse(record), location } : undefined;
    batch.grewAt = Date.now();
    batch.sightings.push(sightings, sightingsOf(task, outcome));
    batch.results.push({
      task,
      page,
      outcome: outcome.kind === 'answer' ? { ...outcome, response: undefined } : outcome,
    });
    if (batch.raw.isFull || batch.results.length >= MAX_URLS) this.#close();
    return batch.stored;
  }

  /** A host has run dry, and its next URLs are in the open batch. That waits a little only while more is coming in. */
  hurry(mayGrow: boolean): void {
    if (!this.#open) return;
    const withinMs = mayGrow && Date.now() - this.#open.grewAt < QUIET_MS ? HURRIED_AGE_MS : 0;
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
  async #store({ raw, results, sightings }: OpenBatch): Promise<void> {
    const pipeline = this.#pipeline;
    const step = <Value>(act: () => Promise<Value>): Promise<Value> => withRetry(pipeline.log, this.#signal, act);
    const runs = [...new Set(results.flatMap(({ task }) => task.askers.map(({ visit }) => visit.run)))];
    const entries = await step(() => raw.store(pipeline, 'fetched', runs));
    await step(() => admitAll(pipeline, sightings.flat()));
    await step(() => pipeline.crawls.saveLandings(landingsOf(results)));
    const unheld = new Map<string, string>();
    const updates = results.map(({ task, outcome, page }) => ({
      key: task.key,
      change: (record: UrlRecord | undefined): UrlRecord | undefined => {
        if (record?.visits.length) return settle(record, task, outcome, page);
        // Its crawl was deleted while it was being fetched.
        if (page) unheld.set(task.key, pageIdOf(task.url.href));
        return record;
      },
    }));
    await step(() => pipeline.frontier.update(updates));
    await step(() => queueRecords(pipeline, [...unheld.values()].map(deleteRecord), runs));
    await step(() => pipeline.queues.addBatches('clean', entries));
    await step(() => pipeline.ledger.count('fetch', results.filter(({ outcome }) => outcome.kind === 'answer').length));
  }
}

function landingsOf(results: Result[]): Map<string, string> {
  const landed = results.filter(({ task, outcome }) => outcome.kind !== 'retry' && !redirectOf(task, outcome));
  return new Map(
    landed.flatMap(({ task }) =>
      task.askers
        .filter(({ visit }) => visit.role === 'seed')
        .map(({ visit }) => [visit.crawl, task.url.href] as const),
    ),
  );
}
