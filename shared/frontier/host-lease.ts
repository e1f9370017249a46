import type { ResponseRecord } from '../messages/raw-record.ts';
import { decodeBatch } from '../warc/raw-batch.ts';
import { type FetchTask, type Outcome, type PendingVisit, timeoutMsOf } from './fetch-task.ts';
import type { HostState } from './host-store.ts';
import type { Visit } from './model.ts';
import type { FrontierStores } from './stores.ts';
import { parameterCountOf, type UrlRecord } from './url-record.ts';

const MAX_TASKS_READ = 200;
/** Tasks are read again after this, so that a pause or a nearer URL takes effect soon. */
const FRESH_MS = 1000;
const WAIT_FOR_PLACE_MS = 300;
/** A URL may need two requests, and then time for Redis. */
const PLACE_MS = { timeouts: 2, more: 5000 };

/** One fetcher's sole right to a host. It hands out the host's due URLs, each once until its result is reported. */
export class HostLease {
  readonly host: string;
  /** As the last holder left it. */
  readonly state: HostState;
  readonly #stores: FrontierStores;
  readonly #owner: string;
  readonly #taken = new Set<string>();
  #ready: FetchTask[] = [];
  #readAt = 0;
  #takenSinceRead = 0;
  /** No URL with fewer query parameters than this is queued or on its way. */
  #fewestParameters = 0;
  #awaitedBatches: string[] | undefined;

  constructor(stores: FrontierStores, host: string, owner: string, state: HostState) {
    this.#stores = stores;
    this.host = host;
    this.#owner = owner;
    this.state = state;
  }

  /** How many tasks are taken and not yet done. */
  get inProgress(): number {
    return this.#taken.size;
  }

  /** False if another fetcher has taken the host over. */
  renew(state: HostState): Promise<boolean> {
    return this.#stores.hosts.renew(this.host, this.#owner, state);
  }

  /** The host is due again when it has URLs to fetch, and no sooner than after `restMs`. */
  release(state: HostState, restMs: number): Promise<void> {
    return this.#stores.hosts.release(this.host, this.#owner, state, restMs);
  }

  /** Whether a seed names this host, or another that it redirects to. */
  isSeedHost(host: string): Promise<boolean> {
    return this.#stores.hosts.isSeedHost(host);
  }

  async peek(): Promise<FetchTask | undefined> {
    if (!this.#ready.length || Date.now() - this.#readAt > FRESH_MS) await this.#read();
    return this.#ready.at(-1);
  }

  take(): void {
    const task = this.#ready.pop();
    if (!task) return;
    this.#taken.add(task.key);
    this.#takenSinceRead++;
    this.#fewestParameters = Math.min(this.#fewestParameters, parameterCountOf(task.key));
  }

  /** Whether pages that are fetched and not yet read may lead to plainer URLs, on which a page limit is better spent. */
  async expectsPlainerUrls({ key }: FetchTask): Promise<boolean> {
    if (parameterCountOf(key) <= this.#fewestParameters) return false;
    if (this.inProgress) return true;
    const entries = await this.#stores.batches.ledger.all();
    const unread = entries.flatMap(({ name, queue, follow, failure }) =>
      queue === 'clean' && follow && !failure ? name : [],
    );
    // Waits only for the batches that were unread at first, since later ones hold other hosts' pages.
    this.#awaitedBatches = (this.#awaitedBatches ?? unread).filter((name) => unread.includes(name));
    if (this.#awaitedBatches.length) return true;
    this.#awaitedBatches = undefined;
    this.#fewestParameters = parameterCountOf(key);
    // The queue is to be read again.
    this.#ready = [];
    return true;
  }

  done(task: FetchTask): void {
    this.#taken.delete(task.key);
  }

  /** Runs `fetch` for those of the task's crawls that have room for one more page, and refuses the others. */
  async withinPageLimits(task: FetchTask, fetch: () => Promise<Outcome>): Promise<Outcome> {
    const { pageBudget } = this.#stores;
    const holders: Visit[] = [];
    let mustWait = false;
    for (const pending of task.pendingVisits) {
      const { visit, run } = pending;
      if (run.settings.maxPages === undefined) continue;
      const forMs = PLACE_MS.timeouts * timeoutMsOf(task) + PLACE_MS.more;
      const room = await pageBudget.reserve(visit, task.key, run.settings.maxPages, forMs);
      if (room === 'yes') holders.push(visit);
      mustWait ||= room === 'wait';
      if (room !== 'no') continue;
      task.pendingVisits = task.pendingVisits.filter((other) => other !== pending);
      task.refused.push({ ...visit, state: 'page-limit' });
    }
    let isPage = task.record.page !== undefined;
    try {
      const outcome: Outcome = mustWait ? { kind: 'retry', afterMs: WAIT_FOR_PLACE_MS } : await fetch();
      if (outcome.kind === 'final' && (outcome.response || outcome.removes)) isPage = outcome.response !== undefined;
      return outcome;
    } finally {
      for (const visit of holders) await pageBudget.release(visit, task.key, isPage);
    }
  }

  /** The response that the index holds for a URL. */
  async storedResponse({ page }: UrlRecord): Promise<ResponseRecord | undefined> {
    const bytes = page && (await this.#stores.batches.readRaw(page.location.batch, page.location));
    try {
      const [stored] = bytes ? decodeBatch(bytes) : [];
      return stored?.record.kind === 'response' ? stored.record : undefined;
    } catch {
      // A damaged response is best replaced.
      return undefined;
    }
  }

  async #read(): Promise<void> {
    const { hosts, urls, crawls, redundantParameters } = this.#stores;
    // A slow host reads few records at a time, and a fast one many.
    const wanted = Math.min(MAX_TASKS_READ, 16 + 4 * this.#takenSinceRead);
    // A copy, since a task that ends while the keys are being read may still be among them.
    const taken = new Set(this.#taken);
    const keys = (await hosts.queuedKeys(this.host, taken.size + wanted, Date.now())).filter((key) => !taken.has(key));
    // Asked now and not when a link is admitted, since most links are queued before anything is learned.
    const [records, redundant] = await Promise.all([urls.read(keys), redundantParameters.among(this.host, keys)]);
    const states = await crawls.get([...records.values()].flatMap(({ visits }) => visits.map(({ crawl }) => crawl)));
    const tasks: FetchTask[] = [];
    for (const key of keys) {
      const record = records.get(key);
      const pendingVisits: PendingVisit[] = [];
      const refused: Visit[] = [];
      for (const visit of record?.visits.filter(({ state }) => state === 'queued') ?? []) {
        const crawl = states.get(visit.crawl);
        const run = crawl && !crawl.halted ? await crawls.run(visit.run) : undefined;
        const isRedundant = redundant.has(key) && visit.role === 'link' && !record?.page && !record?.chain;
        if (run && isRedundant && !run.settings.followTraps) refused.push({ ...visit, state: 'trap' });
        else if (crawl && run) pendingVisits.push({ visit, run, seed: crawl.seed });
        else refused.push({ ...visit, state: crawl?.halted ?? 'cancelled' });
      }
      if (record && pendingVisits.length + refused.length)
        tasks.push({ key, url: new URL(record.url ?? key), record, pendingVisits, refused });
    }
    this.#ready = tasks.reverse();
    this.#readAt = Date.now();
    if (tasks.length) this.#takenSinceRead = 0;
  }
}
