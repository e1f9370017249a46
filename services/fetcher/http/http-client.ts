import { setMaxListeners } from 'node:events';
import type { LookupFunction } from 'node:net';
import type { Dispatcher, WebSocket } from 'undici';
import type { HeaderList } from '../../../shared/messages/raw-record.ts';
import { formatHead } from '../../../shared/warc/fields.ts';
import { Connection, IdleConnections, MalformedResponseError, type Request, undici } from './connection.ts';
import type { HostCookies } from './cookies.ts';
import { Deadline } from './deadline.ts';
import { dial, type Route } from './dial.ts';
import { type BodyRules, Download } from './download.ts';
import { FetchError, toFetchError } from './fetch-error.ts';
import { exchangeLeniently } from './lenient-exchange.ts';
import { locationOf } from './location.ts';
import { NameResolver } from './name-resolver.ts';
import { proxyFor, proxyRefusal } from './proxies.ts';
import { defaultHeaders, type Headers, type HostAccess, hostHeaders, sendableHeaders } from './request-headers.ts';
import { requestTarget } from './request-target.ts';

const MAX_LENIENT_ORIGINS = 10_000;

export interface HttpClientOptions {
  userAgent: string;
  /** By `URL.host`. */
  hosts?: Record<string, HostAccess>;
  /** Where proxies are named; the process's own by default. */
  env?: NodeJS.ProcessEnv;
  lookup?: LookupFunction;
}

export interface GetOptions extends BodyRules {
  /** For the whole response, from the look-up of the name on. */
  timeoutMs: number;
  allowPrivate: boolean;
  /** Only a rendered page's requests have another method than GET, or a body. */
  method?: string;
  body?: Buffer;
  headers?: Headers;
  /** They are sent. What the response sets is the caller's to keep. */
  cookies?: Pick<HostCookies, 'headerFor'>;
  /** Its reason is thrown as it is. */
  signal?: AbortSignal;
}

export interface FetchedResponse {
  status: number;
  /** Without cookies and codings. A Content-Type that the body belies is corrected. */
  headers: HeaderList;
  /** Decoded; empty unless the status is 2xx. */
  body: Buffer;
  /** A redirect's Location, else the URL in a Refresh header. It may be relative. */
  location: string | undefined;
  setCookies: string[];
  /** From sending the request to the last byte. */
  responseMs: number;
}

interface Transfer {
  route: Route;
  request: Request;
  deadline: Deadline;
  download: Download;
  sentAt: number;
}

/** Fetches one URL at a time for any number of callers, and follows no redirect. */
export class HttpClient {
  readonly #defaultHeaders: Headers;
  readonly #hostHeaders: Map<string, Headers>;
  readonly #env: NodeJS.ProcessEnv;
  readonly #lookup: LookupFunction;
  readonly #names = new NameResolver();
  readonly #idle = new IdleConnections();
  readonly #running = new Set<Deadline>();
  /** Those whose heads undici refuses, so that they are not asked for everything twice. */
  readonly #lenientOrigins = new Set<string>();

