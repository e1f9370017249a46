import { loadConfig, type Options } from '../../shared/config/config.ts';
import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import { CrawldexError } from '../../shared/errors/errors.ts';
import type { Document, DocumentInput } from '../../shared/messages/document.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import type * as reports from '../../shared/messages/reports.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { sleep } from '../../shared/runtime/retry.ts';
import type { ImportItem, ImportOptions } from '../files/import-types.ts';
import type * as search from '../search/types.ts';
import { Engine } from './engine.ts';
import type { CrawlAction, Seeds } from './operations/crawling.ts';
import type { Deletion } from './operations/deleting.ts';
import type { ExportOptions } from './operations/exporting.ts';
import type { PageLinks } from './operations/links.ts';
import type { Verification } from './operations/verify.ts';
import type { WaitOptions } from './operations/waiting.ts';

const LATER_STAGES: reports.Stage[] = ['cleaner', 'tokenizer', 'indexer'];
/** Readers look for a new generation five times a second, so by then none reads the old one. */
const SWITCH_GRACE_MS = 1000;
const STANDARD_ERROR: Log = { info: (line) => console.error(line), warn: (line) => console.error(line) };

const operations = () => import('./operations/all.ts');

export interface OpenOptions extends Options {
  /** Default: standard error. */
  log?: Log;
}

export interface RunOptions extends CrawlOptions, WaitOptions {
  /** Fetch and index every page again, changed or not. */
  force?: boolean;
}

/** One index. Call `close` when done: until then it holds its stores, and any workers that it has started. */
export class Crawldex {
  /** @internal */
  readonly engine: Engine;

  static async open({ log = STANDARD_ERROR, ...options }: OpenOptions = {}): Promise<Crawldex> {
    return new Crawldex(await Engine.open(await loadConfig(options), log));
  }

  private constructor(engine: Engine) {
    this.engine = engine;
  }

  /** Runs every stage here, and ends when all that it fetched is searchable. It refreshes a finished crawl. */
  crawl(urls: Seeds, options: RunOptions = {}): Promise<reports.CrawlSummary> {
    return this.#crawl(urls, options, true);
  }

  /** Only queues the crawls, for workers that run elsewhere or that `work` starts. */
  seed(urls: Seeds, options: CrawlOptions & { force?: boolean } = {}): Promise<{ count: number; ids: string[] }> {
    return this.engine.seed(urls, options);
  }

  /** As `seed`, but it ends when those workers have made the pages searchable. */
  seedAndWait(urls: Seeds, options: RunOptions = {}): Promise<reports.CrawlSummary> {
    return this.#crawl(urls, options, false);
  }

  /** Starts stages in this process, all by default. They run until `close`. */
  work(stages?: readonly reports.Stage[]): Promise<void> {
    return this.engine.startWorkers(stages);
  }

  /** Starts the search page, the API and the dashboard, and no stage. */
  async serve(
    options: { host?: string; port?: number } = {},
  ): Promise<{ url: string; adminToken: string; close(): Promise<void> }> {
    const { url, adminToken, close } = await (await import('../server/start-server.ts')).startServer(
      this.engine,
      options,
    );
    return { url, adminToken, close };
  }

  search(query: string, options?: search.SearchOptions): Promise<search.SearchResult> {
    return this.engine.search(query, options);
  }

  /** Completions of a query that is being typed. */
  suggest(text: string, limit?: number): Promise<string[]> {
    return this.engine.suggest(text, limit);
  }

  term(word: string, options?: { limit?: number }): Promise<search.TermInfo> {
    return this.engine.term(word, options);
  }

  terms(options?: search.VocabularyOptions): Promise<search.VocabularyRow[]> {
    return this.engine.terms(options);
  }

  document(id: string): Promise<Document | undefined> {
    return this.engine.document(id);
  }

  async *documents(): AsyncIterable<Document> {
    yield* (await import('./operations/exporting.ts')).liveDocuments(
      this.engine.pipeline,
      await this.engine.freshIndex(),
    );
  }

  /** The links between live pages. */
  async *links(): AsyncIterable<PageLinks> {
    yield* (await operations()).linksOfIndex(this.engine.pipeline, (await this.engine.freshIndex()).reader);
  }

  /** Adds or replaces documents, and ends when they are searchable. One that is malformed is left out and reported. */
  async add(
    documents: Iterable<DocumentInput> | AsyncIterable<DocumentInput>,
    options: WaitOptions = {},
  ): Promise<reports.ImportSummary> {
    const { documentItem } = await import('../files/read-records.ts');
    async function* items(): AsyncIterable<ImportItem> {
      let number = 0;
      for await (const document of documents) {
        const place = `document ${++number}`;
        yield documentItem(document, {}, () => place);
      }
    }
    return this.#import(items(), options);
  }

  /** Reads files and folders through the same pipeline, and ends when they are searchable. */
  async import(
    paths: string | readonly string[],
    { onProgress, signal, ...options }: ImportOptions & WaitOptions = {},
  ): Promise<reports.ImportSummary> {
    const { readImport } = await import('../files/read-import.ts');
    return this.#import(readImport(typeof paths === 'string' ? [paths] : [...paths], options), { onProgress, signal });
  }

  /** The chunks of a file with every live document. */
  async *export(options: ExportOptions = {}): AsyncIterable<string | Uint8Array> {
    const { exportIndex } = await import('./operations/exporting.ts');
    yield* exportIndex(this.engine.pipeline, await this.engine.freshIndex(), options);
  }

