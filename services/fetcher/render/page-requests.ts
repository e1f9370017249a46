import { setMaxListeners } from 'node:events';
import type { WebSocketRoute } from 'playwright-core';
import type { WebSocket } from 'undici';
import { hasMediaExtension } from '../../../shared/content-coding/media.ts';
import { messageOf } from '../../../shared/errors/errors.ts';
import type { FetchTask } from '../../../shared/frontier/fetch-task.ts';
import { rootOf } from '../../../shared/frontier/scope.ts';
import { keyOf, resolveLink, withoutRoute } from '../../../shared/frontier/url-key.ts';
import { type HeaderList, headerValue } from '../../../shared/messages/raw-record.ts';
import type { HostClient } from '../host-client.ts';
import { FetchError } from '../http/fetch-error.ts';
import type { FetchedResponse } from '../http/http-client.ts';
import { RefusedError, type Resource, type Resources } from './resources.ts';
import type { Activity } from './settle.ts';
import { relayWebSocket } from './web-socket.ts';

const MAX_REQUESTS = 1000;
const MAX_BYTES = 128 * 2 ** 20;
/** As many as a browser opens to one host. */
const MAX_AT_ONCE = 6;
/** The script of a worker is `Other`. Frames are left out, since they are crawled as pages of their own. */
const NEEDED_TYPES = new Set(['Script', 'Stylesheet', 'XHR', 'Fetch', 'Preflight', 'Other']);
/** Many APIs, and GraphQL above all, are read by POST. */
const READING_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'POST']);
/** The browser itself then refuses forms, pop-ups, dialogs and downloads. */
const SANDBOX: HeaderList = [['content-security-policy', 'sandbox allow-scripts allow-same-origin']];
/** Lets the tab use a script again without asking, and without compiling it anew. */
const KEEP: HeaderList = [['cache-control', 'max-age=86400']];

interface PausedRequest {
  url: string;
  urlFragment?: string;
  method: string;
  headers: Record<string, string>;
  postDataEntries?: { bytes?: string }[];
}

interface Answer {
  responseCode: number;
  responseHeaders: { name: string; value: string }[];
  body: string;
}

/** Answers the requests of one page while it is rendered. The browser makes none itself. */
export class PageRequests {
  readonly url: URL;
  /** Where a script has sent the browser. */
  redirect: string | undefined;
  /** Why the first script or data that the page asked for was refused, and why the first failed in a way that may pass. */
  refusal: string | undefined;
  failure: string | undefined;
  /** The first such failure of the page's own site. A page can do without most other sites, and without a long poll. */
  ownFailure: string | undefined;
  readonly #task: FetchTask;
  readonly #client: HostClient;
  readonly #resources: Resources;
  readonly #ended = new AbortController();
  readonly #asked = new Set<string>();
  readonly #unanswered = new Set<Resource>();
  readonly #waiting: (() => void)[] = [];
  readonly #response: FetchedResponse;
  #loads = 0;
  #requests = 0;
  #running = 0;
  #bytes = 0;

