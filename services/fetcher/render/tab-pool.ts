import { availableParallelism } from 'node:os';
import type { Browser } from 'playwright-core';
import { launchBrowser } from './launch.ts';
import { watchMemory } from './memory-watch.ts';
import { Tab } from './tab.ts';

/** A tab spends about half of its time waiting. */
const MAX_TABS = Math.min(2 * availableParallelism(), 8);
const IDLE_MS = 30_000;
/** After this a browser that could not be started is looked for again, since it may have been installed meanwhile. */
const RELAUNCH_MS = 10_000;

/** One browser and its tabs. It is started for the first page that needs it, replaced if it dies, and closed when idle. */
export class TabPool {
  readonly #env: NodeJS.ProcessEnv;
  readonly #userAgent: string;
  readonly #waiting: (() => void)[] = [];
  #browser: Promise<Browser> | undefined;
  #idle: { tab: Tab; site: object }[] = [];
  #inUse = 0;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(env: NodeJS.ProcessEnv, userAgent: string) {
    this.#env = env;
    this.#userAgent = userAgent;
  }

  /** A tab keeps the scripts that it has compiled, so it serves one site only. Throws `NoBrowserError`. */
  async use<Result>(site: object, work: (tab: Tab) => Promise<Result>): Promise<Result> {
    if (this.#inUse < MAX_TABS) this.#inUse++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let tab: Tab | undefined;
    try {
      tab = await this.#tabFor(site);
      return await work(tab);
    } finally {
      if (await tab?.reset()) this.#idle.push({ tab: tab as Tab, site });
      this.#release();
    }
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#closeBrowser();
  }

  async #tabFor(site: object): Promise<Tab> {
    if (this.#isClosed) throw new Error('the fetcher has stopped');
    this.#idle = this.#idle.filter(({ tab }) => tab.isUsable);
    const at = this.#idle.findIndex((idle) => idle.site === site);
    if (at >= 0) return this.#idle.splice(at, 1)[0].tab;
    if (this.#idle.length + this.#inUse > MAX_TABS) this.#idle.shift()?.tab.close();
    this.#browser ??= this.#launch();
    return Tab.open(await this.#browser, this.#userAgent);
  }

  #launch(): Promise<Browser> {
    const launching = launchBrowser(this.#env);
    const forget = (): void => {
      if (this.#browser === launching) this.#browser = undefined;
    };
    launching.then(
      (browser) => watchMemory(browser.on('disconnected', forget)).catch(() => {}),
      () => setTimeout(forget, RELAUNCH_MS).unref(),
    );
    return launching;
  }

  #release(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#inUse--;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#inUse || this.#closeBrowser(), IDLE_MS).unref();
  }

  async #closeBrowser(): Promise<void> {
    const closing = this.#browser;
    this.#browser = undefined;
    this.#idle = [];
    await closing?.then((browser) => browser.close()).catch(() => {});
  }
}
