import { LRUCache } from 'lru-cache';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { isLogoutUrl } from '../../../shared/frontier/action-links.ts';
import { type FetchTask, freshSince } from '../../../shared/frontier/fetch-task.ts';
import { describeFate } from '../../../shared/messages/fate.ts';
import { headerValue } from '../../../shared/messages/raw-record.ts';
import type { HostClient } from '../host-client.ts';
import { MAX_PAGE_BYTES } from '../http/download.ts';
import { FetchError } from '../http/fetch-error.ts';
import type { FetchedResponse } from '../http/http-client.ts';
import { isAllowed, type RobotsRules } from '../robots/robots.ts';
import { fetchRobots } from '../robots-cache.ts';

const CACHE_BYTES = 96 * 2 ** 20;
const MAX_ORIGINS = 1000;
const KEEP_MS = 3_600_000;
/** The HTTP client sets these itself, or the cache below must not be split by them. */
const OWN_HEADERS =
  /^(?:host|user-agent|accept-encoding|accept-language|connection|content-length|range|if-.*|sec-ch-.*)$/;
/** They add no text, and a crawl is no visit that a site's owner wants counted. */
const TRACKERS =
  /(?:^|\.)(?:google-analytics\.com|googletagmanager\.com|doubleclick\.net|googlesyndication\.com|mc\.yandex\.\w+|hm\.baidu\.com|connect\.facebook\.net|hotjar\.com|clarity\.ms|plausible\.io|cloudflareinsights\.com)$/;

/** A request that a page may not make. */
export class RefusedError extends CrawldexError {}

/** A script, a style sheet or data that a page asks for. */
export interface Resource {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body: Buffer | undefined;
  /** A script or a style sheet, which is fetched once whatever its headers say. */
  isCode: boolean;
  wantsFresh: boolean;
  /** Calls off a request for data. Other pages may be waiting for the same code. */
  pageEnded: AbortSignal;
}

/** Fetches what pages ask for by the crawler's own rules, and what the pages of a host share only once a run. */
export class Resources {
  readonly #agent: string;
  readonly #robots = new LRUCache<string, ReturnType<typeof fetchRobots>>({ max: MAX_ORIGINS, ttl: KEEP_MS });
  readonly #loading = new Map<string, Promise<FetchedResponse>>();
  readonly #cache = new LRUCache<string, FetchedResponse>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ body }, key) => body.length + key.length + 1000,
    ttl: KEEP_MS,
  });

  constructor(agent: string) {
    this.#agent = agent;
  }

  /** Throws unless a page may request this URL. The address guard has its say when the connection is made. */
  async check(url: URL, task: FetchTask, client: HostClient): Promise<void> {
    if (url.host !== task.url.host && TRACKERS.test(url.hostname)) throw new RefusedError('it only counts visitors');
    if (isLogoutUrl(url)) throw new RefusedError(describeFate('action'));
    if (!isAllowed(await this.#rulesOf(url, task, client), url)) throw new RefusedError(describeFate('robots'));
  }

  async get(resource: Resource, task: FetchTask, client: HostClient): Promise<FetchedResponse> {
    const { url, method, body, isCode, wantsFresh, pageEnded } = resource;
    await this.check(url, task, client);
    const given = Object.entries(resource.headers).map(([name, value]) => [name.toLowerCase(), value]);
    const { cookie, referer, ...headers } = Object.fromEntries(given.filter(([name]) => !OWN_HEADERS.test(name)));
    const options = { method, body, headers: { ...headers, ...(referer && { referer }) }, maxBytes: MAX_PAGE_BYTES };
    const signal = isCode ? undefined : pageEnded;
    const load = (): Promise<FetchedResponse> =>
      client.get(url, task, { ...options, wants: 'resource', signal }, { cookie });
    if (method !== 'GET' || wantsFresh) return load();

    const key = `${freshSince(task)} ${task.url.origin} ${url.href} ${JSON.stringify(headers)}`;
    const known = this.#cache.get(key) ?? this.#loading.get(key);
    if (known) return known;
    const loading = load().finally(() => this.#loading.delete(key));
    if (isCode) this.#loading.set(key, loading);
    const response = await loading;
    if (response.status < 500 && response.status !== 429 && (isCode || isShared(response)))
      this.#cache.set(key, response);
    return response;
  }

  async #rulesOf(url: URL, task: FetchTask, client: HostClient): Promise<RobotsRules> {
    const own = url.origin === task.url.origin && client.robotsRules;
    if (own) return own;
    const key = `${freshSince(task)} ${url.origin}`;
    const loading = this.#robots.get(key) ?? fetchRobots(url, task, client, this.#agent);
    this.#robots.set(key, loading, { noUpdateTTL: true });
    const result = await loading;
    if ('rules' in result) return result;
    if (result.retryable) this.#robots.delete(key);
    throw new FetchError('connection', result.outcome.detail ?? '', result.retryable);
  }
}

/** Whether data, such as a menu, is the same for the next page that asks. */
function isShared({ headers, setCookies }: FetchedResponse): boolean {
  const isPersonal = /no-store|no-cache|private/i.test(headerValue(headers, 'cache-control') ?? '');
  return !isPersonal && setCookies.length === 0 && !/cookie|referer|\*/i.test(headerValue(headers, 'vary') ?? '');
}
