import { LRUCache } from 'lru-cache';
import { checkDimensions, type Model, type ModelHost, type ModelSettings } from '../../../shared/embedding/model.ts';
import { CrawldexError, messageOf } from '../../../shared/errors/errors.ts';
import type { VectorStore } from '../../../shared/vectors/vector-store.ts';
import { VectorTable } from '../../../shared/vectors/vector-table.ts';

/** The next page of hits, and each facet that is chosen, ask for the same query again. */
const RECENT_QUERIES = 1000;
/** After a failure the model is left alone for this long. */
const RETRY_MS = 10_000;

/** What a process needs to search an index by meaning: its model and its vectors, each loaded when first needed. */
export class Meaning {
  readonly settings: ModelSettings;
  readonly #table: VectorTable;
  readonly #host: ModelHost;
  readonly #queries = new LRUCache<string, Float32Array>({ max: RECENT_QUERIES });
  #model: Promise<Model> | undefined;
  #failure: { error: unknown; until: number } | undefined;
  #stamp = '';
  #loading: Promise<void> | undefined;
  #misses = 0;

  constructor(settings: ModelSettings, store: VectorStore, host: ModelHost) {
    this.settings = settings;
    this.#table = new VectorTable(store, settings.dimensions);
    this.#host = host;
  }

  /** Changes whenever a query might get another answer, so that none that had to do without the model is kept. */
  get stamp(): string {
    return `${this.settings.key} ${this.#stamp} ${this.#misses}`;
  }

  /** Is told the catalog's stamp of the vectors. */
  follow(stamp = ''): void {
    if (stamp !== this.#stamp) [this.#stamp, this.#loading] = [stamp, undefined];
  }

  async table(): Promise<VectorTable> {
    this.#loading ??= this.#table.refresh().catch((error) => {
      this.#loading = undefined;
      throw error;
    });
    await this.#loading;
    return this.#table;
  }

  /** A query's vector. The model runs in another process or on another server, so other requests go on meanwhile. */
  async embed(text: string, timeoutMs: number | undefined): Promise<Float32Array> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      const refuse = (): void => reject(new CrawldexError(`The model ${this.settings.name} did not answer in time`));
      if (timeoutMs !== undefined) timer = setTimeout(refuse, timeoutMs);
    });
    try {
      return this.#queries.get(text) ?? (await Promise.race([this.#embed(text), late]));
    } catch (error) {
      this.#misses++;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Whether the model's vocabulary has each of these as a whole word. An endpoint's is unknown. */
  async knows(words: string[]): Promise<boolean> {
    if (this.settings.url) return false;
    const counts = await this.#model?.then((model) => model.countTokens(words)).catch(() => undefined);
    return counts?.every((count) => count === 1) ?? false;
  }

  close(): void {
    this.#model?.then(
      (model) => model.close(),
      () => {},
    );
    this.#model = undefined;
  }

  async #embed(text: string): Promise<Float32Array> {
    const { settings } = this;
    if (this.#failure && Date.now() < this.#failure.until) throw this.#failure.error;
    try {
      this.#model ??= import('../../../shared/embedding/open-model.ts').then(({ openModel }) =>
        openModel(settings, this.#host, { threads: 1, isBackground: false }),
      );
      const [vector] = await (await this.#model).embed([settings.queryPrefix + text]);
      this.#queries.set(text, checkDimensions(vector, settings));
      this.#failure = undefined;
      return vector;
    } catch (error) {
      if (!this.#failure) this.#host.log.warn(`Searching by words alone. ${messageOf(error)}`);
      this.#failure = { error, until: Date.now() + RETRY_MS };
      this.close();
      throw error;
    }
  }
}
