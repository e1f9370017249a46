import { messageOf, TransientError } from '../../shared/errors/errors.ts';
import { type FetchTask, finalOutcome, type Outcome } from '../../shared/frontier/fetch-task.ts';
import type { HostLease } from '../../shared/frontier/host-lease.ts';
import { type HostState, LEASE_MS } from '../../shared/frontier/host-store.ts';
import { orTwin } from '../../shared/frontier/llms-txt.ts';
import { kindOf } from '../../shared/messages/fate.ts';
import { type Batcher, QUIET_MS } from './batcher.ts';
import { fetchUrl, needsRequest } from './fetch-url.ts';
import { holdLoss } from './guards/hold-losses.ts';
import { NotFoundProbe } from './guards/not-found-probe.ts';
import { HostClient } from './host-client.ts';
import type { ByteBudget, ByteClaim } from './http/byte-budget.ts';
import type { HttpClient } from './http/http-client.ts';
import type { Renderer } from './render/renderer.ts';
import { isAllowed, type RobotsRules } from './robots/robots.ts';
import { RobotsCache } from './robots-cache.ts';
import { type Politeness, Throttle } from './throttle.ts';

/** After this, a session ends if the fetcher is full, so that other hosts get a turn. */
const TURN_MS = 30_000;
/** For a longer wait the lease is given back. */
const MAX_IDLE_MS = 5000;
const POLL_MS = 40;
/** After so many failures in a row, robots.txt is asked whether the host is still there. */
const RECHECK_AFTER_FAILURES = 8;
/** More seeds on one host are a list of its pages, whose folders have no sitemaps of their own. */
const MAX_SEED_FOLDERS = 20;

/** What the sessions of one fetcher share. */
export interface Fetcher {
  http: HttpClient;
  agent: string;
  batcher: Batcher;
  budget: ByteBudget;
  renderer: Renderer;
  /** No request starts after `stopping`, and those under way end at `stopped`. */
  stopping: AbortSignal;
  stopped: AbortSignal;
  /** Whether the later stages have too many batches waiting, and whether it has as many hosts as it can take. */
  hasBackpressure: boolean;
  isFull: boolean;
  requests: number;
}

/** Fetches one host's due URLs, for as long as it holds the host's lease. */
export class HostSession {
  readonly #fetcher: Fetcher;
  readonly #lease: HostLease;
  readonly #throttle: Throttle;
  readonly #client: HostClient;
  readonly #robots: RobotsCache;
  readonly #probe: NotFoundProbe;
  #leasedUntil = Date.now() + LEASE_MS * 0.75;
  #isLost = false;
  #failures = 0;
  #seeds = 0;
  #error: unknown;
  #wake = (): void => {};

  constructor(fetcher: Fetcher, lease: HostLease) {
    this.#fetcher = fetcher;
    this.#lease = lease;
    this.#throttle = new Throttle(lease.state);
    this.#client = new HostClient(fetcher.http, lease, this.#throttle, fetcher.stopped);
    this.#robots = new RobotsCache(this.#client, fetcher.agent, lease.state);
    this.#probe = new NotFoundProbe(this.#client, lease.state);
  }

  async run(): Promise<void> {
    const refresh = setInterval(() => this.#renew(), LEASE_MS / 4);
    let restMs = 0;
    try {
      restMs = await this.#startRequests();
    } finally {
      while (this.#lease.inProgress) await this.#waitForOutcomes();
      clearInterval(refresh);
      await this.#lease.release(this.#state(), restMs);
    }
    if (this.#error && !this.#fetcher.stopping.aborted) throw this.#error;
  }

  /** Gives how long the host needs no fetcher. */
  async #startRequests(): Promise<number> {
    const fetcher = this.#fetcher;
    const turnEnds = Date.now() + TURN_MS;
    while (!fetcher.stopping.aborted && !this.#isLost && !this.#error) {
      if (fetcher.isFull && Date.now() > turnEnds) break;
      const mustWait = fetcher.hasBackpressure || fetcher.batcher.isBehind || fetcher.budget.isTight;
      if (mustWait || Date.now() > this.#leasedUntil) {
        await this.#rest(POLL_MS);
        continue;
      }
      const task = await this.#lease.peek();
      if (!task && !this.#lease.inProgress) break;
      const waitMs = task ? await this.#tryToStart(task) : 0;
      if (!task) await this.#waitForOutcomes();
      else if (waitMs > MAX_IDLE_MS && Number.isFinite(waitMs) && !this.#robots.isRetrying) return waitMs;
      else if (waitMs) await this.#rest(Math.min(waitMs, 500));
    }
    return 0;
  }

  /** Gives 0 if it made progress, or else how long to wait. */
  async #tryToStart(task: FetchTask): Promise<number> {
    if (!task.pendingVisits.length) return this.#finish(task, { kind: 'fresh' });
    const blockedReason = this.#throttle.blockedReason;
    if (blockedReason) return this.#finish(task, finalOutcome('http-error', blockedReason));
    const robots = this.#robots.check(task);
    if ('outcome' in robots) return this.#finish(task, robots.outcome);
    const politeness = politenessOf(task);
    if ('loadAt' in robots) {
      const waitMs = Math.max(robots.loadAt - Date.now(), this.#throttle.waitMs({ ...politeness, concurrency: 1 }));
      if (waitMs <= 0) await this.#loadRobots(task, politeness);
      return Math.max(waitMs, 0);
    }
    const { rules } = robots;
    this.#client.robotsRules = rules;
    this.#throttle.crawlDelayMs = rules.crawlDelayMs ?? 0;
    if (!isAllowed(rules, task.url)) {
      return this.#finish(task, this.#guard(task, { ...finalOutcome('robots'), removes: true }), rules);
    }
    const isLimited = task.pendingVisits.some(({ run }) => run.settings.maxPages !== undefined);
    if (!isLimited && !needsRequest(task)) return this.#finish(task, { kind: 'fresh' }, rules);
    if (isLimited && (await this.#lease.expectsPlainerUrls(task))) {
      this.#fetcher.batcher.flushSoon(this.#fetcher.requests > 0);
      return POLL_MS;
    }
    const waitMs = this.#throttle.waitMs(politeness);
    if (waitMs) return waitMs;
    if (this.#probe.isDue(task)) {
      this.#throttle.start(politeness);
      await this.#probe.load(task, rules).finally(() => this.#throttle.end(politeness, true));
      return 0;
    }
    const claim = this.#fetcher.budget.claim();
    return this.#finish(task, this.#request(task, politeness, claim), rules, claim);
  }

  async #loadRobots(task: FetchTask, politeness: Politeness): Promise<void> {
    this.#throttle.start(politeness);
    await this.#robots.load(task).finally(() => {
      const robots = this.#robots.check(task);
      if ('rules' in robots) this.#throttle.crawlDelayMs = robots.rules.crawlDelayMs ?? 0;
      this.#throttle.end(politeness, true);
    });
  }

  async #request(task: FetchTask, politeness: Politeness, claim: ByteClaim): Promise<Outcome> {
    let isOver = false;
    const endRequest = (requested: boolean): void => {
      if (isOver) return;
      isOver = true;
      this.#fetcher.requests--;
      this.#throttle.end(politeness, requested);
      this.#wake();
    };
    this.#throttle.start(politeness);
    this.#fetcher.requests++;
    try {
      return await this.#lease.withinPageLimits(task, async () => {
        if (!needsRequest(task)) return { kind: 'fresh' };
        const outcome = await fetchUrl(this.#client, this.#fetcher.renderer, task, claim).finally(() =>
          endRequest(true),
        );
        // A page whose requests were called off is not the page that the site has.
        this.#fetcher.stopped.throwIfAborted();
        return this.#guard(task, this.#trackFailures(task, outcome));
      });
    } catch (error) {
      if (this.#fetcher.stopped.aborted || error instanceof TransientError) throw error;
      // Whatever one URL brings about, the crawl must end.
      return finalOutcome('bad-response', messageOf(error));
    } finally {
      endRequest(false);
    }
  }

