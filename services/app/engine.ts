import type { Queue } from 'bullmq';
import type { Analyzer } from '../../shared/analysis/types.ts';
import type { Config } from '../../shared/config/config.ts';
import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import type { Started } from '../../shared/crawls/start-crawls.ts';
import { CrawldexError, messageOf, UsageError } from '../../shared/errors/errors.ts';
import type { Document } from '../../shared/messages/document.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import type { ResponseRecord } from '../../shared/messages/raw-record.ts';
import type * as reports from '../../shared/messages/reports.ts';
import { STAGE_OF_QUEUE } from '../../shared/messages/reports.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { RedisClient } from '../../shared/redis/client.ts';
import { RedisAwayError } from '../../shared/redis/errors.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { sleep } from '../../shared/runtime/retry.ts';
import type { Listing, Operator } from '../dashboard/operator.ts';
import type * as search from '../search/types.ts';
import type { LiveIndex, OpenIndex } from './live-index.ts';
import type { CrawlAction, Seeds } from './operations/crawling.ts';
import type { Deletion } from './operations/deleting.ts';
import type { Verification } from './operations/verify.ts';
import { openStores, type Stores } from './stores.ts';
import type { Workers } from './workers.ts';

/** A worker that cannot finish in this time, since a store is away, leaves its jobs to the next. */
const DRAIN_MS = 15_000;
const HEALTH_MS = 1000;

/** A search needs none of these, so they load when first used. */
const operations = () => import('./operations/all.ts');

/** One index with its stores: it answers, and queues work. What waits for work is in `Crawldex`. */
export class Engine implements Operator {
  readonly config: Config;
  readonly log: Log;
  readonly pipeline: Pipeline;
  readonly #stores: Stores;
  readonly #index: LiveIndex;
  #workers: Promise<Workers> | undefined;
  #objectsChecked = false;
  #closing: Promise<void> | undefined;

  static async open(config: Config, log: Log): Promise<Engine> {
    const loadIndex = () => import('./live-index.ts');
    const stores = await openStores(config, log, loadIndex);
    return new Engine(config, log, stores, new (await loadIndex()).LiveIndex(config, stores));
  }

  private constructor(config: Config, log: Log, stores: Stores, index: LiveIndex) {
    this.config = config;
    this.log = log;
    this.pipeline = stores.pipeline;
    this.#stores = stores;
    this.#index = index;
  }

  get redis(): RedisClient {
    return this.pipeline.redis;
  }

  get namespace(): string {
    return this.pipeline.namespace;
  }

  search(query: string, options?: search.SearchOptions): Promise<search.SearchResult> {
    return this.#index.use(({ searcher }) => searcher.search(query, options));
  }

  suggest(text: string, limit?: number): Promise<string[]> {
    return this.#index.use(({ searcher }) => searcher.suggest(text, limit));
  }

  term(word: string, options?: { limit?: number }): Promise<search.TermInfo> {
    return this.#index.use(({ searcher }) => searcher.term(word, options));
  }

  terms(options?: search.VocabularyOptions): Promise<search.VocabularyRow[]> {
    return this.#index.use(({ searcher }) => searcher.terms(options));
  }

  snapshotId(): Promise<string> {
    return this.#index.use(async ({ generation, reader }) => `${generation} ${(await reader.snapshot()).id}`);
  }

  analyzer(): Promise<Analyzer> {
    return this.#index.use(async ({ analyzer }) => analyzer);
  }

  /** The generation that answers, with every commit so far. */
  freshIndex(): Promise<OpenIndex> {
    return this.#index.fresh();
  }

  async document(id: string): Promise<Document | undefined> {
    return this.#index.use(({ reader }) => reader.document(id));
  }

  async response(url: string): Promise<ResponseRecord | undefined> {
    return (await import('./operations/exporting.ts')).storedResponse(this.pipeline, url);
  }

  async status(): Promise<reports.Status> {
    return (await operations()).readStatus(this.pipeline, (await this.freshIndex()).reader);
  }

