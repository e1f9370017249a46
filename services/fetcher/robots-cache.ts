import { type FetchTask, type FinalOutcome, freshSince } from '../../shared/frontier/fetch-task.ts';
import type { HostState } from '../../shared/frontier/host-store.ts';
import { resolveLink } from '../../shared/frontier/url-key.ts';
import type { HostClient } from './host-client.ts';
import { FetchError } from './http/fetch-error.ts';
import { MAX_ROBOTS_BYTES, parseRobots, type RobotsRules } from './robots/robots.ts';

const KEEP_MS = 24 * 3_600_000;
const MAX_REDIRECTS = 5;
/** The waits before each further try: short for a host that never answered, a minute in all for one that went away. */
const RETRY_MS = [500, 1500];
const OUTAGE_RETRY_MS = [1000, 2000, 4000, 8000, 15_000, 30_000];
const NO_RULES: RobotsRules = { rules: [], crawlDelayMs: null, sitemaps: [] };

interface CachedRobots {
  rules: RobotsRules;
  agent: string;
  fetchedAt: number;
  /** The run that it was fetched for. A later run fetches it again. */
  run: number;
}

interface RobotsFailure {
  tries: number;
  run: number;
  nextTryAt: number;
  /** Set once the tries are used up. */
  outcome?: FinalOutcome;
}

/** One host's robots.txt, for each scheme. Since it is asked for first, it also tells whether the host is there. */
export class RobotsCache {
  readonly #client: HostClient;
  readonly #agent: string;
  readonly #saved = new Map<string, CachedRobots>();
  readonly #failures = new Map<string, RobotsFailure>();
  #unsaved: HostState = {};

  constructor(client: HostClient, agent: string, state: HostState) {
    this.#client = client;
    this.#agent = agent;
    for (const scheme of ['http:', 'https:']) {
      const saved: CachedRobots | null = JSON.parse(state[`robots-${scheme}`] ?? 'null');
      if (saved?.agent === agent) this.#saved.set(scheme, saved);
    }
  }

  /** Whether it is between tries, which the next lease would not know of. */
  get isRetrying(): boolean {
    return [...this.#failures.values()].some(({ outcome }) => !outcome);
  }

  /** What is new since this was last asked, since rules can be long. */
  takeChangedState(): HostState {
    const changed = this.#unsaved;
    this.#unsaved = {};
    return changed;
  }

  /** The rules; or the outcome for every URL, if robots.txt cannot be had; or the time to `load` them at. */
  check(task: FetchTask): { rules: RobotsRules } | { outcome: FinalOutcome } | { loadAt: number } {
    const since = freshSince(task);
    const failure = this.#failures.get(task.url.protocol);
    if (failure && failure.run >= since) {
      return failure.outcome ? { outcome: failure.outcome } : { loadAt: failure.nextTryAt };
    }
    return this.#freshFor(task) ?? { loadAt: 0 };
  }

  /** Asks again before the next request, to learn whether the whole host is down. */
  invalidate(task: FetchTask): void {
    if (this.#failures.has(task.url.protocol)) return;
    this.#failures.set(task.url.protocol, { tries: 0, run: freshSince(task), nextTryAt: 0 });
  }

  async load(task: FetchTask): Promise<void> {
    const scheme = task.url.protocol;
    const run = freshSince(task);
    const result = await fetchRobots(task.url, task, this.#client, this.#agent);
    if ('rules' in result) {
      const saved = { rules: result, agent: this.#agent, fetchedAt: Date.now(), run };
      this.#saved.set(scheme, saved);
      this.#unsaved[`robots-${scheme}`] = JSON.stringify(saved);
      this.#failures.delete(scheme);
      return;
    }
    const earlier = this.#failures.get(scheme);
    const tries = earlier && earlier.run >= run ? earlier.tries : 0;
    const waitMs = result.retryable ? (this.#freshFor(task) ? OUTAGE_RETRY_MS : RETRY_MS)[tries] : undefined;
    const outcome = waitMs === undefined ? result.outcome : undefined;
    this.#failures.set(scheme, { tries: tries + 1, run, nextTryAt: Date.now() + (waitMs ?? 0), outcome });
  }

  #freshFor(task: FetchTask): CachedRobots | undefined {
    const saved = this.#saved.get(task.url.protocol);
    return saved && saved.run >= freshSince(task) && Date.now() - saved.fetchedAt < KEEP_MS ? saved : undefined;
  }
}

/** The rules for the origin of `page`, which is the task's own URL or one that its page asks for. */
export async function fetchRobots(
  page: URL,
  task: FetchTask,
  client: HostClient,
  agent: string,
): Promise<RobotsRules | { outcome: FinalOutcome; retryable: boolean }> {
  let url = new URL('/robots.txt', page);
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    try {
      const limits = { maxBytes: MAX_ROBOTS_BYTES, wants: 'any', truncate: true } as const;
      const { status, body, location } = await client.get(url, task, limits);
      if (status < 300) return parseRobots(body, agent);
      if (status >= 500 || status === 429) {
        return { outcome: { kind: 'final', fate: 'robots-unreachable', detail: `HTTP ${status}` }, retryable: true };
      }
      const target = status < 400 && location ? resolveLink(location, url) : undefined;
      if (!target) break;
      url = target;
    } catch (error) {
      if (!(error instanceof FetchError)) throw error;
      if (error.reason === 'not-a-page') break;
      const isOwn = url.origin === page.origin;
      const detail = isOwn && error.reason !== 'timeout' ? error.message : `${url.href}: ${error.message}`;
      const fate = isOwn ? error.reason : 'robots-unreachable';
      return { outcome: { kind: 'final', fate, detail }, retryable: error.retryable };
    }
  }
  return NO_RULES;
}
