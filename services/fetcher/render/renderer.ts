import { LRUCache } from 'lru-cache';
import { messageOf } from '../../../shared/errors/errors.ts';
import { type FetchTask, freshSince, renderModeOf, timeoutMsOf } from '../../../shared/frontier/fetch-task.ts';
import { resolveLink, withoutRoute } from '../../../shared/frontier/url-key.ts';
import { html as markup } from '../../../shared/web/html.ts';
import { mediaTypeOf, visibleTextOf } from '../guards/visible-text.ts';
import type { HostClient } from '../host-client.ts';
import { MAX_PAGE_BYTES } from '../http/download.ts';
import { FetchError } from '../http/fetch-error.ts';
import type { FetchedResponse } from '../http/http-client.ts';
import { NoBrowserError } from './find-browser.ts';
import { isRoot } from './launch.ts';
import { PageRequests } from './page-requests.ts';
import { Resources } from './resources.ts';
import { hasOwnText, hasScript, type ScriptSigns, scriptSignsOf } from './script-signs.ts';
import { SiteExperience } from './site-experience.ts';
import type { Rendering } from './tab.ts';
import type { TabPool } from './tab-pool.ts';

const MAX_SITES = 200;
const TURNED_OFF = 'Rendering is off. Crawl again with --render auto.';
const AS_ROOT =
  'A browser has no sandbox as root. Crawl as another user, or give --render auto to do without the sandbox.';

/** What became of a page's scripts. It is empty for a page that does not depend on them. */
export interface RenderResult {
  rendered?: Buffer;
  /** Why the page, which needs its scripts, is not whole. */
  problem?: string;
  /** The problem is that this machine renders nothing. */
  hasNoBrowser?: boolean;
  /** The problem may pass. */
  isTransient?: boolean;
  /** Without its scripts the page has next to no text. */
  isEmpty?: boolean;
}

/** Decides which pages need a browser, and renders those. */
export class Renderer {
  readonly #env: NodeJS.ProcessEnv;
  readonly #userAgent: string;
  readonly #resources: Resources;
  readonly #sites = new LRUCache<string, SiteExperience>({ max: MAX_SITES });
  #tabs: Promise<TabPool> | undefined;

  constructor(userAgent: string, agent: string, env = process.env) {
    this.#env = env;
    this.#userAgent = userAgent;
    this.#resources = new Resources(agent);
  }

  async render(task: FetchTask, response: FetchedResponse, client: HostClient): Promise<RenderResult> {
    if (!mediaTypeOf(response).includes('html')) return {};
    const { key, url, record, pendingVisits } = task;
    const mode = renderModeOf(task);
    const signs = scriptSignsOf(
      response.body,
      url,
      pendingVisits.some(({ visit }) => visit.role === 'seed'),
    );
    const isAsked = mode === 'always' || withoutRoute(key) !== key;
    const isRendered = record.page?.isRendered && mode !== 'never';
    if (!isAsked && !isRendered && !(signs && this.#siteOf(task).isWorthRendering(signs.template, key))) return {};
    if (!hasScript(response.body)) return {};
    const withoutBrowser = (problem: string): RenderResult =>
      isAsked || signs?.isShell || (isRendered && signs) ? { problem, hasNoBrowser: true } : {};
    if (mode === 'never') return withoutBrowser(TURNED_OFF);
    if (mode === undefined && isRoot()) return withoutBrowser(AS_ROOT);

    const requests = new PageRequests(task, response, client, this.#resources);
    try {
      this.#tabs ??= import('./tab-pool.ts').then(({ TabPool }) => new TabPool(this.#env, this.#userAgent));
      const rendering = await (await this.#tabs).use(this.#siteOf(task), (tab) =>
        tab.render(requests, timeoutMsOf(task)),
      );
      return this.#resultOf(task, response, signs, requests, rendering);
    } catch (error) {
      if (error instanceof NoBrowserError) return withoutBrowser(error.message);
      const isLate = error instanceof FetchError;
      // Counts as a useless render, or each page of this template would wait out the timeout though it has its text.
      if (isLate && signs && !signs.isShell) this.#siteOf(task).note(signs.template, false);
      const problem = isLate
        ? `its scripts did not end in ${timeoutMsOf(task) / 1000} s`
        : messageOf(error).split('\n')[0];
      return { problem, isTransient: !isLate, isEmpty: signs?.isEmpty };
    }
  }

  async close(): Promise<void> {
    await (await this.#tabs)?.close();
  }

  #siteOf(task: FetchTask): SiteExperience {
    const key = `${freshSince(task)} ${task.url.origin}`;
    const site = this.#sites.get(key) ?? new SiteExperience();
    this.#sites.set(key, site);
    return site;
  }

  #resultOf(
    task: FetchTask,
    response: FetchedResponse,
    signs: ScriptSigns | undefined,
    { ownFailure, failure, refusal }: PageRequests,
    { html, redirect }: Rendering,
  ): RenderResult {
    const site = this.#siteOf(task);
    const target = redirect && resolveLink(redirect, task.url)?.href;
    if (target)
      return { rendered: redirectPage(target, withoutRoute(target) === withoutRoute(task.url.href) ? '' : html) };
    const rendered = Buffer.from(html);
    const hasText = hasOwnText(rendered);
    const isEmpty = signs?.isEmpty || (signs?.isShell && !hasText);
    if (rendered.length > MAX_PAGE_BYTES) return { problem: `it grew to over ${MAX_PAGE_BYTES / 2 ** 20} MB`, isEmpty };
    const [before, after] = [response, { ...response, rendered }].map((page) =>
      visibleTextOf(page, task.url, MAX_PAGE_BYTES),
    );
    const { hasAdded, isNew } = before && after ? site.compare(before, after) : { hasAdded: true, isNew: true };
    const problem = ownFailure ?? (hasText ? undefined : failure);
    // What the other pages have too is the app's frame, or its error message.
    if (problem && !isNew && (isEmpty || task.record.page?.isRendered)) return { problem, isTransient: true, isEmpty };
    if (signs) site.note(signs.template, isNew || (signs.isShell && hasAdded));
    if (hasAdded || renderModeOf(task) === 'always') return { rendered };
    return { problem: isEmpty ? refusal : undefined };
  }
}

/** A script's redirect is stored as a meta refresh, and so is followed and judged as one. */
function redirectPage(target: string, html: string): Buffer {
  return Buffer.from(markup`<meta http-equiv="refresh" content="0; url=${target}">`.source + html);
}
