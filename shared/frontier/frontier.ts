import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CrawlSettings } from '../config/crawl-options.ts';
import { sumTallies } from '../messages/fate.ts';
import type { BatchStore } from '../pipeline/batch-store.ts';
import type { LedgerEntry } from '../pipeline/ledger.ts';
import { namespaceOf } from '../pipeline/names.ts';
import { deleteRecord } from '../pipeline/raw-batch.ts';
import type { Crawling } from '../pipeline/waiting.ts';
import type { RedisClient } from '../redis/client.ts';
import { chunksOf, streamChunks } from '../runtime/chunks.ts';
import { admission, type DiscoveredUrl, visitOfSeed } from './admission.ts';
import { CrawlStore } from './crawl-store.ts';
import { discover } from './discovery.ts';
import { type FetchResult, type FetchTask, runsOf } from './fetch-task.ts';
import { type Finding, updateOf } from './findings.ts';
import { changeStates, deleteCrawl, haltQueued, stateChange } from './halt.ts';
import { HostLease } from './host-lease.ts';
import { HostStore } from './host-store.ts';
import type { Crawl, Run } from './model.ts';
import { applyResult, landingsOf, missingBrowsersOf } from './outcomes.ts';
import { Outlinks } from './outlinks.ts';
import { PageBudget } from './page-budget.ts';
import { RedundantParameters } from './redundant-parameters.ts';
import { type CrawlRefresh, requeueKnownUrls } from './refresh.ts';
import { reviewRemovals } from './removal-review.ts';
import { RunPlanner } from './run-planner.ts';
import { isFinished } from './runs.ts';
import { ensureSchedule, openScheduledRuns } from './schedules.ts';
import type { FrontierStores } from './stores.ts';
import { TrapBudget } from './trap-budget.ts';
import { FrontierUpkeep } from './upkeep.ts';
import { hostOf, pageIdOf } from './url-key.ts';
import type { UrlRecord } from './url-record.ts';
import { UrlStore } from './url-store.ts';

const URLS_AT_ONCE = 5000;
const MAX_CRAWLS_LISTED = 1000;
/** More fetch jobs than this would only wait, so further hosts stay in the frontier. */
const MAX_WAITING_JOBS = 2000;
const HOSTS_PER_PARTITION = 100;

export interface Seeded {
  count: number;
  /** The first of the crawls. */
  crawls: Crawl[];
  /** The runs to wait for. */
  runs: number[];
}

/**
 * All that is known of URLs, and which to fetch next. Users `seed` and `halt` crawls, a fetcher takes a `lease` on a
 * host and `report`s what it fetched, and the cleaner has it `admit` the links. model.ts says what a crawl, a run and a visit are.
 */
export class Frontier {
  /** For reports. Every write goes through the methods below. */
  readonly urls: Pick<UrlStore, 'read' | 'find' | 'scan' | 'tally' | 'hosts' | 'allHosts' | 'failedKeys'>;
  readonly crawls: Pick<CrawlStore, 'get' | 'all' | 'count' | 'run' | 'isOpen' | 'checkLog'>;
  readonly hosts: Pick<HostStore, 'throttleOf'>;
  /** For `services/maintenance`. */
  readonly upkeep: FrontierUpkeep;
  readonly #stores: FrontierStores;
  readonly #outlinks: Outlinks;

  constructor(redis: RedisClient, batches: BatchStore, index: string) {
    const namespace = namespaceOf(index);
    const stores: FrontierStores = {
      crawls: new CrawlStore(redis, batches.objects, index),
      urls: new UrlStore(redis, namespace),
      hosts: new HostStore(redis, namespace),
      pageBudget: new PageBudget(redis, namespace),
      trapBudget: new TrapBudget(redis, namespace),
      redundantParameters: new RedundantParameters(redis, namespace),
      batches,
    };
    ({ urls: this.urls, crawls: this.crawls, hosts: this.hosts } = stores);
    this.upkeep = new FrontierUpkeep(stores);
    this.#stores = stores;
    this.#outlinks = new Outlinks(stores);
  }

