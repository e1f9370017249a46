import { isDeepStrictEqual } from 'node:util';
import type { Model, ModelHost, ModelSettings } from '../../shared/embedding/model.ts';
import { openModel } from '../../shared/embedding/open-model.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { LedgerEntry } from '../../shared/pipeline/ledger.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { withRetry } from '../../shared/runtime/retry.ts';
import { DocumentEmbedder } from './document-embedder.ts';

/** So many are stored together, and a kill loses the work on no more. */
const DOCUMENTS_AT_ONCE = 16;

export interface EmbedderStores {
  batches: BatchStore;
  catalog: Catalog;
  log: Log;
}

interface Running {
  settings: ModelSettings;
  embedder: DocumentEmbedder;
  /** Opened for the first passage that has no vector, so a rebuild needs no model. */
  model?: Promise<Model>;
}

/**
 * Of a batch it takes only the ids. Their texts come from the index as it is now, so batches may come twice and in any
 * order, and a text that is replaced already is never embedded.
 */
export class BatchEmbedder {
  readonly #stores: EmbedderStores;
  readonly #host: ModelHost & { threads: number };
  readonly #signal: AbortSignal;
  #running: Running | undefined;
  #serving: { generation: string; reader: IndexReader } | undefined;

  constructor(stores: EmbedderStores, host: ModelHost & { threads: number }, signal: AbortSignal) {
    this.#stores = stores;
    this.#host = host;
    this.#signal = signal;
    signal.addEventListener('abort', () => this.#closeModel());
  }

  /** If some documents fail, the others still get their vectors. */
  async embed(entry: LedgerEntry): Promise<void> {
    const { batches, catalog, log } = this.#stores;
    const ids = await batches.idsOf(entry.batch);
    const waiting = [...chunksOf(ids, DOCUMENTS_AT_ONCE)].reverse();
    const errors: unknown[] = [];
    let left = ids.length;
    const work = async (): Promise<void> => {
      for (let some = waiting.pop(); some && !this.#signal.aborted; some = waiting.pop()) {
        try {
          // Another embedder may have stored the vectors of a newer text meanwhile, so what was written is looked at again.
          while (await withRetry(log, this.#signal, this.#update.bind(this, some)));
          await catalog.models.noteNewVectors();
          left -= some.length;
          await batches.ledger.update(entry, { records: left }, some.length);
        } catch (error) {
          errors.push(error);
        }
      }
    };
    await batches.ledger.update(entry, { records: left });
    // One more than the model has threads, so that it works on while the stores are waited for.
    await Promise.all(Array.from({ length: this.#host.threads + 1 }, work));
    this.#signal.throwIfAborted();
    if (errors.length === 0) return batches.ledger.discard(entry);
    this.#closeModel();
    entry.records = left;
    throw errors[0];
  }

  async #update(ids: string[]): Promise<boolean> {
    const { catalog } = this.#stores;
    const state = await catalog.read();
    const settings = await catalog.models.settingsOf(state);
    // After an upgrade every batch comes again.
    if (!state || !settings || (await catalog.isOutdated(state.serving))) return false;
    if (this.#serving?.generation !== state.serving) {
      this.#serving = { generation: state.serving, reader: await catalog.readerOf(state.serving) };
    }
    const { reader } = this.#serving;
    const documents = await Promise.all(
      ids.map(async (id) => [id, await reader.document(id, { orCopy: true })] as const),
    );
    const now = await catalog.read();
    // A generation that is being dropped lacks documents that are not deleted.
    if (now?.serving !== state.serving || now.model !== state.model) return true;
    const hasChanged = await this.#embedderOf(settings).update(new Map(documents));
    if (hasChanged && (await catalog.models.settingsOf(await catalog.read()))?.key !== settings.key) {
      await catalog.vectorsOf(settings).drop();
    }
    return hasChanged;
  }

  #embedderOf(settings: ModelSettings): DocumentEmbedder {
    if (this.#running && isDeepStrictEqual(this.#running.settings, settings)) return this.#running.embedder;
    this.#closeModel();
    const { batches, catalog } = this.#stores;
    const opened = (): Promise<Model> => {
      this.#signal.throwIfAborted();
      running.model ??= openModel(settings, this.#host, { threads: this.#host.threads, isBackground: true });
      return running.model;
    };
    const embedder = new DocumentEmbedder({
      settings,
      model: {
        countTokens: async (texts) => (await opened()).countTokens(texts),
        embed: async (texts) => (await opened()).embed(texts),
      },
      vectors: catalog.vectorsOf(settings),
      objects: batches.objects,
      index: catalog.index,
    });
    const running: Running = { settings, embedder };
    this.#running = running;
    return embedder;
  }

  /** The next passage opens it anew. */
  #closeModel(): void {
    if (!this.#running) return;
    this.#running.model?.then(
      (model) => model.close(),
      () => {},
    );
    this.#running.model = undefined;
  }
}
