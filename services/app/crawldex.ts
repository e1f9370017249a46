import type { Queue } from 'bullmq';
import type { Analyzer } from '../../shared/analysis/types.ts';
import { type Config, loadConfig, type Options } from '../../shared/config/config.ts';
import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import type { NewPin, NewSynonym, Pin, Synonym } from '../../shared/curation/curation.ts';
import { readCuration } from '../../shared/curation/curation-file.ts';
import { CrawldexError, checkIterable, checkObject, checkString, UsageError } from '../../shared/errors/errors.ts';
import type { Seeded } from '../../shared/frontier/frontier.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import type { Document, DocumentInput, FlatDocumentInput } from '../../shared/messages/document.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import type { MarkdownPage } from '../../shared/messages/markdown-page.ts';
import type { ResponseRecord } from '../../shared/messages/raw-record.ts';
import type * as reports from '../../shared/messages/reports.ts';
import { namespaceOf } from '../../shared/pipeline/names.ts';
import type { WaitOptions } from '../../shared/pipeline/waiting.ts';
import type { RedisClient } from '../../shared/redis/client.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { Warnings } from '../../shared/text-files/warnings.ts';
import type { Deletion } from '../crawls/delete-documents.ts';
import type { CrawlAction, Seeds } from '../crawls/manage.ts';
import type { ExportOptions } from '../files/export-index.ts';
import type { ImportItem, ImportOptions } from '../files/import-types.ts';
import type { PageLinks } from '../insights/index-links.ts';
import type { Verification } from '../maintenance/verify.ts';
import type * as search from '../search/types.ts';
import type { LiveIndex, OpenIndex } from './live-index.ts';
import type { MarkdownPages } from './markdown-pages.ts';
import { ALL_STAGES, LATER_STAGES, PipelineRunner } from './pipeline-runner.ts';
import { checkHealth, openStores, type Stores } from './stores.ts';

const STANDARD_ERROR: Log = { info: (line) => console.error(line), warn: (line) => console.error(line) };

const operations = () => import('./operations.ts');
const exporting = () => import('../files/export-index.ts');
const importing = () => import('../files/import-records.ts');

export interface OpenOptions extends Options {
  /** Default: standard error. */
  log?: Log;
}

/** As the option of `open`: it turns search by meaning on or off for the index, which remembers it. */
type SemanticOption = Pick<Options, 'semantic'>;

export interface RunOptions extends CrawlOptions, WaitOptions, SemanticOption {
  /** Fetch and index every page again, changed or not. */
  force?: boolean;
}

/** One index. Call `close` when done: until then it holds its stores, and any workers that it has started. */
export class Crawldex {
  /** @internal */
  readonly config: Config;
  /** @internal */
  readonly stores: Stores;
  readonly #index: LiveIndex;
  readonly #runner: PipelineRunner;
  #markdown: Promise<MarkdownPages> | undefined;
  #closing: Promise<void> | undefined;

  /** An index that an older crawldex made is first rebuilt from its stored pages, which the log is told. */
  static async open({ log = STANDARD_ERROR, ...options }: OpenOptions = {}): Promise<Crawldex> {
    const crawldex = await Crawldex.openWith(await loadConfig(options), log);
    try {
      await crawldex.upgrade();
      return crawldex;
    } catch (error) {
      await crawldex.close();
      throw error;
    }
  }

  /** @internal It leaves the upgrade to the caller. */
  static async openWith(config: Config, log: Log): Promise<Crawldex> {
    const loadIndex = () => import('./live-index.ts');
    const stores = await openStores(config, log, loadIndex);
    return new Crawldex(config, stores, new (await loadIndex()).LiveIndex(config, stores));
  }

  private constructor(config: Config, stores: Stores, index: LiveIndex) {
    this.config = config;
    this.stores = stores;
    this.#index = index;
    this.#runner = new PipelineRunner(config, stores, index);
  }

  /** Runs every stage here, and ends when all that it fetched is searchable. It refreshes a finished crawl. */
  crawl(urls: Seeds, options: RunOptions = {}): Promise<reports.CrawlSummary> {
    return this.#crawl(urls, options, ALL_STAGES);
  }