  /** Ends when the documents are gone, and tells how many there were. */
  async delete(what: Deletion, options: WaitOptions = {}): Promise<number> {
    const run = await this.engine.pipeline.crawls.newRunId();
    const count = await this.engine.queueDeletes(what, run);
    await this.#finish([run], LATER_STAGES, options);
    return count;
  }

  /** Tries again what failed, or what failed for one cause. */
  async retry({ fate, ...options }: { fate?: Fate } & WaitOptions = {}): Promise<{ retried: number; failed: number }> {
    const { count, runs } = await (await operations()).requeueFailures(this.engine.pipeline, fate);
    if (count) await this.#finish(runs, undefined, options);
    return { retried: count, failed: (await this.status()).failed };
  }

  /** Builds the index anew from the stored records, with the present settings. The old one answers until then. */
  async reindex(options: WaitOptions = {}): Promise<{ documents: number; seconds: number }> {
    const began = performance.now();
    const { pipeline, config } = this.engine;
    const { startRebuild, advanceRebuild, waitUntil, dropRetired } = await operations();
    await this.engine.checkObjects();
    const generation = await startRebuild(pipeline, config);
    await this.work(LATER_STAGES);
    await waitUntil(pipeline, [], options, async () => {
      await advanceRebuild(pipeline);
      const entries = (await pipeline.ledger.all()).filter((entry) => entry.generation === generation);
      if (entries.length && entries.every(({ failure }) => failure)) {
        const advice =
          'The old index still answers. "crawldex verify" says what to mend, and the same command then goes on';
        throw new CrawldexError(`The batch ${entries[0].batch} could not be indexed: ${entries[0].failure}. ${advice}`);
      }
      const { serving, building } = (await pipeline.catalog.read()) ?? {};
      return building !== generation && (serving !== generation || !entries.some(({ runs }) => !runs.length));
    });
    const result = await this.#withTotals({}, began);
    await sleep(SWITCH_GRACE_MS);
    await dropRetired(pipeline, SWITCH_GRACE_MS / 2);
    return result;
  }

  /** Reads all that is stored, and names what is damaged with its remedy. */
  verify(): Promise<Verification> {
    return this.engine.verify();
  }

  status(): Promise<reports.Status> {
    return this.engine.status();
  }

  why(url: string): Promise<reports.UrlStory> {
    return this.engine.why(url);
  }

  /** The latest first. */
  crawls(listing?: { offset?: number; limit?: number }): Promise<{ total: number; crawls: reports.CrawlInfo[] }> {
    return this.engine.crawls(listing);
  }

  failures(options?: { fate?: Fate; limit?: number }): Promise<reports.Failure[]> {
    return this.engine.failures(options);
  }

  /** By id or seed URL. `resume` and `refresh` only queue work; `delete` ends when the crawl's pages are gone. */
  async controlCrawl(crawl: string, action: CrawlAction): Promise<void> {
    const runs = await (await operations()).actOnCrawl(this.engine.pipeline, crawl, action);
    if (action === 'delete') await this.#finish(runs, LATER_STAGES, {});
  }

  close(): Promise<void> {
    return this.engine.close();
  }

  async #crawl(
    urls: Seeds,
    { onProgress, signal, ...options }: RunOptions,
    isHere: boolean,
  ): Promise<reports.CrawlSummary> {
    const began = performance.now();
    if (isHere) await this.engine.prepareWorkers();
    const started = await this.engine.submit(urls, options);
    await this.#finish(started.runs, isHere ? undefined : [], { onProgress, signal });
    const tallies = await Promise.all(started.runs.map((run) => this.engine.pipeline.frontier.tally(`run:${run}`)));
    if (tallies.every(({ changes }) => !changes)) {
      throw new CrawldexError('Redis lost the queue of this crawl while it ran: start it again');
    }
    return this.#withTotals(await (await operations()).summarize(this.engine.pipeline, started), began);
  }

  async #import(items: AsyncIterable<ImportItem>, options: WaitOptions): Promise<reports.ImportSummary> {
    const began = performance.now();
    const { importItems } = await import('./operations/importing.ts');
    await this.engine.prepareToWrite();
    await this.work(LATER_STAGES);
    const summary = await importItems(this.engine.pipeline, items, options);
    await this.#finish([], LATER_STAGES, options);
    return this.#withTotals(summary, began);
  }

  /** Runs these stages, or all, until the runs' work is searchable. */
  async #finish(runs: number[], stages: reports.Stage[] | undefined, options: WaitOptions): Promise<void> {
    const { pipeline } = this.engine;
    if (stages?.length !== 0) await this.work(stages);
    await (await operations()).waitForRuns(pipeline, runs, options);
    // A process that is about to end leaves no housekeeper behind.
    const signal = options.signal ?? new AbortController().signal;
    if (stages?.length !== 0) await (await import('./housekeeping.ts')).compactIfDue(pipeline, signal);
    await this.engine.freshIndex();
  }

  async #withTotals<Summary>(
    summary: Summary,
    began: number,
  ): Promise<Summary & { documents: number; seconds: number }> {
    const { documentCount } = await (await this.engine.freshIndex()).reader.snapshot();
    return { ...summary, documents: documentCount, seconds: Math.round(performance.now() - began) / 1000 };
  }
}
