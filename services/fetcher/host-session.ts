import { messageOf, TransientError } from '../../shared/errors/errors.ts';
import type { Sighting } from '../../shared/frontier/admission.ts';
import { type HostMemory, LEASE_MS, type Lease } from '../../shared/frontier/hosts.ts';
import { kindOf } from '../../shared/messages/fate.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { type Batcher, QUIET_MS } from './batcher.ts';
import { answer, fetchUrl, needsRequest } from './fetch-url.ts';
import { HostClient } from './host-client.ts';
import { HostQueue } from './host-queue.ts';
import type { HttpClient } from './http/http-client.ts';
import { type Manners, Pace } from './pace.ts';
import { withinPageLimits } from './page-limits.ts';
import { isAllowed, type RobotsRules } from './robots/robots.ts';
import { RobotsGate } from './robots-gate.ts';
import { redirectOf } from './settle.ts';
import { sitemapsOfHost } from './sitemap-links.ts';
import type { Outcome, Task } from './task.ts';

/** After this, a host gives up its place if others wait for one. */
const TURN_MS = 30_000;
/** For a longer wait the lease is given back. */
const MAX_IDLE_MS = 5000;
const POLL_MS = 40;
/** After so many failures in a row, robots.txt is asked whether the host is still there. */
const DOUBT_AFTER = 8;
/** More seeds on one host are a list of its pages, whose folders have no sitemaps of their own. */
const MAX_SEED_FOLDERS = 20;

/** What the sessions of one fetcher share. */
export interface Fetcher {
  pipeline: Pipeline;
  http: HttpClient;
  agent: string;
  batcher: Batcher;
  /** No request starts after `stopping`, and those under way end at `stopped`. */
  stopping: AbortSignal;
  stopped: AbortSignal;
  /** Whether the later stages have too much to do. */
  isHeldBack: boolean;
  isCrowded: boolean;
  requests: number;
}

/** Fetches one host's due URLs, for as long as it holds the host's lease. */
export class HostSession {
  readonly #fetcher: Fetcher;
  readonly #lease: Lease;
  readonly #queue: HostQueue;
  readonly #pace: Pace;
  readonly #client: HostClient;
  readonly #robots: RobotsGate;
  #leasedUntil = Date.now() + LEASE_MS * 0.75;
  #isLost = false;
  #failures = 0;
  #seeds = 0;
  #error: unknown;
  #wake = (): void => {};

