import { type FetchTask, freshSince, timeoutMsOf } from '../../shared/frontier/fetch-task.ts';
import type { HostLease } from '../../shared/frontier/host-lease.ts';
import type { HostState } from '../../shared/frontier/host-store.ts';
import { headerValue } from '../../shared/messages/raw-record.ts';
import { cookiesToKeep } from './guards/cookie-policy.ts';
import { LoginWatch } from './guards/login-watch.ts';
import { HostCookies } from './http/cookies.ts';
import type { FetchedResponse, GetOptions, HttpClient } from './http/http-client.ts';
import type { Throttle } from './throttle.ts';

/** Sends the requests of one leased host: it keeps the host's cookies, and tells its throttle of each response. */
export class HostClient {
  /** Only if the config has a login for the host. */
  readonly loginWatch: LoginWatch | undefined;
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

  async get(
    url: URL,
    task: FetchTask,
    options: Pick<GetOptions, 'maxBytes' | 'wants' | 'headers' | 'truncate' | 'claim'>,
    session: 'own' | 'none' = 'own',
  ): Promise<FetchedResponse> {
    const isOwn = url.host === this.#lease.host;
    if (freshSince(task) > this.#cookiesSince) {
      this.#cookies = new HostCookies();
      this.#cookiesSince = freshSince(task);
    }
    const settings = task.pendingVisits.map(({ run }) => run.settings);
    const allowPrivate = settings.some((one) => one.allowPrivate) || (await this.#isNamedBySeed(url.host));
    const timeoutMs = timeoutMsOf(task);
    const cookies = isOwn && session === 'own' ? this.#cookies : undefined;
    const response = await this.#http.get(url, { ...options, timeoutMs, allowPrivate, cookies, signal: this.#signal });
    cookies?.accept(url, cookiesToKeep(task, response));
    if (isOwn)
      this.#throttle.observe(response.status, response.responseMs, headerValue(response.headers, 'retry-after'));
    return response;
  }

  /** A seed may come to name the host while it is leased. */
  async #isNamedBySeed(host: string): Promise<boolean> {
    if (host !== this.#lease.host) return this.#lease.isSeedHost(host);
    this.#isSeedHost ||= await this.#lease.isSeedHost(host);
    return this.#isSeedHost;
  }
}
