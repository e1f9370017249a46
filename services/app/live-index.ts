import { totalmem } from 'node:os';
import { createAnalyzer } from '../../shared/analysis/analyzer.ts';
import type { Analyzer } from '../../shared/analysis/types.ts';
import type { Config } from '../../shared/config/config.ts';
import { CrawldexError, messageOf, TransientError } from '../../shared/errors/errors.ts';
import { IndexReader } from '../../shared/index-format/index-reader.ts';
import { openIndexStore } from '../../shared/index-format/index-store.ts';
import { INDEX_FORMAT } from '../../shared/messages/index-format.ts';
import { Catalog, type IndexSettings } from '../../shared/pipeline/catalog.ts';
import { namespaceOf } from '../../shared/pipeline/names.ts';
import { RedisAwayError } from '../../shared/redis/errors.ts';
import { sleep } from '../../shared/runtime/retry.ts';
import { settingsMismatch, wantedSettings } from '../maintenance/index-settings.ts';
import type { Meaning } from '../search/meaning/meaning.ts';
import { Searcher } from '../search/searcher.ts';
import { LiveCuration } from './live-curation.ts';
import { modelHostOf, type Stores } from './stores.ts';

const FRESH_MS = 200;
/** The most that the reader may cache: 2 GB, or an eighth of the memory. Only a large index comes near it. */
const CACHE_BYTES = Math.min(2 ** 31, Math.min(totalmem(), process.constrainedMemory() || totalmem()) / 8);

/** One generation, ready to be read. */
export interface OpenIndex {
  /** Empty where there is no index yet. */
  generation: string;
  settings: IndexSettings;
  reader: IndexReader;
  analyzer: Analyzer;
  searcher: Searcher;
  /** The synonyms and pins that the searcher has. */
  curation: LiveCuration['latest'];
}

/** Whichever generation of the index answers now. */
export class LiveIndex {
  readonly #config: Config;
  readonly #stores: Stores;
  readonly #curation: LiveCuration;
  #open: OpenIndex | undefined;
  #checkedAt = Number.NEGATIVE_INFINITY;
  #checking: Promise<OpenIndex> | undefined;
  #hasWarnedOfLoss = false;
  #model: { name?: string; meaning?: Meaning } = {};

  constructor(config: Config, stores: Stores) {
    this.#config = config;
    this.#stores = stores;
    this.#curation = new LiveCuration(stores);
  }

  /** For queries: at most a moment out of date, and failing at once while Redis is away. */
  async use<Result>(read: (index: OpenIndex) => Promise<Result>): Promise<Result> {
    try {
      const index = this.#open && performance.now() - this.#checkedAt < FRESH_MS ? this.#open : await this.#check();
      return await read(index);
    } catch (error) {
      if (!(error instanceof RedisAwayError)) throw error;
      throw new CrawldexError('Redis does not answer, so the index cannot be read', { cause: error });
    }
  }

  /** The generation that answers now, with nothing of it read yet. */
  async current(): Promise<OpenIndex> {
    await this.#checking?.catch(() => {});
    return this.#check();
  }

  /** With every commit that ended before this call. */
  async fresh(): Promise<OpenIndex> {
    const index = await this.current();
    await index.reader.refresh();
    return index;
  }

  /** Ends when no process answers a new query by a catalog that it read before this call. */
  async outwaitReaders(): Promise<void> {
    // A timer can fire a little early.
    await sleep(FRESH_MS + 5);
    await this.current();
  }

  close(): void {
    this.#model.meaning?.close();
  }

  #check(): Promise<OpenIndex> {
    this.#checking ??= this.#load().finally(() => {
      this.#checking = undefined;
    });
    return this.#checking;
  }

  async #load(): Promise<OpenIndex> {
    const { batches, log, catalog } = this.#stores;
    const { index } = this.#config;
    const redis = await this.#stores.failFastRedis();
    const askedAt = performance.now();
    const impatient = new Catalog(redis, batches.objects, index);
    const generations = await impatient.read();
    const generation = generations?.serving ?? '';
    // The generation is part of it, since a Redis that was emptied has forgotten every change.
    await this.#curation.follow(`${generation} ${generations?.curation ?? ''}`);
    const curation = this.#curation.latest;
    if (generation !== this.#open?.generation) {
      const settings = generation ? await catalog.settingsOf(generation) : wantedSettings(this.#config);
      if (settings.format < INDEX_FORMAT && !generations?.lost) {
        throw new CrawldexError(`The index "${index}" was made by an older crawldex: run "crawldex reindex"`);
      }
      const reader = new IndexReader(openIndexStore(redis, `${namespaceOf(index)}:${generation}`, settings.shards), {
        cacheBytes: CACHE_BYTES,
      });
      const analyzer = createAnalyzer(settings.analysis);
      const searcher = new Searcher(reader, analyzer, {
        synonyms: this.#config.synonyms,
        warn: (line) => log.warn(line),
      });
      const mismatch = settingsMismatch(this.#config, settings);
      if (mismatch && !generations?.building) log.warn(`${mismatch}. Until then the old ones hold.`);
      this.#open = { generation, settings, reader, analyzer, searcher, curation: undefined };
    }
    if (curation && curation !== this.#open.curation) {
      this.#open.searcher.curate(curation);
      this.#open.curation = curation;
    }
    if (generations?.model !== this.#model.name) await this.#changeModel(impatient, generations?.model);
    this.#model.meaning?.follow(generations?.vectorsStamp);
    this.#open.searcher.meaning = this.#model.meaning;
    if (!this.#hasWarnedOfLoss && (generations ? generations.lost : await catalog.findStored())) {
      this.#hasWarnedOfLoss = true;
      log.warn(`Redis does not have the index "${index}", but its pages are stored: "crawldex reindex" brings it back`);
    }
    this.#checkedAt = askedAt;
    return this.#open;
  }

  /** Words are still found while the model's settings cannot be read. */
  async #changeModel(catalog: Catalog, name: string | undefined): Promise<void> {
    const { Meaning } = await import('../search/meaning/meaning.ts');
    const settings = await catalog.models.settingsOf({ model: name }).catch((error) => {
      if (error instanceof TransientError) throw error;
      this.#stores.log.warn(messageOf(error));
    });
    this.close();
    const host = modelHostOf(this.#config, this.#stores);
    this.#model = { name, meaning: settings ? new Meaning(settings, catalog.vectorsOf(settings), host) : undefined };
  }
}
