import { STATUS_CODES } from 'node:http';
import { MAX_REDIRECTS } from '../../shared/frontier/discovery.ts';
import type { FetchTask, FinalOutcome, Outcome } from '../../shared/frontier/fetch-task.ts';
import { finalOutcome, isPageTask, isSitemapTask } from '../../shared/frontier/fetch-task.ts';
import { describeResponse } from '../../shared/frontier/stored-page.ts';
import { keyOf, resolveLink } from '../../shared/frontier/url-key.ts';
import { idOfUrl } from '../../shared/frontier/url-record.ts';
import type { Fate } from '../../shared/messages/fate.ts';
import { headerValue, type ResponseRecord } from '../../shared/messages/raw-record.ts';
import { nextVersion } from '../../shared/messages/version.ts';
import { switchesLanguage } from './guards/cookie-policy.ts';
import type { HostClient } from './host-client.ts';
import { type ByteClaim, OverBudgetError } from './http/byte-budget.ts';
import { FetchError } from './http/fetch-error.ts';
import type { FetchedResponse } from './http/http-client.ts';
import { looksLikeSitemap, MAX_SITEMAP_BYTES, readSitemap } from './sitemap/sitemap.ts';

const MAX_PAGE_BYTES = 32 * 1024 * 1024;
const RETRY_MS = [500, 1500, 4000];
/** A request that timed out has had its wait already. */
const TIMEOUT_RETRIES = 2;
/** A rate limit says nothing against the URL, and the host's throttle does the waiting. */
const RATE_LIMIT_RETRIES = 8;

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

/** Makes one request, and says what follows from it. */
export async function fetchUrl(
  client: HostClient,
  task: FetchTask,
  claim: ByteClaim,
  isConditional = true,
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
    return robotsHeader === known.robotsHeader ? finalOutcome('unchanged') : fetchUrl(client, task, claim, false);
  }
  if (status === 204 || status === 205) return { ...finalOutcome('not-a-page', describeStatus(status)), removes: true };
  if (status < 300) return outcomeOfBody(task, response, known?.hash);
  if (status < 400 && status !== 304) return outcomeOfRedirect(task, response);
  if (status === 404 || status === 410) return { ...finalOutcome('not-found', describeStatus(status)), removes: true };
  const isTransient = status === 408 || status === 425 || (status >= 500 && status !== 501);
  const retries = status === 429 ? RATE_LIMIT_RETRIES : isTransient ? RETRY_MS.length : 0;
  return failure(task, 'http-error', describeStatus(status), retries);
}

async function outcomeOfBody(
  task: FetchTask,
  fetched: FetchedResponse,
  knownHash: string | undefined,
): Promise<FinalOutcome> {
  const { pendingVisits } = task;
  const { status, headers, body, location } = fetched;
  const isSeedList = pendingVisits.some(({ visit }) => visit.role === 'seed') && looksLikeSitemap(body);
  if (isSeedList || isSitemapTask(task)) {
    const { problem, ...listing } = await readSitemap(body, task.url);
    const isAlsoPage = (isPageTask(task) && !isSeedList) || task.record.page;
    if (!problem || !isAlsoPage)
      return { ...finalOutcome(problem ? 'bad-sitemap' : 'sitemap', problem ?? undefined), listing };
  }
  const id = idOfUrl(task.key, task.record);
  const response: ResponseRecord = {
    kind: 'response',
    version: nextVersion(),
    url: id,
    status,
    headers,
    body,
    imported: false,
  };
  const refresh = location ? resolveLink(location, task.url)?.href : undefined;
  const described = knownHash ? describeResponse(response) : undefined;
  if (!described || described.hash !== knownHash) return { ...finalOutcome('fetched'), response, refresh };
  return {
    ...finalOutcome('unchanged'),
    validators: { etag: described.etag, lastModified: described.lastModified },
    refresh,
  };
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
