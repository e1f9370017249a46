// When a page is ready to be read. Its text decides: some pages' requests never end, and some text comes with no request.

import type { Page, Request } from 'playwright-core';
import { sleep } from '../../../shared/runtime/retry.ts';

const POLL_MS = 20;
const QUIET_MS = 40;
/** For a page that is still empty, has only its menus, or says that it is loading. */
const EMPTY_QUIET_MS = 2000;
/** A page with text is read after this, however busy it is. */
const MAX_BUSY_MS = 10_000;
/** A path that is asked for again so long after the text last changed is being polled. */
const POLLING_AFTER_MS = 1000;
/** So many repeats are not yet polling: an app calls a request off and makes it anew, or sends all queries to one path. */
const MAX_REPEATS = 2;
/** The browser never reports the end of a response whose body the page does not read. */
const UNREAD_BODY_MS = 500;

/** What `poll` in page-script.js gives. */
export interface PageState {
  /** Changes with the text and the links. */
  signature: number;
  isEmpty: boolean;
  /** It is still being parsed, or has just run timers. */
  isBusy: boolean;
}

/** The requests that may yet change a page's text. */
export class Activity {
  /** When the text last changed, and when that or anything else last happened. */
  changedAt = 0;
  activeAt = 0;
  readonly #pending = new Map<object, string>();
  readonly #seen = new Set<string>();
  readonly #repeats = new Map<string, number>();
  /** Paths that a page of this tab has polled, whose repeats no later page waits for. */
  readonly #polled = new Set<string>();
  /** Paths whose answers an earlier page of this tab waited for in vain, such as a long poll's. */
  readonly #endless = new Set<string>();

  constructor(page: Page) {
    const end = (request: Request): void => this.end(request);
    page.on('request', (request) => this.start(request, request.url(), request.postData() ?? ''));
    page.on('response', (response) => setTimeout(end, UNREAD_BODY_MS, response.request()).unref());
    page.on('requestfinished', end).on('requestfailed', end);
  }

  get isIdle(): boolean {
    return this.#pending.size === 0;
  }

  clear(): void {
    this.#pending.clear();
    this.#seen.clear();
    this.#repeats.clear();
    this.changedAt = this.activeAt = Date.now();
  }

  start(request: object, url: string, body = ''): void {
    const [path] = url.split('?', 1);
    const whole = `${url} ${body}`;
    const isRepeat = this.#seen.has(Date.now() - this.changedAt > POLLING_AFTER_MS ? path : whole);
    this.#seen.add(path).add(whole);
    const repeats = (this.#repeats.get(path) ?? 0) + Number(isRepeat);
    this.#repeats.set(path, repeats);
    if (repeats > MAX_REPEATS) this.#polled.add(path);
    const isPoll = isRepeat && this.#polled.has(path);
    if (!isPoll && !this.#endless.has(path)) this.#pending.set(request, path);
  }

  end(request: object): void {
    if (this.#pending.delete(request)) this.activeAt = Date.now();
  }

  /** Later pages do not wait for what has been pending since the text last changed. */
  giveUp(): void {
    if (Date.now() - this.activeAt > MAX_BUSY_MS / 2)
      for (const path of this.#pending.values()) this.#endless.add(path);
  }
}

/** Waits until the text has settled, a script has sent the browser elsewhere, or the time `by` has come. */
export async function settle(
  poll: (isIdle: boolean) => Promise<PageState | undefined>,
  activity: Activity,
  page: { redirect: string | undefined },
  by: number,
): Promise<void> {
  let [signature, emptyAt] = [Number.NaN, Date.now()];
  while (page.redirect === undefined && Date.now() < by) {
    await sleep(POLL_MS);
    const wasQuiet = activity.isIdle && Date.now() - activity.activeAt >= QUIET_MS;
    const state = (await poll(wasQuiet)) ?? { signature, isEmpty: true, isBusy: true };
    const now = Date.now();
    if (state.signature !== signature) activity.changedAt = activity.activeAt = now;
    signature = state.signature;
    if (state.isEmpty) emptyAt = now;
    else if (now - emptyAt > MAX_BUSY_MS) return activity.giveUp();
    const isQuiet = wasQuiet && activity.isIdle && !state.isBusy;
    if (isQuiet && now - activity.activeAt >= (state.isEmpty ? EMPTY_QUIET_MS : QUIET_MS)) return;
  }
}
