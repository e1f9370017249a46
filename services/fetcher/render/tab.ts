import { readFileSync } from 'node:fs';
import type { Browser, CDPSession, Page } from 'playwright-core';
import { Deadline } from '../http/deadline.ts';
import type { PageRequests } from './page-requests.ts';
import { Activity, type PageState, settle } from './settle.ts';

const PAGE_SCRIPT = readFileSync(new URL('../assets/page-script.js', import.meta.url), 'utf8');
/** Wide enough for a site's full menu, and tall enough for much that loads only when it comes into view. */
const VIEWPORT = { width: 1280, height: 2000 };
const RESET_MS = 3000;
/** The rest of the time is for reading a page that has not settled. */
const SETTLE_SHARE = 0.8;

/** What a page came to once its scripts had run. */
export interface Rendering {
  html: string;
  /** Where its scripts sent the browser, or the plain route if its own only names a place on the page. */
  redirect: string | undefined;
}

/** A tab with cookies and storage of its own, which renders one page after another. */
export class Tab {
  readonly #page: Page;
  readonly #session: CDPSession;
  readonly #activity: Activity;
  #current: { requests: PageRequests; deadline: Deadline } | undefined;
  #origin = '';
  #isBroken = false;

  static async open(browser: Browser, userAgent: string): Promise<Tab> {
    const context = await browser.newContext({
      userAgent,
      viewport: VIEWPORT,
      serviceWorkers: 'block',
      acceptDownloads: false,
    });
    const page = await context.newPage();
    const session = await context.newCDPSession(page);
    const tab = new Tab(page, session, (await session.send('Page.getFrameTree')).frameTree.frame.id);
    await Promise.all([
      page.addInitScript(PAGE_SCRIPT),
      page.routeWebSocket(/./, (route) =>
        tab.#current ? tab.#current.requests.connect(route, tab.#activity) : route.close(),
      ),
      // Unlike Playwright's routes, this pauses each hop of a redirect, and leaves the browser's memory cache on.
      session.send('Fetch.enable'),
    ]);
    return tab;
  }

  constructor(page: Page, session: CDPSession, frameId: string) {
    this.#page = page;
    this.#session = session;
    this.#activity = new Activity(page);
    page.on('crash', () => this.#break('its page crashed or ran out of memory'));
    page.on('close', () => this.#break('the browser ended'));
    session.on('Fetch.requestPaused', async ({ requestId, request, resourceType, frameId: frame }) => {
      const type = resourceType === 'Document' && frame !== frameId ? 'Frame' : resourceType;
      const answer = await this.#current?.requests.answer(request, type);
      const sent = answer
        ? session.send('Fetch.fulfillRequest', { requestId, ...answer })
        : session.send('Fetch.failRequest', { requestId, errorReason: 'Aborted' });
      // The page may have called the request off meanwhile.
      sent.catch(() => {});
    });
  }

  get isUsable(): boolean {
    return !this.#isBroken;
  }

  /** Throws a `FetchError` if the time runs out, and another error if the page or the browser dies. */
  async render(requests: PageRequests, timeoutMs: number): Promise<Rendering> {
    const deadline = new Deadline(timeoutMs);
    const settleBy = Date.now() + SETTLE_SHARE * timeoutMs;
    this.#current = { requests, deadline };
    this.#activity.clear();
    const call = async <Value>(code: string): Promise<Value> => {
      const asked = this.#session.send('Runtime.evaluate', { expression: `__crawldex.${code}`, returnByValue: true });
      return (await deadline.race(asked)).result.value;
    };
    try {
      await deadline.race(this.#load(requests.url));
      await settle((isIdle) => call<PageState | undefined>(`poll(${isIdle})`), this.#activity, requests, settleBy);
      const read = await call<{ html: string; plainRoute?: string } | undefined>('read()');
      if (typeof read?.html !== 'string') throw new Error('its page could not be read');
      return { html: read.html, redirect: requests.redirect ?? read.plainRoute };
    } catch (error) {
      this.close();
      throw error;
    } finally {
      this.#current = undefined;
      deadline.clear();
      requests.end();
    }
  }

  /** Ends the page's scripts and forgets what they stored, so that no page depends on the one before. False if that fails. */
  async reset(): Promise<boolean> {
    if (this.#page.workers().length > 0) this.close();
    if (this.#isBroken) return false;
    const deadline = new Deadline(RESET_MS);
    const clear = async (): Promise<void> => {
      await this.#session.send('Runtime.evaluate', { expression: '__crawldex.stop()' });
      const storageTypes = 'cookies,local_storage,indexeddb';
      await this.#session.send('Storage.clearDataForOrigin', { origin: this.#origin, storageTypes });
    };
    await deadline.race(clear()).catch(() => this.close());
    deadline.clear();
    return !this.#isBroken;
  }

  close(): void {
    this.#break('the browser ended');
  }

  /** Reloading under a new address keeps the tab's process and its compiled scripts, and gives a route a fresh start too. */
  async #load({ href, origin }: URL): Promise<void> {
    const options = { waitUntil: 'commit', timeout: 0 } as const;
    const isFirst = this.#origin !== origin;
    this.#origin = origin;
    if (isFirst) return void (await this.#page.goto(href, options));
    await this.#session.send('Runtime.evaluate', { expression: `__crawldex.moveTo(${JSON.stringify(href)})` });
    await this.#page.reload(options);
  }

  #break(cause: string): void {
    if (this.#isBroken) return;
    this.#isBroken = true;
    this.#current?.deadline.end(new Error(cause));
    this.#page
      .context()
      .close()
      .catch(() => {});
  }
}