  constructor({ userAgent, hosts = {}, env = process.env, lookup }: HttpClientOptions) {
    this.#defaultHeaders = defaultHeaders(userAgent);
    this.#hostHeaders = new Map(
      Object.entries(hosts).map(([host, access]) => [host.toLowerCase(), hostHeaders(host, access)]),
    );
    this.#env = { ...env };
    this.#lookup = lookup ?? this.#names.lookup;
  }

  /** Throws a FetchError when there is no response to give. */
  async get(url: URL, options: GetOptions): Promise<FetchedResponse> {
    const { signal } = options;
    signal?.throwIfAborted();
    const transfer = this.#prepare(url, options);
    const { deadline, download } = transfer;
    const abort = (): void => deadline.end(new FetchError('connection', 'the request was called off', false));
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener('abort', abort);
    this.#running.add(deadline);
    const failure = await this.#run(transfer).then(() => undefined, toFetchError);
    const responseMs = performance.now() - transfer.sentAt;
    this.#running.delete(deadline);
    signal?.removeEventListener('abort', abort);
    deadline.clear();
    signal?.throwIfAborted();

    const { status } = download;
    const setCookies = download.headers.flatMap(([name, value]) => (name === 'set-cookie' ? value : []));
    const { headers, body } = await download.finish(failure);
    if (status === 407 && transfer.route.proxy) throw proxyRefusal(status);
    return { status, headers, body, location: locationOf(status, headers), setCookies, responseMs };
  }

  /** `url` has the scheme of the handshake, http or https. The socket goes by the same route and rules as a request. */
  async openWebSocket(url: URL, protocols: string[], options: GetOptions): Promise<WebSocket> {
    const { route, request, deadline } = this.#prepare(url, options);
    const connection = new Connection(await dial(route, this.#lookup, deadline).finally(() => deadline.clear()));
    // A server that never ends its side must not keep the process alive.
    connection.socket.unref();
    const dispatcher: Dispatcher = connection.dispatcher.compose(
      (dispatch) => (asked, handler) =>
        dispatch({ ...asked, path: request.path, headers: { ...asked.headers, ...request.headers } }, handler),
    );
    return new undici.WebSocket(url, { protocols, dispatcher });
  }

  /** Whether the config has a login for a host. */
  hasLogin(host: string): boolean {
    return Object.keys(this.#hostHeaders.get(host) ?? {}).some((name) => /auth|cookie|token|key|secret/.test(name));
  }

  /** Closes every connection. Requests that are under way fail. */
  async close(): Promise<void> {
    for (const deadline of this.#running) deadline.end(new FetchError('connection', 'the client was closed'));
    this.#idle.trim(0);
    this.#names.close();
  }

  #prepare(url: URL, options: GetOptions): Transfer {
    if (url.protocol !== 'http:' && url.protocol !== 'https:') {
      throw new FetchError('not-a-page', `${url.protocol} URLs are not fetched`);
    }
    const proxy = proxyFor(url, this.#env);
    const headers: Headers = {
      host: url.host,
      ...this.#defaultHeaders,
      ...(options.headers && sendableHeaders(options.headers)),
      ...this.#hostHeaders.get(url.host),
    };
    const cookie = options.cookies?.headerFor(url);
    if (cookie) headers.cookie = headers.cookie ? `${headers.cookie}; ${cookie}` : cookie;
    let path = requestTarget(url);
    if (proxy && url.protocol === 'http:') {
      path = url.origin + path;
      if (proxy.authorization) headers['proxy-authorization'] = proxy.authorization;
    }
    const deadline = new Deadline(options.timeoutMs);
    const download = new Download(options, (error) => deadline.end(error));
    const request = { method: options.method ?? 'GET', path, headers, body: options.body };
    return { route: { url, allowPrivate: options.allowPrivate, proxy }, request, deadline, download, sentAt: 0 };
  }

  async #run(transfer: Transfer): Promise<void> {
    const { route, request, deadline, download } = transfer;
    const { origin } = route.url;
    if (request.method !== 'GET') return this.#runKeptAlive(transfer);
    if (!this.#lenientOrigins.has(origin)) {
      try {
        return await this.#runKeptAlive(transfer);
      } catch (error) {
        if (!(error instanceof MalformedResponseError)) throw error;
        if (this.#lenientOrigins.size >= MAX_LENIENT_ORIGINS) this.#lenientOrigins.clear();
        this.#lenientOrigins.add(origin);
      }
    }
    const socket = await dial(route, this.#lookup, deadline);
    const head = formatHead(
      `GET ${request.path} HTTP/1.1`,
      Object.entries({ ...request.headers, connection: 'close' }),
    );
    transfer.sentAt = performance.now();
    await deadline.race(exchangeLeniently(socket, head, download), socket);
    socket.destroy();
  }

  async #runKeptAlive(transfer: Transfer): Promise<void> {
    const { route, request, deadline, download } = transfer;
    const key = `${route.allowPrivate} ${route.url.origin}`;
    const runOn = async (connection: Connection): Promise<void> => {
      transfer.sentAt = performance.now();
      await deadline.race(connection.exchange(request, download), connection.socket);
      this.#idle.put(key, connection);
    };
    const idle = this.#idle.take(key);
    if (idle) {
      try {
        return await runOn(idle);
      } catch (error) {
        // Otherwise the server had closed the connection, or had left bytes of the last response on it.
        if (download.status !== 0 || deadline.hasEnded) throw error;
      }
    }
    return runOn(new Connection(await dial(route, this.#lookup, deadline)));
  }
}
