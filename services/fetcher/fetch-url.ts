import { STATUS_CODES } from 'node:http';
import { MAX_REDIRECTS } from '../../shared/frontier/discovery.ts';
import type { FetchTask, FinalOutcome, Outcome } from '../../shared/frontier/fetch-task.ts';
import { finalOutcome, isPageTask, isSitemapTask, renderModeOf } from '../../shared/frontier/fetch-task.ts';
import { isLlmsTxt } from '../../shared/frontier/llms-txt.ts';
import { describeResponse } from '../../shared/frontier/stored-page.ts';
import { keyOf, resolveLink, withoutRoute } from '../../shared/frontier/url-key.ts';
import { idOfUrl } from '../../shared/frontier/url-record.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import { headerValue, type ResponseRecord } from '../../shared/messages/raw-record.ts';
import { nextVersion } from '../../shared/messages/version.ts';
import { switchesLanguage } from './guards/cookie-policy.ts';
import type { HostClient } from './host-client.ts';
import { type ByteClaim, OverBudgetError } from './http/byte-budget.ts';
import { MAX_PAGE_BYTES } from './http/download.ts';
import { FetchError } from './http/fetch-error.ts';
import type { FetchedResponse } from './http/http-client.ts';
import type { Renderer, RenderResult } from './render/renderer.ts';
import { looksLikeSitemap, MAX_SITEMAP_BYTES, readSitemap } from './sitemap/sitemap.ts';

const RETRY_MS = [500, 1500, 4000];
/** A request that timed out has had its wait already. */
const TIMEOUT_RETRIES = 2;
/** A rate limit says nothing against the URL, and the host's throttle does the waiting. */
const RATE_LIMIT_RETRIES = 8;
const RENDER_RETRIES = 2;

export function needsRequest(task: FetchTask): boolean {
  const { record, pendingVisits } = task;
  const isStale = pendingVisits.some(({ run }) => run.since > (record.checked ?? 0));
  // What a sitemap lists is not stored, so each crawl reads it for itself.
  const wantsSitemap = pendingVisits.some(({ visit }) => visit.role !== 'link') && record.fate === 'sitemap';
  const wasNoPage =
    (isSitemapTask(task) && record.fate === 'not-a-page') ||
    (isPageTask(task) && (record.fate === 'no-sitemap' || record.fate === 'bad-sitemap'));
  return isStale || (pendingVisits.length > 0 && (wantsSitemap || wasNoPage));
}

/** Makes one request, renders the page if it needs that, and says what follows. */
export async function fetchUrl(
  client: HostClient,
  renderer: Renderer,
  task: FetchTask,
  claim: ByteClaim,
  isConditional = !mayHideChanges(task),
): Promise<Outcome> {
  const { url, record, pendingVisits } = task;
  const known = pendingVisits.some(({ run }) => run.force) ? undefined : record.page;
  const headers: Record<string, string> = {};
  if (isConditional && known?.etag) headers['if-none-match'] = known.etag;
  if (isConditional && known?.lastModified) headers['if-modified-since'] = known.lastModified;
  const wants = pendingVisits.every(({ visit }) => visit.role === 'link') ? 'page' : 'any';
  const maxBytes = isSitemapTask(task) ? MAX_SITEMAP_BYTES : MAX_PAGE_BYTES;
  const session = switchesLanguage(task) ? 'none' : 'own';
  let response: FetchedResponse;
  try {
    response = await client.get(url, task, { maxBytes, wants, headers, claim }, session);
  } catch (error) {
    if (error instanceof OverBudgetError) return { kind: 'retry', afterMs: RETRY_MS[1] };
    if (!(error instanceof FetchError)) throw error;
    if (error.reason === 'not-a-page') return { ...finalOutcome(error.reason, error.message), removes: true };
    const retries = !error.retryable ? 0 : error.reason === 'timeout' ? TIMEOUT_RETRIES : RETRY_MS.length;
    return failure(task, error.reason, error.message, retries);
  }
  const { status } = response;
  // It may be an ordinary page that needs the session.
  if (session === 'none' && (status === 401 || status === 403)) return { kind: 'retry', afterMs: 0, attempts: 1 };
  const shutOut = isPageTask(task) ? client.loginWatch?.check(task, response) : undefined;
  if (shutOut) return shutOut;
  if (status === 304 && known && Object.keys(headers).length) {
    const robotsHeader = headerValue(response.headers, 'x-robots-tag') ?? known.robotsHeader;
    return robotsHeader === known.robotsHeader
      ? finalOutcome('unchanged')
      : fetchUrl(client, renderer, task, claim, false);
  }
  if (status === 204 || status === 205) return { ...finalOutcome('not-a-page', describeStatus(status)), removes: true };
  if (status < 300) {
    const listed = await outcomeOfSitemap(task, response.body);
    return listed ?? outcomeOfPage(task, response, await renderer.render(task, response, client), known?.hash);
  }
  if (status < 400 && status !== 304) return outcomeOfRedirect(task, response);
  if (status === 404 || status === 410) return { ...finalOutcome('not-found', describeStatus(status)), removes: true };
  const isTransient = status === 408 || status === 425 || (status >= 500 && status !== 501);
  const retries = status === 429 ? RATE_LIMIT_RETRIES : isTransient ? RETRY_MS.length : 0;
  return failure(task, 'http-error', describeStatus(status), retries);
}