  /** Starts a crawl for each new seed, refreshes those that are finished, and lets the others go on. */
  async seed(
    seeds: Iterable<string> | AsyncIterable<string>,
    options: Pick<Run, 'settings' | 'force' | 'schedule'>,
  ): Promise<Seeded> {
    const stores = this.#stores;
    const planner = new RunPlanner(stores, options);
    const seeded: Seeded = { count: 0, crawls: [], runs: [] };
    for await (const chunk of streamChunks(seeds, URLS_AT_ONCE)) {
      const { crawls, added } = await planner.plan(chunk);
      await stores.crawls.save({ runs: [...planner.runs.values()], crawls });
      if (!options.settings.isUntrusted)
        await stores.hosts.setSeedHosts(new Set(crawls.map(({ seed }) => hostOf(seed))), true);
      await this.#enqueueSeeds(added, options.settings);
      seeded.count += crawls.length;
      seeded.crawls.push(...crawls.slice(0, MAX_CRAWLS_LISTED - seeded.crawls.length));
    }
    await this.#refresh(planner.refreshes, options.settings);
    await this.#requeueHalted(planner.resumed);
    for (const run of planner.runs.values()) {
      await stores.crawls.closeRun(run.id);
      await ensureSchedule(stores, run);
    }
    return { ...seeded, runs: [...planner.runs.keys()] };
  }

