import { groupBy } from '../runtime/chunks.ts';
import { crawlIdOf } from './crawl-store.ts';
import type { Crawl, Run } from './model.ts';
import type { CrawlRefresh } from './refresh.ts';
import { isFinished } from './runs.ts';
import type { FrontierStores } from './stores.ts';

/**
 * Chooses a run for each seed of one command. New and finished crawls share a fresh run, and an unfinished crawl goes
 * on in its own. With other settings that one gets a new run, which takes what the old one fetched as fresh.
 */
export class RunPlanner {
  readonly runs = new Map<number, Run>();
  /** Crawls that move on to another run, and those that were halted in a run that goes on. */
  readonly refreshes: CrawlRefresh[] = [];
  readonly resumed: Crawl[] = [];
  readonly #stores: FrontierStores;
  readonly #options: Pick<Run, 'settings' | 'force' | 'schedule'>;
  /** By earlier run. Its paused crawls may be unfinished when the others are not. */
  readonly #successors = new Map<string, { run: Run; isOpen: boolean }>();
  readonly #opened = new Set<number>();
  #fresh: Run | undefined;

  constructor(stores: FrontierStores, options: Pick<Run, 'settings' | 'force' | 'schedule'>) {
    this.#stores = stores;
    this.#options = options;
  }

  /** Gives the seeds' crawls as they are to be saved, and those of them that are new. */
  async plan(seeds: string[]): Promise<{ crawls: Crawl[]; added: Crawl[] }> {
    const store = this.#stores.crawls;
    const byId = groupBy(seeds, crawlIdOf);
    const known = await store.get(byId.keys());
    const [crawls, added]: Crawl[][] = [[], []];
    for (const [id, [seed]] of byId) {
      const before = known.get(id);
      // The list names this seed twice.
      if (before && this.#opened.has(before.run)) continue;
      const earlier = before && (await store.run(before.run));
      const { run, isOpen } = await this.#successorOf(earlier, before?.halted === 'paused');
      const crawl: Crawl = { id, seed, landing: before?.landing, run: run.id };
      crawls.push(crawl);
      if (!before) added.push(crawl);
      else if (isOpen) this.refreshes.push({ crawl, run, earlier });
      else if (before.halted) this.resumed.push(crawl);
    }
    return { crawls, added };
  }

  async #successorOf(earlier: Run | undefined, isPaused: boolean): Promise<{ run: Run; isOpen: boolean }> {
    const name = `${earlier?.id} ${isPaused}`;
    const chosen = this.#successors.get(name);
    if (chosen) return chosen;
    const run = await this.#choose(earlier, isPaused);
    // A run that goes on is open only if it was cut off while it was being started.
    const successor = { run, isOpen: await this.#stores.crawls.isOpen(run.id) };
    this.#successors.set(name, successor);
    this.runs.set(run.id, run);
    return successor;
  }

  async #choose(earlier: Run | undefined, pausedIsPending: boolean): Promise<Run> {
    const { settings, force } = this.#options;
    if (earlier && !force && !(await isFinished(this.#stores, [earlier.id], { pausedIsPending }))) {
      return JSON.stringify(earlier.settings) === JSON.stringify(settings) ? earlier : this.#open(earlier.since);
    }
    this.#fresh ??= await this.#open();
    return this.#fresh;
  }

  async #open(since?: number): Promise<Run> {
    const run = await this.#stores.crawls.openRun({ ...this.#options, since });
    this.#opened.add(run.id);
    return run;
  }
}
