import { messageOf } from '../errors/errors.ts';
import { documentIdOf, type RawRecord, type RecordLocation } from '../messages/raw-record.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import { StoreError } from '../objects/store-error.ts';
import type { RedisClient } from '../redis/client.ts';
import type { Log } from '../runtime/log.ts';
import { withRetry } from '../runtime/retry.ts';
import { decodeBatch, encodeRecord } from '../warc/raw-batch.ts';
import { type BatchContents, decodeContents } from './batch-contents.ts';
import { DeadLetters } from './dead-letters.ts';
import { type BatchQueue, Ledger, type LedgerEntry, type StoredBatch } from './ledger.ts';
import { namespaceOf } from './names.ts';
import { Queues } from './queues.ts';
import { RawBatch } from './raw-batch.ts';

/** A stage that runs until its signal says to stop. */
export interface StageWorker {
  /** Ends when the jobs in hand are done. */
  drain(): Promise<void>;
}

/** What one stage leaves for the next. It is deleted when the batch is committed. */
type WorkFile = 'text' | 'segments';

/** The batches of one index: their objects, their entries in the ledger, and the jobs that take them through the stages. */
export class BatchStore {
  readonly objects: ObjectStore;
  readonly ledger: Ledger;
  readonly queues: Queues;
  readonly deadLetters: DeadLetters;
  readonly #index: string;

  constructor(redis: RedisClient, objects: ObjectStore, index: string, log: Log) {
    this.objects = objects;
    this.ledger = new Ledger(redis, index);
    this.queues = new Queues(redis, namespaceOf(index), log);
    this.deadLetters = new DeadLetters(redis, index);
    this.#index = index;
  }

  /** Stores a batch and enters it in the ledger. Gives the entries, which still need `enqueue`. */
  async add(raw: RawBatch, source: Pick<StoredBatch, 'origin' | 'runs' | 'importId'>): Promise<string[]> {
    if (!raw.size) return [];
    const bytes = raw.toBytes();
    await this.objects.put(this.rawKey(raw.name), bytes, { durable: true });
    await this.queues.activity.note();
    const entries = await this.ledger.enter({ ...source, batch: raw.name, bytes: bytes.length, records: raw.size });
    if (entries) return entries;
    throw new StoreError(`Redis has lost the index "${this.#index}": a worker or "crawldex reindex" restores it`);
  }

  enqueue(entries: string[]): Promise<void> {
    return this.queues.addBatches('clean', entries);
  }

  /** Stores and queues records that do not come from a site. */
  async submit(records: RawRecord[], runs?: number[]): Promise<void> {
    let raw = new RawBatch();
    for (const [index, record] of records.entries()) {
      raw.add(await encodeRecord(record));
      if (!raw.isFull && index < records.length - 1) continue;
      await this.enqueue(await this.add(raw, { origin: 'given', runs }));
      raw = new RawBatch();
    }
  }

  /** Runs `step` on each batch of a queue. It waits out a store's outage, and any other failure waits for `retry`. */
  async work(
    queue: BatchQueue,
    { concurrency, log, signal }: { concurrency: number; log: Log; signal: AbortSignal },
    step: (entry: LedgerEntry) => Promise<void>,
  ): Promise<StageWorker> {
    const worker = await this.queues.work(queue, concurrency, async ({ data }) => {
      if (!('entry' in data)) return;
      const entry = await withRetry(log, signal, () => this.ledger.get(data.entry));
      // A job may come twice, or after its batch is committed.
      if (!entry || entry.failure) return;
      try {
        await withRetry(log, signal, () => step(entry));
      } catch (error) {
        // Housekeeping requeues what a stop has cut short.
        if (signal.aborted) return;
        await this.ledger.update(entry, { queue, failure: messageOf(error) });
        throw error;
      }
    });
    return { drain: () => worker.close() };
  }