/** A shell stays the same while the data behind it changes, so "not modified" says nothing of its page. */
function mayHideChanges(task: FetchTask): boolean {
  const { fate, page } = task.record;
  return page?.isRendered || page?.verdict === 'shell' || fate === 'shell' || renderModeOf(task) === 'always';
}

/** Undefined if the body is to be read as a page. */
async function outcomeOfSitemap(task: FetchTask, body: Buffer): Promise<FinalOutcome | undefined> {
  const isSeed = task.pendingVisits.some(({ visit }) => visit.role === 'seed');
  const isSeedList = isSeed && (isLlmsTxt(task.url) || looksLikeSitemap(body));
  if (!isSeedList && !isSitemapTask(task)) return undefined;
  const { problem, ...listing } = await readSitemap(body, task.url);
  const isAlsoPage = (isPageTask(task) && (!isSeedList || isLlmsTxt(task.url))) || task.record.page;
  if (problem && isAlsoPage) return undefined;
  return { ...finalOutcome(problem ? 'bad-sitemap' : 'sitemap', problem ?? undefined), listing };
}

function outcomeOfPage(
  task: FetchTask,
  { status, headers, body, location }: FetchedResponse,
  { rendered, problem, hasNoBrowser, isTransient, isEmpty }: RenderResult,
  knownHash: string | undefined,
): Outcome {
  const { key, url, record } = task;
  const noBrowser = hasNoBrowser ? problem : undefined;
  // A page that was rendered before is kept as it is, and an empty shell is not worth storing in its place.
  if (problem && (isEmpty || record.page?.isRendered)) {
    return isTransient
      ? failure(task, 'not-rendered', problem, RENDER_RETRIES)
      : { ...finalOutcome('not-rendered', problem), noBrowser };
  }
  if (!rendered && withoutRoute(key) !== key) {
    const detail = problem ?? 'its route changes nothing';
    return { ...finalOutcome('redirect', detail), redirect: withoutRoute(url.href), removes: true, noBrowser };
  }
  const response: ResponseRecord = {
    kind: 'response',
    version: nextVersion(),
    url: idOfUrl(key, record),
    status,
    headers,
    body,
    rendered,
    imported: false,
  };
  const refresh = location ? resolveLink(location, url)?.href : undefined;
  const described = knownHash ? describeResponse(response) : undefined;
  const isChanged = !described || described.hash !== knownHash;
  const outcome = {
    ...finalOutcome(problem ? 'shell' : isChanged ? 'fetched' : 'unchanged', problem),
    refresh,
    noBrowser,
  };
  if (isChanged) return { ...outcome, response };
  return { ...outcome, validators: { etag: described.etag, lastModified: described.lastModified } };
}

function outcomeOfRedirect({ key, url, record }: FetchTask, { status, location }: FetchedResponse): Outcome {
  if (!location) return finalOutcome('bad-response', `${describeStatus(status)} with no Location`);
  const target = resolveLink(location, url)?.href;
  if (!target)
    return { ...finalOutcome('redirect', `to ${location.slice(0, 200)}, which cannot be fetched`), removes: true };
  const chain = [...(record.chain ?? []), key];
  if (chain.length > MAX_REDIRECTS) return finalOutcome('redirect-loop', `over ${MAX_REDIRECTS} redirects`);
  const returns = chain.filter((passed) => passed === keyOf(target)).length;
  if (returns > 2) return finalOutcome('redirect-loop', `back to ${target}`);
  if (keyOf(target) === key) return { kind: 'retry', afterMs: 0, respelled: { url: target, chain } };
  const isTemporary = status !== 301 && status !== 308;
  return { ...finalOutcome('redirect', describeStatus(status)), redirect: target, isTemporary, removes: true };
}

function failure({ record, pendingVisits }: FetchTask, fate: Fate, detail: string, retries: number): Outcome {
  const attempts = record.attempts ?? 0;
  const isGuess = pendingVisits.every(({ visit }) => visit.role === 'guess');
  if (attempts >= (isGuess ? Math.min(retries, fate === 'timeout' ? 0 : 1) : retries))
    return finalOutcome(fate, detail);
  return { kind: 'retry', afterMs: RETRY_MS[Math.min(attempts, RETRY_MS.length - 1)], attempts: attempts + 1, detail };
}

function describeStatus(status: number): string {
  return `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
}