  async verify(): Promise<Verification> {
    const { verifyStores } = await import('./operations/verify.ts');
    return verifyStores(this.pipeline, (await this.#index.current()).reader);
  }

  async why(url: string): Promise<reports.UrlStory> {
    return (await operations()).tellStory(this.pipeline, (await this.freshIndex()).reader, url);
  }

  async crawls(listing: Listing = {}): Promise<{ total: number; crawls: reports.CrawlInfo[] }> {
    return (await operations()).listCrawls(this.pipeline, listing);
  }

  async crawlInfo(idOrSeed: string): Promise<reports.CrawlInfo | undefined> {
    const { findCrawl, describeCrawl } = await operations();
    const crawl = await findCrawl(this.pipeline, idOrSeed);
    return crawl && describeCrawl(this.pipeline, crawl, await this.pipeline.ledger.all());
  }

  async hosts(listing: Listing = {}): Promise<{ total: number; hosts: reports.HostInfo[] }> {
    return (await operations()).listHosts(this.pipeline, listing);
  }

  async failures({ fate, limit = 100 }: { fate?: Fate; limit?: number } = {}): Promise<reports.Failure[]> {
    return (await operations()).listFailures(this.pipeline, fate, limit);
  }

  async brokenLinks({ limit = 100 }: { limit?: number } = {}): Promise<reports.BrokenLink[]> {
    return (await operations()).findBrokenLinks(this.pipeline, (await this.freshIndex()).reader, limit);
  }

  async seed(urls: Seeds, options?: CrawlOptions): Promise<{ count: number; ids: string[] }> {
    const { count, crawls } = await this.submit(urls, options);
    return { count, ids: crawls.map(({ id }) => id) };
  }

  async submit(urls: Seeds, { force, ...options }: CrawlOptions & { force?: boolean } = {}): Promise<Started> {
    const [{ parseSeeds, submit }, { settleCrawlOptions }] = await Promise.all([
      operations(),
      import('../../shared/config/crawl-options.ts'),
    ]);
    const [seeds, settings] = [parseSeeds(urls), settleCrawlOptions(this.config.crawl, options)];
    await this.prepareToWrite();
    return submit(this.pipeline, seeds, settings, force);
  }

  async actOnCrawl(crawl: string, action: CrawlAction): Promise<void> {
    await (await operations()).actOnCrawl(this.pipeline, crawl, action);
  }

  async requeueFailed({ fate }: { fate?: Fate } = {}): Promise<number> {
    return (await (await operations()).requeueFailures(this.pipeline, fate)).count;
  }

  async queueDocuments(documents: readonly unknown[]): Promise<string[]> {
    const { documentItem } = await import('../files/read-records.ts');
    const { queueRecords } = await import('../../shared/pipeline/raw-batch.ts');
    const records = documents.map((value, place) => {
      const item = documentItem(value, {}, () => `Document ${place + 1}`);
      if ('problem' in item) throw new UsageError(`${item.problem.place}: ${item.problem.reason}`);
      return item.record;
    });
    await this.prepareToWrite();
    await queueRecords(this.pipeline, records);
    return records.flatMap((record) => (record.kind === 'document' ? record.document.id : []));
  }

  async queueDeletes(what: Deletion, run = 0): Promise<number> {
    await this.ensureIndex();
    return (await operations()).queueDeletions(this.pipeline, (await this.freshIndex()).reader, what, run);
  }

  async ensureIndex(): Promise<void> {
    await this.checkObjects();
    await (await operations()).ensureIndex(this.pipeline, this.config);
  }

  async prepareToWrite(): Promise<void> {
    await this.checkObjects();
    await (await operations()).prepareToWrite(this.pipeline, this.config);
  }

  async checkObjects(): Promise<void> {
    if (!this.#objectsChecked) await this.pipeline.objects.check();
    this.#objectsChecked = true;
  }

  async startWorkers(stages: readonly reports.Stage[] = Object.values(STAGE_OF_QUEUE)): Promise<void> {
    await this.ensureIndex();
    await (await this.#loadWorkers()).start(stages);
  }

  async prepareWorkers(): Promise<void> {
    await (await this.#loadWorkers()).prepare(Object.values(STAGE_OF_QUEUE));
  }

  queues(): Promise<Queue[]> {
    return this.pipeline.queues.all();
  }

  /** What is wrong with Redis, if anything. */
  async health(): Promise<string | undefined> {
    const answered = new AbortController();
    const ask = async (): Promise<undefined> => {
      const redis = await this.#stores.impatientRedis();
      await Promise.all(('nodes' in redis ? redis.nodes('master') : []).map((node) => node.ping()));
      await redis.exists(this.namespace);
    };
    return Promise.race([
      ask().catch((error) => (error instanceof RedisAwayError ? 'Redis does not answer' : messageOf(error))),
      sleep(HEALTH_MS, answered.signal).then(() => `Redis did not answer in ${HEALTH_MS} ms`),
    ]).finally(() => answered.abort());
  }

  /** Finishes the jobs in hand, then lets go of the stores. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  #loadWorkers(): Promise<Workers> {
    if (this.#closing) throw new CrawldexError('This crawldex is closed');
    this.#workers ??= import('./workers.ts').then(({ Workers }) => new Workers(this.pipeline, this.config));
    return this.#workers;
  }

  async #close(): Promise<void> {
    const workers = await this.#workers;
    const drained = new AbortController();
    const drain = async (): Promise<void> => {
      await workers?.drain();
      await this.pipeline.queues.close();
    };
    const patience = this.redis.status === 'ready' ? DRAIN_MS : HEALTH_MS;
    await Promise.race([drain().catch(() => {}), sleep(patience, drained.signal)]);
    drained.abort();
    await Promise.all([workers?.stopThreads(), this.#stores.close()]);
  }
}