  /** Hands a batch to the next stage, once its output is stored. */
  async forward(entry: LedgerEntry, queue: BatchQueue, records = entry.records): Promise<void> {
    await this.ledger.update(entry, { queue, records }, entry.queue === queue ? 0 : records);
    await this.queues.addBatches(queue, [entry.name]);
  }

  /** Sends a batch back to the first stage, or a committed one to the embedder. If it is done meanwhile, that job does nothing. */
  async restart(entry: LedgerEntry): Promise<void> {
    const queue = entry.queue === 'embed' ? 'embed' : 'clean';
    await this.ledger.update(entry, { queue, failure: undefined });
    await this.queues.addBatches(queue, [entry.name]);
  }

  /** Gives committed batches to the embedder. */
  async embed(generation: string, batches: string[], occasion: string): Promise<void> {
    await this.queues.addBatches('embed', await this.ledger.enterUnembedded(generation, batches, occasion));
  }

  /** The documents that a batch puts or deletes. One that compaction has replaced has none. */
  async idsOf(batch: string): Promise<string[]> {
    const contents = await this.readContents(batch);
    if (contents) return [...new Set(contents.records.map(([id]) => id))];
    const raw = await this.readRaw(batch);
    return raw ? [...new Set(Array.from(decodeBatch(raw), ({ record }) => documentIdOf(record)))] : [];
  }

  /** Removes a batch that compaction has rewritten. */
  async remove(batch: string): Promise<void> {
    await this.ledger.forgetBatch(batch);
    await this.objects.delete([this.rawKey(batch), this.#contentsKey(batch)]);
  }

  async *list(): AsyncIterable<{ batch: string; size: number; modifiedMs: number }> {
    for await (const { key, size, modifiedMs } of this.objects.list(`${this.#index}/raw/`)) {
      const batch = /\/([\w-]+)\.warc\.gz$/.exec(key)?.[1];
      if (batch) yield { batch, size, modifiedMs };
    }
  }

  /** A whole batch, or the gzip member at a location in it. */
  readRaw(batch: string, location?: RecordLocation): Promise<Buffer | undefined> {
    return this.objects.get(this.rawKey(batch), location);
  }

  async readContents(batch: string): Promise<BatchContents | undefined> {
    const bytes = await this.objects.get(this.#contentsKey(batch));
    return bytes && decodeContents(this.#contentsKey(batch), bytes);
  }

  writeContents(batch: string, bytes: Uint8Array): Promise<void> {
    return this.objects.put(this.#contentsKey(batch), bytes);
  }

  readWork({ name }: LedgerEntry, file: WorkFile): Promise<Buffer | undefined> {
    return this.objects.get(this.#workKey(name, file));
  }

  writeWork({ name }: LedgerEntry, file: WorkFile, bytes: Uint8Array): Promise<void> {
    return this.objects.put(this.#workKey(name, file), bytes);
  }

  deleteWork({ name }: LedgerEntry): Promise<void> {
    return this.objects.delete([this.#workKey(name, 'segments'), this.#workKey(name, 'text')]);
  }

  /** Deletes the work files of killed workers, which no entry will read. */
  async pruneWork(writtenBefore: number): Promise<void> {
    const names = new Set((await this.ledger.all()).map(({ name }) => name));
    const folder = `${this.#index}/work/`;
    for await (const { key, modifiedMs } of this.objects.list(folder)) {
      const name = key.slice(folder.length, key.lastIndexOf('.'));
      if (/\.(?:text|segments)$/.test(key) && modifiedMs < writtenBefore && !names.has(name))
        await this.objects.delete([key]);
    }
  }

  rawKey(batch: string): string {
    return `${this.#index}/raw/${batch}.warc.gz`;
  }

  #contentsKey(batch: string): string {
    return `${this.#index}/contents/${batch}.json.gz`;
  }

  #workKey(entry: string, file: WorkFile): string {
    return `${this.#index}/work/${entry}.${file}`;
  }
}