  /** Seeds the finished crawls of a schedule again. */
  async seedScheduled(schedule: number): Promise<void> {
    for await (const { run, refreshes } of openScheduledRuns(this.#stores, schedule)) {
      await this.#refresh(refreshes, run.settings);
      await this.#stores.crawls.closeRun(run.id);
    }
  }

  /** Makes a fetch job for each host that is due: of all, or of the partitions that hold `near`. */
  async dispatch(near?: Iterable<string>): Promise<void> {
    const { hosts, batches } = this.#stores;
    if ((await (await batches.queues.get('fetch')).getWaitingCount()) > MAX_WAITING_JOBS) return;
    await batches.queues.addHosts(await hosts.claimDue(HOSTS_PER_PARTITION, near));
  }

  /** Undefined if another fetcher has the host. */
  async lease(host: string): Promise<HostLease | undefined> {
    const owner = randomUUID();
    const state = await this.#stores.hosts.acquire(host, owner);
    return state && new HostLease(this.#stores, host, owner, state);
  }

  /** Takes fetched URLs off their queues, once their responses are stored, and queues the URLs that they lead to. */
  async report(fetched: FetchResult[]): Promise<void> {
    const { urls, crawls, batches } = this.#stores;
    const found = (function* () {
      for (const result of fetched) yield* discover(result);
    })();
    for await (const chunk of streamChunks(found, URLS_AT_ONCE)) {
      // A large site's sitemap would fill Redis with URLs that a crawl of one folder never comes near.
      await this.#enqueue(chunk.filter(({ isListed, visit }) => !isListed || visit.state !== 'out-of-scope'));
      // Leases must be renewed meanwhile, even if nothing went to Redis.
      if (chunk.length === URLS_AT_ONCE) await nextTurn();
    }
    await crawls.saveNotes('landing', landingsOf(fetched));
    await crawls.saveNotes('noBrowser', missingBrowsersOf(fetched));
    await crawls.setHolding(runsOf(fetched.filter(({ outcome }) => outcome.kind === 'final' && outcome.loss)), true);
    const orphans = new Set<string>();
    const updates = fetched.map((result) => ({
      key: result.task.key,
      change: (record: UrlRecord | undefined): UrlRecord | undefined => {
        if (record?.visits.length) return applyResult(record, result);
        // Its crawl was deleted while it was being fetched.
        if (result.page) orphans.add(pageIdOf(result.task.url.href));
        return record;
      },
    }));
    await urls.update(updates);
    await batches.submit([...orphans].map(deleteRecord), runsOf(fetched));
    await this.#requeueIfResumed(fetched.map(({ task }) => task));
  }

  /** Reviews the removals of the runs that have nothing else left to do. */
  async reviewRemovals(): Promise<void> {
    const stores = this.#stores;
    for (const run of await stores.crawls.holdingRuns()) {
      if (!(await isFinished(stores, [run], { heldIsPending: false }))) continue;
      await reviewRemovals(stores, run);
      await this.dispatch();
      // What was queued again is in this run too, and no fetcher is about to hold more of it once it has ended.
      if (await isFinished(stores, [run])) await stores.crawls.setHolding([run], false);
    }
  }

  /** Whether a fetcher has anything to do, now or later. */
  async hasWork(): Promise<boolean> {
    return (await this.#stores.hosts.hasWork()) || (await this.#stores.crawls.holdingRuns()).length > 0;
  }

  /** Records what the cleaner found in a batch. */
  reportFindings(entry: LedgerEntry, findings: Finding[]): Promise<void> {
    return this.#stores.urls.update(findings.flatMap((finding) => updateOf(finding, entry) ?? []));
  }

  /** Queues the links of cleaned pages, as far as their crawls follow them. A link is a place in `urls`. */
  async admit(findings: Finding[], urls: string[]): Promise<void> {
    await this.#stores.redundantParameters.learn(findings);
    await this.#outlinks.admit(findings, urls, (discovered) => this.#enqueue(discovered));
  }

  /** Takes a crawl's URLs out of the queues. Those being fetched at that moment still go in. */
  async halt(crawl: Crawl, halted: 'paused' | 'cancelled' | 'deleted'): Promise<void> {
    if (halted === 'deleted') return deleteCrawl(this.#stores, crawl);
    await this.#stores.crawls.save({ crawls: [{ ...crawl, halted }] });
    await haltQueued(this.#stores, crawl, halted);
    if (halted === 'cancelled') await changeStates(this.#stores, [crawl], ['paused'], halted);
  }

  async resume(crawl: Crawl, run: Run): Promise<void> {
    await this.#stores.crawls.save({ crawls: [{ ...crawl, halted: undefined }] });
    await this.#requeueHalted([crawl]);
    await ensureSchedule(this.#stores, run);
  }

  /** The progress of some runs, for those who wait. */
  watch(runs: number[]): Crawling {
    const tallies = () => Promise.all(runs.map(async (run) => (await this.urls.tally(`run:${run}`)).urls));
    return { tally: async () => sumTallies(await tallies()), isFinished: () => isFinished(this.#stores, runs) };
  }

  async #enqueueSeeds(crawls: Crawl[], settings: CrawlSettings): Promise<void> {
    for (const chunk of chunksOf(crawls, URLS_AT_ONCE)) {
      await this.#enqueue(
        chunk.map(({ id, seed, run }) => ({
          url: seed,
          settings,
          visit: visitOfSeed(seed, { crawl: id, run }, settings),
        })),
      );
    }
  }

  /** Adds the visits to their URLs' records, as far as their crawls still go on, and gives the hosts to the fetchers. */
  async #enqueue(discovered: DiscoveredUrl[]): Promise<void> {
    const { crawls, urls } = this.#stores;
    for (let rest = discovered; rest.length; ) {
      const states = await crawls.get(rest.map(({ visit }) => visit.crawl));
      const updates = rest.flatMap((one) => {
        const crawl = states.get(one.visit.crawl);
        if (!crawl) return [];
        const state = one.visit.state === 'queued' ? (crawl.halted ?? 'queued') : one.visit.state;
        return admission({ ...one, visit: { ...one.visit, state } });
      });
      await urls.update(updates);
      // A crawl that was resumed just now may have looked for its paused URLs before these were there.
      const now = await crawls.get(
        [...states.values()].filter(({ halted }) => halted === 'paused').map(({ id }) => id),
      );
      rest = rest.filter(({ visit }) => now.has(visit.crawl) && !now.get(visit.crawl)?.halted);
    }
    const queued = discovered.filter(({ visit }) => visit.state === 'queued');
    if (queued.length) await this.dispatch(new Set(queued.map(({ url }) => hostOf(url))));
  }

  /** A crawl that was resumed just now may have looked for its halted URLs before the fetcher had reported these. */
  async #requeueIfResumed(tasks: FetchTask[]): Promise<void> {
    const halted = tasks.flatMap(({ key, refused }) =>
      refused.filter(({ state }) => state !== 'page-limit').map(({ crawl }) => ({ key, crawl })),
    );
    const crawls = [...(await this.#stores.crawls.get(halted.map(({ crawl }) => crawl))).values()];
    const resumed = crawls.filter((crawl) => !crawl.halted);
    if (!resumed.length) return;
    const change = stateChange(resumed, ['paused', 'cancelled'], 'queued');
    await this.#stores.urls.update(halted.map(({ key }) => ({ key, change })));
  }

  async #refresh(refreshes: CrawlRefresh[], settings: CrawlSettings): Promise<void> {
    const crawls = refreshes.map(({ crawl }) => crawl);
    await requeueKnownUrls(this.#stores, refreshes, (hosts) => this.dispatch(hosts));
    await this.#enqueueSeeds(crawls, settings);
  }

  async #requeueHalted(crawls: Crawl[]): Promise<void> {
    await changeStates(this.#stores, crawls, ['paused', 'cancelled'], 'queued');
    if (crawls.length) await this.dispatch();
  }
}