  /** Only queues the crawls, for workers that run elsewhere or that `work` starts. */
  async seed(urls: Seeds, options: CrawlOptions & { force?: boolean } = {}): Promise<{ count: number; ids: string[] }> {
    const { count, crawls } = await this.#seed(urls, options);
    return { count, ids: crawls.map(({ id }) => id) };
  }

  /** As `seed`, but it ends when those workers have made the pages searchable. */
  seedAndWait(urls: Seeds, options: RunOptions = {}): Promise<reports.CrawlSummary> {
    return this.#crawl(urls, options, []);
  }

  /** Starts stages in this process, all by default. They run until `close`. */
  work(stages: readonly reports.Stage[] = ALL_STAGES): Promise<void> {
    return this.#runner.start(stages);
  }

  /** Starts the search page, the API and the dashboard, and no stage. */
  async serve(
    options: { host?: string; port?: number } = {},
  ): Promise<{ url: string; adminToken: string; close(): Promise<void> }> {
    await this.chooseModel();
    const { url, adminToken, close } = await (await import('../server/start-server.ts')).startServer(this, options);
    return { url, adminToken, close };
  }

  search(query: string, options?: search.SearchOptions): Promise<search.SearchResult> {
    return this.#index.use(({ searcher }) => searcher.search(query, options));
  }

  /** Completions of a query that is being typed. */
  suggest(text: string, limit?: number, options?: Pick<search.SearchOptions, 'timeoutMs'>): Promise<string[]> {
    return this.#index.use(({ searcher }) => searcher.suggest(text, limit, options));
  }

  term(word: string, options?: { limit?: number }): Promise<search.TermInfo> {
    return this.#index.use(({ searcher }) => searcher.term(word, options));
  }

  terms(options?: search.VocabularyOptions): Promise<search.VocabularyRow[]> {
    return this.#index.use(({ searcher }) => searcher.terms(options));
  }

  async document(id: string): Promise<Document | undefined> {
    checkString("The document's id", id);
    return this.#index.use(({ reader }) => reader.document(id));
  }