  /** Keeps notices out of the index, and stored pages in it. */
  async #guard(task: FetchTask, outcome: Outcome): Promise<Outcome> {
    if (outcome.kind !== 'final') return outcome;
    const isNotFound = await this.#probe.isNotFound(task, outcome);
    const detail = 'HTTP 200, with the page that the site gives for a URL that cannot exist';
    const checked = isNotFound ? { ...finalOutcome('not-found', detail), removes: true } : outcome;
    return holdLoss(this.#lease, task, orTwin(task, checked));
  }

  #trackFailures(task: FetchTask, outcome: Outcome): Outcome {
    const hasFailed = outcome.kind === 'retry' && outcome.attempts !== undefined;
    if (outcome.kind === 'final' && kindOf(outcome.fate) !== 'failed') this.#failures = 0;
    if (hasFailed && ++this.#failures % RECHECK_AFTER_FAILURES === 0) this.#robots.invalidate(task);
    return hasFailed && this.#throttle.isUnavailable ? finalOutcome('http-error', outcome.detail) : outcome;
  }

  #finish(task: FetchTask, outcome: Outcome | Promise<Outcome>, rules?: RobotsRules, claim?: ByteClaim): 0 {
    if (task.pendingVisits.some(({ visit }) => visit.role === 'seed')) this.#seeds++;
    const hostSitemaps = rules && { named: rules.sitemaps, triesFolder: this.#seeds <= MAX_SEED_FOLDERS };
    this.#lease.take();
    Promise.resolve(outcome)
      .then((ended) => this.#fetcher.batcher.add({ task, outcome: ended, hostSitemaps }, claim))
      .catch((error) => {
        this.#error ??= error;
      })
      .finally(() => {
        claim?.release();
        this.#lease.done(task);
        this.#wake();
      });
    return 0;
  }

  /** The host's next URLs may come from pages that wait in the open batch. */
  async #waitForOutcomes(): Promise<void> {
    await this.#rest(this.#fetcher.requests ? QUIET_MS + 2 : 2);
    this.#fetcher.batcher.flushSoon(this.#fetcher.requests > 0);
    if (this.#lease.inProgress) await this.#rest(POLL_MS);
  }

  /** Ends early when a request or a batch does. */
  #rest(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.ceil(ms));
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async #renew(): Promise<void> {
    const askedAt = Date.now();
    const isHeld = await this.#lease.renew(this.#state()).catch(() => undefined);
    // Requests stop a little before the lease would run out, so that two fetchers never overlap.
    if (isHeld) this.#leasedUntil = askedAt + LEASE_MS * 0.75;
    if (isHeld === false) this.#isLost = true;
  }

  #state(): HostState {
    return {
      ...this.#throttle.state,
      ...this.#client.state,
      ...this.#robots.takeChangedState(),
      ...this.#probe.takeChangedState(),
    };
  }
}

/** Of several crawls that want a URL, the gentlest sets the delay and the concurrency. */
function politenessOf({ pendingVisits }: FetchTask): Politeness {
  const delays = pendingVisits.flatMap(({ run }) => run.settings.delay ?? []);
  const delayMs = Math.max(0, ...delays);
  return {
    concurrency: Math.min(...pendingVisits.map(({ run }) => run.settings.concurrency)),
    delayMs: delayMs || delays.length === pendingVisits.length ? delayMs : undefined,
  };
}
