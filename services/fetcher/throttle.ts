import type { HostState } from '../../shared/frontier/host-store.ts';

const FIRST_BACKOFF_MS = 500;
const MAX_BACKOFF_MS = { 429: 15_000, 503: 4000 };
/** After so many refusals in a row, waiting longer for a host that names no time would keep the crawl from ending. */
const MAX_REFUSALS = { 429: 10, 503: 10 };
/** A crawl does not wait out a longer pause: it fails the host's URLs, and asks for nothing until then. */
const MAX_PAUSE_MS = 15 * 60_000;
/** So that a mistyped year does not close a host for ever. */
const MAX_ASKED_MS = 86_400_000;
const MAX_SLOWDOWN_MS = 10_000;

export interface Politeness {
  concurrency: number;
  /** Undefined to follow the host's response time. */
  delayMs: number | undefined;
}

/** When the next request to one host may start. */
export class Throttle {
  crawlDelayMs = 0;
  #inFlight = 0;
  /** For each connection that rests, when it may go on. */
  #restingUntil: number[] = [];
  /** A set delay parts the requests of all connections. */
  #spacedUntil = 0;
  #notBefore: number;
  #askedUntil: number;
  #responseMs: number;
  #slowdownMs: number;
  #refusals: number;
  #hasGivenUp = false;

  constructor(state: HostState) {
    this.#notBefore = Number(state.notBefore ?? 0);
    this.#askedUntil = Number(state.askedUntil ?? 0);
    this.#responseMs = Number(state.responseMs ?? 0);
    this.#slowdownMs = Number(state.slowdownMs ?? 0);
    this.#refusals = Number(state.refusals ?? 0);
  }

  get state(): HostState {
    // Whoever takes over from a fetcher that died must assume that its requests ended just now.
    const busyUntil = this.#inFlight ? Date.now() + this.crawlDelayMs : 0;
    return {
      notBefore: String(Math.ceil(Math.max(this.#notBefore, this.#spacedUntil, busyUntil, ...this.#restingUntil))),
      askedUntil: String(this.#askedUntil),
      responseMs: this.#responseMs.toFixed(1),
      slowdownMs: this.#slowdownMs.toFixed(0),
      refusals: String(this.#hasGivenUp ? 0 : this.#refusals),
    };
  }

  /** Why the host gets no more requests for now, if so. */
  get blockedReason(): string | undefined {
    if (this.#hasGivenUp) return 'the host keeps answering 429 Too Many Requests';
    if (this.#askedUntil - Date.now() <= MAX_PAUSE_MS) return undefined;
    return `the host asks for no requests until ${new Date(this.#askedUntil).toISOString()}`;
  }

  /** Whether the host has been unavailable for so long that its URLs get one try each. */
  get isUnavailable(): boolean {
    return this.#refusals > MAX_REFUSALS[503];
  }

  /** 0 if a request may start now; infinite while all connections are busy. */
  waitMs({ concurrency }: Politeness): number {
    const now = Date.now();
    const free = (this.crawlDelayMs ? 1 : concurrency) - this.#inFlight;
    if (free <= 0) return Number.POSITIVE_INFINITY;
    this.#restingUntil = this.#restingUntil.filter((time) => time > now).sort((a, b) => b - a);
    return Math.max(0, Math.max(this.#notBefore, this.#spacedUntil, this.#restingUntil[free - 1] ?? 0) - now);
  }

  start({ delayMs }: Politeness): void {
    this.#inFlight++;
    this.#spacedUntil = delayMs ? endOfRest(delayMs) : 0;
  }

  /** Ends what `start` began. If it made a request, its connection rests. */
  end({ delayMs }: Politeness, requested: boolean): void {
    this.#inFlight--;
    if (!requested) {
      // It started when the delay was over.
      if (!this.#inFlight) this.#spacedUntil = 0;
      return;
    }
    if (delayMs) this.#spacedUntil = endOfRest(delayMs);
    if (this.crawlDelayMs > MAX_PAUSE_MS) this.#askedUntil = Date.now() + Math.min(this.crawlDelayMs, MAX_ASKED_MS);
    if (this.crawlDelayMs) this.#restingUntil.push(endOfRest(Math.min(this.crawlDelayMs, MAX_ASKED_MS)));
    const restMs = Math.max(delayMs ?? this.#responseMs, this.#slowdownMs);
    if (restMs > 0) this.#restingUntil.push(Date.now() + restMs);
  }

  /** Adapts to a response. */
  observe(status: number, responseMs: number, retryAfter: string | undefined): void {
    this.#responseMs = this.#responseMs ? 0.7 * this.#responseMs + 0.3 * responseMs : responseMs;
    if (status !== 429 && status !== 503) {
      this.#refusals = 0;
      this.#slowdownMs = this.#slowdownMs < 5 ? 0 : this.#slowdownMs * 0.9;
      return;
    }
    const now = Date.now();
    // Requests that were on their way together are refused together, which counts once.
    if (now >= this.#notBefore) {
      this.#refusals++;
      if (status === 429) this.#slowdownMs = Math.min(Math.max(1.5 * this.#slowdownMs, 50), MAX_SLOWDOWN_MS);
    }
    const askedMs = retryAfterMs(retryAfter);
    const isOverLimit = this.#refusals > MAX_REFUSALS[status];
    const doubled = FIRST_BACKOFF_MS * 2 ** (this.#refusals - 1);
    const backoffMs = isOverLimit || askedMs ? FIRST_BACKOFF_MS : Math.min(doubled, MAX_BACKOFF_MS[status]);
    if (askedMs) this.#askedUntil = Math.max(this.#askedUntil, now + askedMs);
    this.#notBefore = Math.max(this.#notBefore, now + Math.max(askedMs, backoffMs) + 1);
    this.#hasGivenUp ||= status === 429 && isOverLimit;
  }
}

/** The clock counts whole milliseconds, so one more makes sure that a rest is never short. */
function endOfRest(ms: number): number {
  return Date.now() + ms + 1;
}

function retryAfterMs(header = ''): number {
  const ms = /^\s*\d+(?:\.\d+)?\s*$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? Math.min(Math.ceil(ms), MAX_ASKED_MS) : 0;
}