  /** A stored page as Markdown. A URL that redirects, or that has a copy, gives the page that stands for it. */
  async read(urlOrId: string): Promise<MarkdownPage | undefined> {
    checkString('The URL or id', urlOrId);
    return (await this.#loadMarkdown()).read(await this.freshIndex(), urlOrId);
  }

  async *documents(): AsyncIterable<Document> {
    yield* (await exporting()).liveDocuments(this.stores.catalog, await this.freshIndex());
  }

  /** The links between live pages. */
  async *links(): AsyncIterable<PageLinks> {
    yield* (await operations()).linksOfIndex(this.stores, await this.#freshReader());
  }

  /** Adds or replaces documents, and ends when they are searchable. One that is malformed is left out and reported. */
  async add(
    documents: Iterable<DocumentInput | FlatDocumentInput> | AsyncIterable<DocumentInput | FlatDocumentInput>,
    options: WaitOptions & SemanticOption = {},
  ): Promise<reports.ImportSummary> {
    checkIterable('The documents', documents);
    const { documentItems } = await importing();
    return this.#import((warnings) => documentItems(documents, warnings), options);
  }

  /** Reads files and folders through the same pipeline, and ends when they are searchable. */
  async import(
    paths: string | readonly string[],
    { onProgress, signal, semantic, ...options }: ImportOptions & WaitOptions & SemanticOption = {},
  ): Promise<reports.ImportSummary> {
    for (const path of [paths].flat()) checkString('The path to import', path);
    const { readImport } = await import('../files/read-import.ts');
    return this.#import((warnings) => readImport([paths].flat(), options, warnings), { onProgress, signal, semantic });
  }

  /** The chunks of a file with every live document. */
  async *export(options: ExportOptions = {}): AsyncIterable<string | Uint8Array> {
    yield* (await exporting()).exportIndex(this.stores, await this.freshIndex(), options);
  }

  /** Writes a Markdown file for every live document into a folder, with an llms.txt, and tells how many. */
  async exportMarkdown(folder: string): Promise<number> {
    checkString('The folder', folder);
    const pages = (await this.#loadMarkdown()).all(await this.freshIndex());
    return (await import('../files/export-markdown.ts')).exportMarkdown(pages, folder, this.config.index);
  }

  /** Ends when the documents are gone, and tells how many there were. */
  async delete(what: Deletion, options: WaitOptions = {}): Promise<number> {
    checkObject('What to delete, such as { ids } or { site },', what);
    const count = await this.queueDeletes(what);
    await this.#runner.finish(LATER_STAGES, options);
    return count;
  }

  /** Tries again what failed, or what failed for one cause. */
  async retry({ fate, ...options }: { fate?: Fate } & WaitOptions = {}): Promise<{ retried: number; failed: number }> {
    const { count, runs } = await (await operations()).requeueFailures(this.stores, fate);
    if (count) await this.#runner.finish(ALL_STAGES, options, runs);
    return { retried: count, failed: (await this.status()).failed };
  }

  /** Builds the index anew from the stored records, with the present settings. The old one answers until then. */
  async reindex(options: WaitOptions & SemanticOption = {}): Promise<{ documents: number; seconds: number }> {
    const began = performance.now();
    await this.#runner.rebuild(options);
    const result = await this.#withTotals({}, began);
    await this.#runner.dropRetired();
    return result;
  }

  /** Reads all that is stored, and names what is damaged with its remedy. */
  async verify(): Promise<Verification> {
    const index = (await this.stores.catalog.needsUpgrade()) ? undefined : await this.#index.current();
    return (await operations()).verifyStores(this.stores, index?.reader);
  }

  async status(): Promise<reports.Status> {
    return (await operations()).readStatus(this.stores, await this.#freshReader());
  }

  async why(url: string): Promise<reports.UrlStory> {
    checkString('The URL', url);
    return (await operations()).explainUrl(this.stores, await this.#freshReader(), url);
  }

  /** The latest first. */
  async crawls(listing?: { offset?: number; limit?: number }): Promise<{ total: number; crawls: reports.CrawlInfo[] }> {
    return (await operations()).listCrawls(this.stores, listing ?? {});
  }

  async failures(options?: { fate?: Fate; limit?: number }): Promise<reports.Failure[]> {
    return (await operations()).listFailures(this.stores, options?.fate, options?.limit ?? 100);
  }

  /** The URLs behind the counts of `status` and `crawls`, by host and then by URL. */
  async urls(listing: reports.UrlListing = {}): Promise<{ total: number; urls: reports.ListedUrl[] }> {
    return (await operations()).listUrls(this.stores.frontier, listing);
  }

  /** By id or seed URL. `resume` and `refresh` only queue work; `delete` ends when the crawl's pages are gone. */
  async controlCrawl(crawl: string, action: CrawlAction): Promise<void> {
    checkString("The crawl's id or seed URL", crawl);
    await this.actOnCrawl(crawl, action);
    if (action === 'delete') await this.#runner.finish(LATER_STAGES, {});
  }

  /** Those that were added to the index, oldest first. The config's synonym file is not among them. */
  async synonyms(): Promise<Synonym[]> {
    return (await readCuration(this.stores.batches.objects, this.config.index)).synonyms;
  }

  /** When this ends, it holds for every search of the index in any process. So it is with the other changes below. */
  async addSynonym(synonym: NewSynonym): Promise<Synonym> {
    const { addEntry, newSynonym } = await operations();
    const entry = newSynonym(synonym, await this.analyzer());
    return this.#curate(() => addEntry(this.stores, 'synonyms', entry));
  }

  /** Tells whether it was there. */
  async removeSynonym(id: string): Promise<boolean> {
    checkString("The synonym's id", id);
    return this.#curate(async () => (await operations()).removeEntry(this.stores, 'synonyms', id));
  }

  /** Oldest first. */
  async pins(): Promise<Pin[]> {
    return (await readCuration(this.stores.batches.objects, this.config.index)).pins;
  }

  /** Puts a document first for a query, after those that are pinned for it already. */
  async addPin(pin: NewPin): Promise<Pin> {
    const { addEntry, newPin } = await operations();
    const entry = await newPin(pin, (url) => this.why(url));
    return this.#curate(() => addEntry(this.stores, 'pins', entry));
  }

  /** Tells whether it was there. */
  async removePin(id: string): Promise<boolean> {
    checkString("The pin's id", id);
    return this.#curate(async () => (await operations()).removeEntry(this.stores, 'pins', id));
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  // The rest serves the commands and the server, and is no part of the library. `Operator` and `Searchable` describe it.

  /** @internal */
  get log(): Log {
    return this.stores.log;
  }

  /** @internal */
  get redis(): RedisClient {
    return this.stores.redis;
  }

  /** @internal */
  get namespace(): string {
    return namespaceOf(this.config.index);
  }

  /** @internal */
  snapshotId(): Promise<string> {
    return this.#index.use(
      async ({ generation, curation, searcher, reader }) =>
        `${generation} ${curation?.revision} ${searcher.meaning?.stamp} ${(await reader.snapshot()).id}`,
    );
  }

  /** @internal */
  highlights(
    query: string,
    texts: readonly string[],
    lang: string,
    options: search.SearchOptions,
  ): Promise<search.Highlight[][]> {
    return this.#index.use(({ searcher }) => searcher.highlights(query, texts, lang, options));
  }

  /** @internal */
  analyzer(): Promise<Analyzer> {
    return this.#index.use(async ({ analyzer }) => analyzer);
  }

  /** @internal */
  freshIndex(): Promise<OpenIndex> {
    return this.#index.fresh();
  }

  /** @internal */
  async documentCount(): Promise<number> {
    return (await (await this.#freshReader()).snapshot()).documentCount;
  }

  /** @internal */
  async response(url: string): Promise<ResponseRecord | undefined> {
    return (await exporting()).storedResponse(this.stores, url);
  }

  /** @internal As `seedAndWait`, for a URL that the operator did not choose. */
  async crawlUntrusted(url: string, { onProgress, signal, ...options }: RunOptions): Promise<reports.CrawlSummary> {
    const began = performance.now();
    const [{ seedUntrusted }, { resolveCrawlOptions }, { summarize }] = await Promise.all([
      import('./untrusted-seed.ts'),
      import('../../shared/config/crawl-options.ts'),
      operations(),
    ]);
    await this.#runner.prepareToWrite();
    const seeded = await seedUntrusted(this.stores.frontier, url, resolveCrawlOptions(this.config.crawl, options));
    await this.#runner.finish([], { onProgress, signal }, seeded.runs);
    return this.#withTotals(await summarize(this.stores, seeded), began);
  }

  /** @internal */
  async crawlInfo(idOrSeed: string): Promise<reports.CrawlInfo | undefined> {
    const { findCrawl, describeCrawl } = await operations();
    const { frontier, batches } = this.stores;
    const crawl = await findCrawl(frontier, idOrSeed);
    return crawl && describeCrawl(frontier, crawl, await batches.ledger.all());
  }

  /** @internal */
  async heldCrawls(): Promise<reports.CrawlSummary['heldSeeds']> {
    return (await operations()).listHeldCrawls(this.stores);
  }

  /** @internal */
  isBusy(): Promise<boolean> {
    return this.stores.batches.queues.activity.isBusy();
  }

  /** @internal */
  async hosts(listing: reports.Listing = {}): Promise<{ total: number; hosts: reports.HostInfo[] }> {
    return (await operations()).listHosts(this.stores.frontier, listing);
  }

  /** @internal */
  async brokenLinks({ limit = 100 }: { limit?: number } = {}): Promise<reports.BrokenLink[]> {
    return (await operations()).findBrokenLinks(this.stores, await this.#freshReader(), limit);
  }

  /** @internal */
  async actOnCrawl(crawl: string, action: CrawlAction): Promise<void> {
    await (await operations()).actOnCrawl(this.stores.frontier, crawl, action);
  }

  /** @internal */
  async editCrawl(crawl: string, options: CrawlOptions): Promise<void> {
    await this.#runner.prepareToWrite();
    await (await operations()).editCrawl(this.stores.frontier, crawl, options);
  }

  /** @internal */
  async requeueFailed({ fate }: { fate?: Fate } = {}): Promise<number> {
    return (await (await operations()).requeueFailures(this.stores, fate)).count;
  }

  /** @internal */
  async queueDocuments(documents: readonly unknown[]): Promise<string[]> {
    return (await importing()).queueDocuments(this.stores.batches, documents, () => this.#runner.prepareToWrite());
  }

  /** @internal */
  async queueDeletes(what: Deletion): Promise<number> {
    await this.ensureIndex();
    return (await operations()).queueDeletions(this.stores, await this.#freshReader(), what);
  }

  /** @internal */
  queues(): Promise<Queue[]> {
    return this.stores.batches.queues.all();
  }

  /** @internal */
  health(): Promise<string | undefined> {
    return checkHealth(this.stores, this.namespace);
  }

  /** @internal */
  upgrade(options: WaitOptions = {}): Promise<void> {
    return this.#runner.upgrade(options);
  }

  /** @internal */
  ensureIndex(): Promise<void> {
    return this.#runner.ensureIndex();
  }

  /** @internal */
  chooseModel(): Promise<void> {
    return this.#runner.chooseModel();
  }

  /** @internal */
  checkObjects(): Promise<void> {
    return this.#runner.checkObjects();
  }

  async #seed(urls: Seeds, { force, semantic, ...options }: Omit<RunOptions, keyof WaitOptions>): Promise<Seeded> {
    const [{ parseSeeds }, { resolveCrawlOptions }] = await Promise.all([
      operations(),
      import('../../shared/config/crawl-options.ts'),
    ]);
    const [seeds, settings] = [parseSeeds(urls), resolveCrawlOptions(this.config.crawl, options)];
    await this.#runner.prepareToWrite(semantic);
    const seeded = await this.stores.frontier.seed(seeds, { settings, force: force || undefined });
    if (!seeded.count) throw new UsageError('There is no URL to crawl');
    return seeded;
  }

  async #crawl(
    urls: Seeds,
    { onProgress, signal, ...options }: RunOptions,
    stages: reports.Stage[],
  ): Promise<reports.CrawlSummary> {
    const began = performance.now();
    await this.#runner.prepare(stages);
    const seeded = await this.#seed(urls, options);
    await this.#runner.finish(stages, { onProgress, signal }, seeded.runs);
    return this.#withTotals(await (await operations()).summarize(this.stores, seeded), began);
  }

  async #import(
    read: (warnings: Warnings) => AsyncIterable<ImportItem>,
    options: WaitOptions & SemanticOption,
  ): Promise<reports.ImportSummary> {
    const began = performance.now();
    await this.#runner.prepareToWrite(options.semantic);
    await this.work(LATER_STAGES);
    const warnings = new Warnings();
    const summary = await (await importing()).importItems(this.stores, read(warnings), warnings, options);
    await this.#runner.finish(LATER_STAGES, options);
    return this.#withTotals(summary, began);
  }

  async #withTotals<Summary>(
    summary: Summary,
    began: number,
  ): Promise<Summary & { documents: number; seconds: number }> {
    return { ...summary, documents: await this.documentCount(), seconds: Math.round(performance.now() - began) / 1000 };
  }

  async #curate<Result>(change: () => Promise<Result>): Promise<Result> {
    await this.ensureIndex();
    const result = await change();
    await this.#index.outwaitReaders();
    return result;
  }

  async #freshReader(): Promise<IndexReader> {
    return (await this.freshIndex()).reader;
  }

  #loadMarkdown(): Promise<MarkdownPages> {
    if (this.#closing) throw new CrawldexError('This crawldex is closed');
    this.#markdown ??= import('./markdown-pages.ts').then(({ MarkdownPages }) => new MarkdownPages(this.stores));
    return this.#markdown;
  }

  /** Finishes the jobs in hand, then lets go of the stores. */
  async #close(): Promise<void> {
    await this.#runner.drain();
    this.#index.close();
    await Promise.all([this.#runner.stopThreads(), (await this.#markdown)?.close(), this.stores.close()]);
  }
}
