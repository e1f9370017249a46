import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { Config } from '../../shared/config/config.ts';
import { QUEUE_NAMES, STAGE_OF_QUEUE, type Stage } from '../../shared/messages/reports.ts';
import type { StageWorker } from '../../shared/pipeline/batch-worker.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { repeat } from '../../shared/runtime/retry.ts';
import { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import { agentOf } from '../fetcher/robots/robots.ts';

const PRESENCE_MS = 2000;

/** The stages that run in this process. */
export class Workers {
  readonly #pipeline: Pipeline;
  readonly #config: Config;
  readonly #id = randomUUID();
  readonly #stopping = new AbortController();
  readonly #running = new Map<Stage, Promise<StageWorker[]>>();
  readonly #pool: ThreadPool;
  #presence: Promise<void> | undefined;

  constructor(pipeline: Pipeline, config: Config) {
    this.#pipeline = pipeline;
    this.#config = config;
    this.#pool = new ThreadPool(config.threads, config.documentTimeout);
    setMaxListeners(0, this.#stopping.signal);
  }

  /** Has the stages' threads load their code, while this one loads the queues. */
  async prepare(stages: readonly Stage[]): Promise<void> {
    if (stages.includes('cleaner')) this.#pool.prepare((await import('../cleaner/worker.ts')).CLEAN_TASK);
    if (stages.includes('tokenizer')) this.#pool.prepare((await import('../tokenizer/worker.ts')).TOKENIZE_TASK);
  }

  async start(stages: readonly Stage[]): Promise<void> {
    await this.prepare(stages);
    for (const stage of stages) if (!this.#running.has(stage)) this.#running.set(stage, this.#start(stage));
    await Promise.all(this.#running.values());
    await this.#setPresent(true);
    this.#presence ??= repeat(this.#pipeline.log, this.#stopping.signal, PRESENCE_MS, () => this.#setPresent(true));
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
    const [pipeline, pool, { signal }] = [this.#pipeline, this.#pool, this.#stopping];
    const { userAgent, hosts } = this.#config;
    switch (stage) {
      case 'fetcher':
        return [await (await import('../fetcher/worker.ts')).startFetcher(pipeline, { userAgent, hosts }, signal)];
      case 'cleaner':
        return [await (await import('../cleaner/worker.ts')).startCleaner(pipeline, pool, agentOf(userAgent), signal)];
      case 'tokenizer':
        return [await (await import('../tokenizer/worker.ts')).startTokenizer(pipeline, pool, signal)];
      case 'indexer':
        return [
          await (await import('../indexer/worker.ts')).startIndexer(pipeline, pool, signal),
          await (await import('./housekeeping.ts')).startHousekeeping(pipeline, this.#config, signal),
        ];
    }
  }

  async #setPresent(isPresent: boolean): Promise<void> {
    const names = QUEUE_NAMES.filter((name) => this.#running.has(STAGE_OF_QUEUE[name]));
    await Promise.all(names.map((name) => this.#pipeline.queues.setPresent(name, this.#id, isPresent)));
  }
}
