import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { Config } from '../../shared/config/config.ts';
import { ALL_QUEUES, STAGE_OF_QUEUE, type Stage } from '../../shared/messages/reports.ts';
import type { StageWorker } from '../../shared/pipeline/batch-store.ts';
import { repeat } from '../../shared/runtime/retry.ts';
import { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import { agentOf } from '../fetcher/robots/robots.ts';
import { modelHostOf, type Stores } from './stores.ts';

const PRESENCE_MS = 3000;

/** The stages that run in this process. */
export class Workers {
  readonly #stores: Stores;
  readonly #config: Config;
  readonly #id = randomUUID();
  readonly #stopping = new AbortController();
  readonly #running = new Map<Stage, Promise<StageWorker[]>>();
  readonly #pool: ThreadPool;
  #presence: Promise<void> | undefined;

  constructor(stores: Stores, config: Config) {
    this.#stores = stores;
    this.#config = config;
    this.#pool = new ThreadPool(config.threads, config.documentTimeout);
    setMaxListeners(0, this.#stopping.signal);
  }

  /** Starts the stages' threads, so that they load their code while this thread loads the queues. */
  async prepare(stages: readonly Stage[]): Promise<void> {
    if (stages.includes('cleaner')) this.#pool.prepare((await import('../cleaner/worker.ts')).CLEAN_TASK);
    if (stages.includes('tokenizer')) this.#pool.prepare((await import('../tokenizer/worker.ts')).TOKENIZE_TASK);
  }

  async start(stages: readonly Stage[]): Promise<void> {
    for (const stage of stages) if (!this.#running.has(stage)) this.#running.set(stage, this.#start(stage));
    await Promise.all(this.#running.values());
    await this.#setPresent(true);
    this.#presence ??= repeat(this.#stores.log, this.#stopping.signal, PRESENCE_MS, () => this.#setPresent(true));
  }

  /** Takes no new job, and finishes those in hand. */
  async drain(): Promise<void> {
    this.#stopping.abort();
    const workers = (await Promise.all([...this.#running.values()].map((started) => started.catch(() => [])))).flat();
    await Promise.allSettled([...workers.map((worker) => worker.drain()), this.#presence]);
    await this.#setPresent(false);
  }

  stopThreads(): Promise<void> {
    return this.#pool.close();
  }

  async #start(stage: Stage): Promise<StageWorker[]> {
    const [stores, pool, { signal }] = [this.#stores, this.#pool, this.#stopping];
    const { frontier, batches, catalog, log } = stores;
    const { userAgent, hosts } = this.#config;
    switch (stage) {
      case 'fetcher':
        return [
          await (await import('../fetcher/worker.ts')).startFetcher(
            { frontier, batches, log },
            { userAgent, hosts },
            signal,
          ),
        ];
      case 'cleaner':
        return [
          await (await import('../cleaner/worker.ts')).startCleaner(
            { frontier, batches, catalog, log },
            pool,
            agentOf(userAgent),
            signal,
          ),
        ];
      case 'tokenizer':
        return [await (await import('../tokenizer/worker.ts')).startTokenizer({ batches, catalog, log }, pool, signal)];
      case 'indexer':
        return [
          await (await import('../indexer/worker.ts')).startIndexer({ batches, catalog, log }, pool, signal),
          await (await import('../maintenance/housekeeping.ts')).startHousekeeping(
            stores,
            this.#config,
            signal,
            async () => (await import('../insights/index-links.ts')).refreshLinksIfDue(stores, signal),
          ),
        ];
      case 'embedder':
        return [
          await (await import('../embedder/worker.ts')).startEmbedder(
            { batches, catalog, log },
            { ...modelHostOf(this.#config, stores), threads: this.#config.threads },
            signal,
          ),
        ];
    }
  }

  async #setPresent(isPresent: boolean): Promise<void> {
    const names = ALL_QUEUES.filter((name) => this.#running.has(STAGE_OF_QUEUE[name]));
    await this.#stores.batches.queues.setPresent(names, this.#id, isPresent);
  }
}