  constructor(fetcher: Fetcher, host: string, lease: Lease) {
    this.#fetcher = fetcher;
    this.#lease = lease;
    this.#queue = new HostQueue(fetcher.pipeline, host);
    this.#pace = new Pace(lease.memory);
    this.#client = new HostClient(
      fetcher.http,
      fetcher.pipeline.hosts,
      host,
      lease.memory,
      this.#pace,
      fetcher.stopped,
    );
    this.#robots = new RobotsGate(this.#client, fetcher.agent, lease.memory);
  }

  async run(): Promise<void> {
    const renewal = setInterval(() => this.#renew(), LEASE_MS / 4);
    let restMs = 0;
    try {
      restMs = await this.#startRequests();
    } finally {
      while (this.#queue.unsettled) await this.#waitForOutcomes();
      clearInterval(renewal);
      await this.#lease.release(this.#learned(), restMs);
    }
    if (this.#error && !this.#fetcher.stopping.aborted) throw this.#error;
  }

  /** Gives how long the host needs no fetcher. */
  async #startRequests(): Promise<number> {
    const fetcher = this.#fetcher;
    const turnEnds = Date.now() + TURN_MS;
    while (!fetcher.stopping.aborted && !this.#isLost && !this.#error) {
      if (fetcher.isCrowded && Date.now() > turnEnds) break;
      if (fetcher.isHeldBack || fetcher.batcher.isBehind || Date.now() > this.#leasedUntil) {
        await this.#rest(POLL_MS);
        continue;
      }
      const task = await this.#queue.peek();
      if (!task && !this.#queue.unsettled) break;
      const waitMs = task ? await this.#tryToStart(task) : 0;
      if (!task) await this.#waitForOutcomes();
      else if (waitMs > MAX_IDLE_MS && Number.isFinite(waitMs) && !this.#robots.isTrying) return waitMs;
      else if (waitMs) await this.#rest(Math.min(waitMs, 500));
    }
    return 0;
  }

  /** Gives 0 if it got on, or else how long to wait. */
  async #tryToStart(task: Task): Promise<number> {
    if (!task.askers.length) return this.#finish(task, { kind: 'known' });
    const closedBecause = this.#pace.closedBecause;
    if (closedBecause) return this.#finish(task, answer('http-error', closedBecause));
    const gate = this.#robots.check(task);
    if ('answer' in gate) return this.#finish(task, gate.answer);
    const manners = mannersOf(task);
    if ('loadAt' in gate) {
      const waitMs = Math.max(gate.loadAt - Date.now(), this.#pace.waitMs({ ...manners, concurrency: 1 }));
      if (waitMs <= 0) await this.#loadRobots(task, manners);
      return Math.max(waitMs, 0);
    }
    const { rules } = gate;
    this.#pace.crawlDelayMs = rules.crawlDelayMs ?? 0;
    if (!isAllowed(rules, task.url)) return this.#finish(task, { ...answer('robots'), removes: true }, rules);
    const isLimited = task.askers.some(({ run }) => run.settings.maxPages !== undefined);
    if (!isLimited && !needsRequest(task)) return this.#finish(task, { kind: 'known' }, rules);
    const waitMs = this.#pace.waitMs(manners);
    if (waitMs) return waitMs;
    return this.#finish(task, this.#request(task, manners), rules);
  }

  async #loadRobots(task: Task, manners: Manners): Promise<void> {
    this.#pace.start(manners);
    await this.#robots.load(task).finally(() => {
      const gate = this.#robots.check(task);
      if ('rules' in gate) this.#pace.crawlDelayMs = gate.rules.crawlDelayMs ?? 0;
      this.#pace.end(manners, true);
    });
  }

  async #request(task: Task, manners: Manners): Promise<Outcome> {
    let requested = false;
    this.#pace.start(manners);
    this.#fetcher.requests++;
    try {
      return await withinPageLimits(this.#fetcher.pipeline.budget, task, async () => {
        requested = needsRequest(task);
        return requested ? this.#judge(task, await fetchUrl(this.#client, task)) : { kind: 'known' };
      });
    } catch (error) {
      if (this.#fetcher.stopped.aborted || error instanceof TransientError) throw error;
      // Whatever one URL brings about, the crawl must end.
      return answer('bad-response', messageOf(error));
    } finally {
      this.#fetcher.requests--;
      this.#pace.end(manners, requested);
      this.#wake();
    }
  }

  #judge(task: Task, outcome: Outcome): Outcome {
    const hasFailed = outcome.kind === 'retry' && outcome.attempts !== undefined;
    if (outcome.kind === 'answer' && kindOf(outcome.fate) !== 'failed') this.#failures = 0;
    if (hasFailed && ++this.#failures % DOUBT_AFTER === 0) this.#robots.doubt(task);
    return hasFailed && this.#pace.isWornOut ? answer('http-error', outcome.detail) : outcome;
  }

  #finish(task: Task, outcome: Outcome | Promise<Outcome>, rules?: RobotsRules): 0 {
    if (task.askers.some(({ visit }) => visit.role === 'seed')) this.#seeds++;
    const triesFolder = this.#seeds <= MAX_SEED_FOLDERS;
    const sitemapsOf = (ended: Outcome): Sighting[] =>
      rules && ended.kind !== 'retry' && !redirectOf(task, ended)
        ? sitemapsOfHost(task, rules.sitemaps, triesFolder)
        : [];
    this.#queue.take();
    Promise.resolve(outcome)
      .then((ended) => this.#fetcher.batcher.add(task, ended, sitemapsOf(ended)))
      .catch((error) => {
        this.#error ??= error;
      })
      .finally(() => {
        this.#queue.done(task);
        this.#wake();
      });
    return 0;
  }

  /** The host's next URLs may come from pages that wait in the open batch. */
  async #waitForOutcomes(): Promise<void> {
    await this.#rest(this.#fetcher.requests ? QUIET_MS + 2 : 2);
    this.#fetcher.batcher.hurry(this.#fetcher.requests > 0);
    if (this.#queue.unsettled) await this.#rest(POLL_MS);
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
    const isHeld = await this.#lease.renew(this.#learned()).catch(() => undefined);
    // Requests stop a little before the lease would run out, so that two fetchers never overlap.
    if (isHeld) this.#leasedUntil = askedAt + LEASE_MS * 0.75;
    if (isHeld === false) this.#isLost = true;
  }

  #learned(): HostMemory {
    return { ...this.#pace.learned, ...this.#client.learned, ...this.#robots.takeLearned() };
  }
}

/** Of several crawls that want a URL, the gentlest sets the pace. */
function mannersOf({ askers }: Task): Manners {
  const delays = askers.flatMap(({ run }) => run.settings.delay ?? []);
  const delayMs = Math.max(0, ...delays);
  return {
    concurrency: Math.min(...askers.map(({ run }) => run.settings.concurrency)),
    delayMs: delayMs || delays.length === askers.length ? delayMs : undefined,
  };
}
