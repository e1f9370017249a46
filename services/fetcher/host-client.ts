import type { WebSocket } from 'undici';
import { type FetchTask, freshSince, timeoutMsOf } from '../../shared/frontier/fetch-task.ts';
import type { HostLease } from '../../shared/frontier/host-lease.ts';
import type { HostState } from '../../shared/frontier/host-store.ts';
import { rootOf } from '../../shared/frontier/scope.ts';
import { headerValue } from '../../shared/messages/raw-record.ts';
import { cookiesToKeep } from './guards/cookie-policy.ts';
import { LoginWatch } from './guards/login-watch.ts';
import { HostCookies } from './http/cookies.ts';
import { MAX_PAGE_BYTES } from './http/download.ts';
import { FetchError } from './http/fetch-error.ts';
import type { FetchedResponse, GetOptions, HttpClient } from './http/http-client.ts';
import type { RobotsRules } from './robots/robots.ts';
import type { Throttle } from './throttle.ts';

type RequestOptions = Omit<GetOptions, 'allowPrivate' | 'timeoutMs' | 'cookies'>;

/** Which cookies a request has: the host's, none, or those that a browser has chosen for it. */
type Session = 'own' | 'none' | { cookie: string | undefined };

/** Sends the requests of one leased host: it keeps the host's cookies, and tells its throttle of each response. */
export class HostClient {
  /** Only if the config has a login for the host. */
  readonly loginWatch: LoginWatch | undefined;
  /** The host's robots.txt, as the latest request was checked against it. */
  robotsRules: RobotsRules | undefined;
  readonly #http: HttpClient;
  readonly #lease: HostLease;
  readonly #throttle: Throttle;
  readonly #signal: AbortSignal;
  #isSeedHost: boolean;
  #cookies: HostCookies;
  #cookiesSince: number;

  constructor(http: HttpClient, lease: HostLease, throttle: Throttle, signal: AbortSignal) {
    const { state } = lease;
    this.loginWatch = http.hasLogin(lease.host) ? new LoginWatch() : undefined;
    this.#http = http;
    this.#lease = lease;
    this.#throttle = throttle;
    this.#signal = signal;
    this.#isSeedHost = state.named === '1';
    this.#cookies = new HostCookies(state.cookies || undefined);
    this.#cookiesSince = Number(state.cookiesSince ?? 0);
  }

  get state(): HostState {
    return { cookies: this.#cookies.save() ?? '', cookiesSince: String(this.#cookiesSince) };
  }

  async get(url: URL, task: FetchTask, options: RequestOptions, session: Session = 'own'): Promise<FetchedResponse> {
    const isOwn = url.host === this.#lease.host;
    if (freshSince(task) > this.#cookiesSince) {
      this.#cookies = new HostCookies();
      this.#cookiesSince = freshSince(task);
    }
    const jar = isOwn && session === 'own' ? this.#cookies : undefined;
    const cookies = typeof session === 'object' ? { headerFor: () => session.cookie ?? '' } : jar;
    const access = await this.#accessTo(url, task, options.method === 'POST');
    const signal = options.signal ? AbortSignal.any([this.#signal, options.signal]) : this.#signal;
    const response = await this.#http.get(url, { ...options, ...access, cookies, signal });
    jar?.accept(url, cookiesToKeep(task, response));
    if (isOwn)
      this.#throttle.observe(response.status, response.responseMs, headerValue(response.headers, 'retry-after'));
    return response;
  }

  async openWebSocket(url: URL, task: FetchTask, protocols: string[]): Promise<WebSocket> {
    return this.#http.openWebSocket(url, protocols, {
      ...(await this.#accessTo(url, task, true)),
      maxBytes: MAX_PAGE_BYTES,
      wants: 'resource',
      headers: { origin: task.url.origin },
      cookies: url.host === this.#lease.host ? this.#cookies : undefined,
    });
  }

  /** The host's cookies for a URL, as Set-Cookie headers that hand them to a browser. */
  cookiesFor(url: URL): string[] {
    const pairs = this.#cookies.headerFor(url).split('; ');
    return pairs.filter(Boolean).map((pair) => `${pair}; Path=/${url.protocol === 'https:' ? '; Secure' : ''}`);
  }

  /** A page may send data to another site, but without the login or the private access that was given for that site. */
  async #accessTo(
    url: URL,
    task: FetchTask,
    sendsData: boolean,
  ): Promise<Pick<GetOptions, 'allowPrivate' | 'timeoutMs'>> {
    const isForeign = sendsData && rootOf(url.href, 'domain') !== rootOf(task.url.href, 'domain');
    if (isForeign && this.#http.hasLogin(url.host))
      throw new FetchError('connection', "it would use another site's login", false);
    const isAllowedAnywhere = task.pendingVisits.some(({ run }) => run.settings.allowPrivate);
    // The operator's seeds open no private host to an assistant's crawl, except for robots.txt, which all crawls share.
    const mayUseSeedAccess =
      url.pathname === '/robots.txt' || !task.pendingVisits.every(({ run }) => run.settings.isUntrusted);
    const allowPrivate = isAllowedAnywhere || (mayUseSeedAccess && !isForeign && (await this.#isNamedBySeed(url.host)));
    return { allowPrivate, timeoutMs: timeoutMsOf(task) };
  }

  /** A seed may come to name the host while it is leased. */
  async #isNamedBySeed(host: string): Promise<boolean> {
    if (host !== this.#lease.host) return this.#lease.isSeedHost(host);
    this.#isSeedHost ||= await this.#lease.isSeedHost(host);
    return this.#isSeedHost;
  }
}