  constructor(task: FetchTask, response: FetchedResponse, client: HostClient, resources: Resources) {
    this.url = task.url;
    this.#task = task;
    this.#response = response;
    this.#client = client;
    this.#resources = resources;
    setMaxListeners(0, this.#ended.signal);
  }

  /** Undefined to refuse it. */
  async answer(request: PausedRequest, type: string): Promise<Answer | undefined> {
    const url = resolveLink(request.url, this.url);
    if (!url) return undefined;
    if (type === 'Document') return this.#navigate(url, request);
    // It comes from the tab's last page.
    if (this.#loads === 0) return undefined;
    const isPrefetch = Object.keys(request.headers).some((name) => /^(?:sec-)?purpose$/i.test(name));
    const isMedia = type === 'Other' && !/\.(?:m?js|wasm)$/.test(url.pathname) && hasMediaExtension(url);
    if (!NEEDED_TYPES.has(type) || !READING_METHODS.has(request.method) || isPrefetch || isMedia) return undefined;
    const isCode = type === 'Script' || type === 'Stylesheet';
    const response = await this.#fetch(url, request, isCode);
    return response && answerOf(response, isCode && response.status === 200 ? KEEP : []);
  }

  connect(route: WebSocketRoute, activity: Activity): void {
    const url = new URL(route.url().replace(/^ws/, 'http'));
    const open = async (): Promise<WebSocket> => {
      this.#countRequest();
      await this.#resources.check(url, this.#task, this.#client);
      return this.#client.openWebSocket(url, this.#task, route.protocols());
    };
    activity.start(route, url.href);
    relayWebSocket(route, open(), (bytes) => this.#countBytes(bytes), this.#ended.signal).then(() =>
      activity.end(route),
    );
  }

  end(): void {
    for (const { url } of this.#unanswered) this.failure ??= `${url.href}: no answer in time`;
    this.#ended.abort();
  }

  /** The page itself has been fetched already. A page that it leads to is left to the frontier. */
  async #navigate(url: URL, request: PausedRequest): Promise<Answer | undefined> {
    if (this.#loads++ === 0) {
      const setCookies = this.#client.cookiesFor(url);
      return answerOf({ ...this.#response, setCookies }, SANDBOX);
    }
    if (keyOf(url.href) !== withoutRoute(this.#task.key)) {
      this.redirect ??= url.href + (request.urlFragment ?? '');
      return undefined;
    }
    // A page may set a cookie and load itself again, once.
    const response = this.#loads === 2 ? await this.#fetch(url, request, false) : undefined;
    return response?.status === 200 ? answerOf(response, SANDBOX) : undefined;
  }

  async #fetch(url: URL, request: PausedRequest, isCode: boolean): Promise<FetchedResponse | undefined> {
    const { method, headers, postDataEntries } = request;
    const body =
      postDataEntries && Buffer.concat(postDataEntries.map(({ bytes = '' }) => Buffer.from(bytes, 'base64')));
    // A page that asks twice wants news.
    const wantsFresh = !isCode && this.#asked.has(url.href);
    const resource: Resource = { url, method, headers, body, isCode, wantsFresh, pageEnded: this.#ended.signal };
    this.#asked.add(url.href);
    this.#unanswered.add(resource);
    if (this.#running < MAX_AT_ONCE) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      this.#countRequest();
      const response = await this.#resources.get(resource, this.#task, this.#client);
      this.#countBytes(response.body.length);
      if (response.status >= 500 || response.status === 429) this.#noteFailure(url, `HTTP ${response.status}`);
      return response;
    } catch (error) {
      if (this.#ended.signal.aborted) return undefined;
      if (error instanceof FetchError && error.retryable) this.#noteFailure(url, error.message);
      else this.refusal ??= `${url.href}: ${messageOf(error)}`;
      return undefined;
    } finally {
      this.#unanswered.delete(resource);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  #noteFailure(url: URL, cause: string): void {
    const failure = `${url.href}: ${cause}`;
    this.failure ??= failure;
    if (rootOf(url.href, 'domain') === rootOf(this.url.href, 'domain')) this.ownFailure ??= failure;
  }

  #countRequest(): void {
    this.#ended.signal.throwIfAborted();
    if (++this.#requests > MAX_REQUESTS) throw new RefusedError(`over ${MAX_REQUESTS} requests for one page`);
    this.#countBytes(0);
  }

  #countBytes(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > MAX_BYTES) throw new RefusedError(`over ${MAX_BYTES / 2 ** 20} MB for one page`);
  }
}

function answerOf({ status, headers, body, setCookies }: FetchedResponse, added: HeaderList): Answer {
  // These would make the browser leave the page, fetch ahead, save a file or start another process.
  const isDropped = (name: string): boolean =>
    /^(?:refresh|link|content-disposition|cross-origin-opener-policy)$/.test(name) ||
    headerValue(added, name) !== undefined;
  const all = [
    ...headers.filter(([name]) => !isDropped(name)),
    ...added,
    ...setCookies.map((cookie) => ['set-cookie', cookie]),
  ];
  return {
    responseCode: status,
    responseHeaders: all.map(([name, value]) => ({ name, value })),
    body: body.toString('base64'),
  };
}
