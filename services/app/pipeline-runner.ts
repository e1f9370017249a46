import { type Config, mergeSemantic, type Options } from '../../shared/config/config.ts';
import { CrawldexError, UsageError } from '../../shared/errors/errors.ts';
import type { Stage } from '../../shared/messages/reports.ts';
import { type WaitOptions, waitUntilIndexed } from '../../shared/pipeline/waiting.ts';
import { sleep } from '../../shared/runtime/retry.ts';
import type { LiveIndex } from './live-index.ts';
import { modelHostOf, type Stores } from './stores.ts';
import type { Workers } from './workers.ts';

const WORD_STAGES: Stage[] = ['cleaner', 'tokenizer', 'indexer'];
export const LATER_STAGES: Stage[] = [...WORD_STAGES, 'embedder'];
export const ALL_STAGES: Stage[] = ['fetcher', ...LATER_STAGES];
/** Readers look for a new generation five times a second, so by then none reads the old one. */
const SWITCH_GRACE_MS = 1000;
/** A worker that cannot finish in this time, since a store is away, leaves its jobs to the next. */
const DRAIN_MS = { withRedis: 15_000, withoutRedis: 1000 };

const operations = () => import('./operations.ts');

/** Makes an index ready to be written, runs its stages in this process, and waits for their work. */
export class PipelineRunner {
  readonly #config: Config;
  readonly #stores: Stores;
  readonly #index: LiveIndex;
  #workers: Promise<Workers> | undefined;
  #objectsChecked = false;
  #hasChosenModel = false;
  #isClosed = false;

  constructor(config: Config, stores: Stores, index: LiveIndex) {
    this.#config = config;
    this.#stores = stores;
    this.#index = index;
  }

  async checkObjects(): Promise<void> {
    if (!this.#objectsChecked) await this.#stores.batches.objects.check(`${this.#config.index}/`);
    this.#objectsChecked = true;
  }

  async ensureIndex(): Promise<void> {
    await this.checkObjects();
    await (await operations()).ensureIndex(this.#stores, this.#config);
  }

  async prepareToWrite(semantic?: Options['semantic']): Promise<void> {
    await this.checkObjects();
    await (await operations()).prepareToWrite(this.#stores, this.#config);
    await this.chooseModel(semantic);
  }

  /** The config's choice is applied once, so that two servers with different configs do not take turns. */
  async chooseModel(given?: Options['semantic']): Promise<void> {
    if (given === undefined && (this.#config.semantic === undefined || this.#hasChosenModel)) return;
    const { checkConfig } = await import('../../shared/config/read-config.ts');
    const { semantic } = await checkConfig({ semantic: given }, 'Options', process.cwd());
    await this.ensureIndex();
    const choice = mergeSemantic(semantic, this.#config.semantic) ?? false;
    await (await operations()).chooseModel(this.#stores, choice, modelHostOf(this.#config, this.#stores));
    this.#hasChosenModel = true;
  }

  /** Loads the code of these stages before there is work for them. */
  async prepare(stages: readonly Stage[]): Promise<void> {
    if (stages.length) await (await this.#loadWorkers()).prepare(stages);
  }

  async start(stages: readonly Stage[]): Promise<void> {
    const unknown = stages.find((stage) => !ALL_STAGES.includes(stage));
    if (unknown !== undefined)
      throw new UsageError(`There is no stage "${unknown}": choose from ${ALL_STAGES.join(', ')}`);
    await this.ensureIndex();
    await (await this.#loadWorkers()).start(stages);
  }

  /** Runs these stages here, until all that is stored and all that the runs fetch is searchable. */
  async finish(stages: readonly Stage[], options: WaitOptions, runs: number[] = []): Promise<void> {
    await this.prepare(stages);
    if (stages.length) await this.start(stages);
    await waitUntilIndexed(this.#stores, options, this.#stores.frontier.watch(runs));
    // Compacts now, since the process may end before its housekeeping does that.
    if (stages.length)
      await (await operations()).compactIfDue(this.#stores, options.signal ?? new AbortController().signal);
    await this.#finishVectors(options, runs);
    await this.#index.fresh();
  }

  /** Ends when a new generation answers. `dropRetired` then frees the old one. */
  async rebuild(options: WaitOptions & Pick<Options, 'semantic'>): Promise<void> {
    const { startRebuild, waitForRebuild } = await operations();
    await this.checkObjects();
    await this.chooseModel(options.semantic);
    const generation = await startRebuild(this.#stores, this.#config);
    await this.start(LATER_STAGES);
    await waitForRebuild(this.#stores, generation, options);
    await this.#finishVectors(options);
  }

  /** Rebuilds an index of an older format. Its workers stop afterwards, since the caller may want none. */
  async upgrade(options: WaitOptions): Promise<void> {
    // If the catalog cannot be read, the first call that needs it reports the error.
    if (!(await this.#stores.catalog.needsUpgrade().catch(() => false))) return;
    const [{ upgradeIndex }, { Workers }] = await Promise.all([operations(), import('./workers.ts')]);
    const workers = new Workers(this.#stores, this.#config);
    try {
      await this.checkObjects();
      await upgradeIndex(this.#stores, this.#config, () => workers.start(WORD_STAGES), options);
    } finally {
      await this.#inTime(() => workers.drain());
      await workers.stopThreads();
    }
    await this.dropRetired();
  }

  async dropRetired(): Promise<void> {
    await sleep(SWITCH_GRACE_MS);
    await (await operations()).dropRetired(this.#stores, SWITCH_GRACE_MS / 2);
  }

  /** Takes no new job, and finishes those in hand. */
  async drain(): Promise<void> {
    this.#isClosed = true;
    const workers = await this.#workers;
    await this.#inTime(async () => {
      await workers?.drain();
      await this.#stores.batches.queues.close();
    });
  }

  async stopThreads(): Promise<void> {
    await (await this.#workers)?.stopThreads();
  }

  /** Waits for the vectors. If embedding fails, that fails the call only if the caller asked for search by meaning. */
  async #finishVectors(options: WaitOptions, runs: number[] = []): Promise<void> {
    const { waitUntilEmbedded } = await operations();
    const failure = await waitUntilEmbedded(this.#stores, options, this.#stores.frontier.watch(runs));
    if (!failure) return;
    const problem = `Some documents are found by their words only, until "crawldex retry": ${failure}`;
    if (this.#hasChosenModel) throw new CrawldexError(problem);
    this.#stores.log.warn(problem);
  }

  #loadWorkers(): Promise<Workers> {
    if (this.#isClosed) throw new CrawldexError('This crawldex is closed');
    this.#workers ??= import('./workers.ts').then(({ Workers }) => new Workers(this.#stores, this.#config));
    return this.#workers;
  }

  async #inTime(drain: () => Promise<void>): Promise<void> {
    const drained = new AbortController();
    const timeoutMs = this.#stores.redis.status === 'ready' ? DRAIN_MS.withRedis : DRAIN_MS.withoutRedis;
    await Promise.race([drain().catch(() => {}), sleep(timeoutMs, drained.signal)]);
    drained.abort();
  }
}
