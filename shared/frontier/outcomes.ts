import { kindOf } from '../messages/fate.ts';
import type { RawRecord } from '../messages/raw-record.ts';
import { nextVersion } from '../messages/version.ts';
import { deleteRecord } from '../pipeline/raw-batch.ts';
import type { FetchResult, FetchTask, FinalOutcome, Outcome, RetryOutcome } from './fetch-task.ts';
import { redirectOf } from './fetch-task.ts';
import type { Visit } from './model.ts';
import { pageIdOf } from './url-key.ts';
import { idOfUrl, isForSitemap, type StoredPage, type UrlRecord } from './url-record.ts';

/** The raw record that an outcome is stored as, if any. An unchanged page whose links are known gives nothing. */
export function rawRecordOf({ key, record, pendingVisits }: FetchTask, outcome: Outcome): RawRecord | undefined {
  if (outcome.kind === 'final' && outcome.response) return outcome.response;
  if (!record.page) return undefined;
  const id = idOfUrl(key, record);
  if (outcome.kind === 'retry') return changesId(id, outcome) ? deleteRecord(id) : undefined;
  if (outcome.kind === 'final' && outcome.removes) return deleteRecord(id);
  if (pendingVisits.every(({ visit }) => visit.linked || isForSitemap(visit))) return undefined;
  return { kind: 'revisit', version: nextVersion(), url: id, original: record.page.location };
}

/** The record after an outcome. Visits that came while the URL was being fetched stay queued. */
export function applyResult(record: UrlRecord, { task, outcome, page }: FetchResult): UrlRecord {
  const visits = record.visits.map((visit): Visit => {
    const refusal = task.refused.find((taken) => isSame(taken, visit));
    if (refusal && visit.state === 'queued') return { ...visit, state: refusal.state };
    const isDone = outcome.kind !== 'retry' && task.pendingVisits.some((pending) => isSame(pending.visit, visit));
    if (isDone) return { ...visit, state: 'done', linked: true, addedPage: page && !record.page };
    return page ? { ...visit, linked: false } : visit;
  });
  if (outcome.kind === 'retry') {
    const { afterMs, attempts = record.attempts, detail = record.detail, respelled } = outcome;
    const kept = changesId(idOfUrl(task.key, record), outcome) ? undefined : record.page;
    return { ...record, page: kept, visits, attempts, detail, retryAt: Date.now() + afterMs, ...respelled };
  }
  const dequeued = { ...record, visits, attempts: undefined, retryAt: undefined, chain: undefined };
  if (outcome.kind === 'fresh') return dequeued;
  const checked = Math.max(record.checked ?? 0, ...task.pendingVisits.map(({ visit }) => visit.run));
  const { detail, redirect, loss } = outcome;
  return {
    ...dequeued,
    checked,
    fate: fateAfter(task, outcome),
    detail,
    redirect,
    loss,
    mayLosePage: undefined,
    page: pageAfter(record, task, outcome, page),
  };
}

function changesId(id: string, { respelled }: RetryOutcome): boolean {
  return respelled !== undefined && pageIdOf(respelled.url) !== id;
}

function pageAfter(
  { page: held }: UrlRecord,
  task: FetchTask,
  outcome: FinalOutcome,
  page?: StoredPage,
): StoredPage | undefined {
  // A fetcher that was frozen may come back with an older page than the one that took its place.
  if (page) return held && held.version >= page.version ? held : page;
  if (held?.version !== task.record.page?.version) return held;
  return outcome.removes ? undefined : held && { ...held, ...outcome.validators };
}

/** That a site has no sitemap at the usual place is no failure. */
function fateAfter(
  { pendingVisits, record }: FetchTask,
  { fate, listing, refresh }: FinalOutcome,
): FinalOutcome['fate'] {
  const isGuess =
    pendingVisits.every(({ visit }) => visit.role === 'guess') &&
    !record.page &&
    !refresh &&
    !listing?.pages.length &&
    !listing?.sitemaps.length;
  return isGuess && kindOf(fate) !== 'page' && fate !== 'redirect' && fate !== 'sitemap' ? 'no-sitemap' : fate;
}

function isSame(a: Visit, b: Visit): boolean {
  return a.crawl === b.crawl && a.run === b.run && a.depth === b.depth && a.role === b.role;
}

/** By crawl, the URLs at which the redirects of seeds have ended. */
export function landingsOf(results: FetchResult[]): Map<string, string> {
  const landings = new Map<string, string>();
  for (const { task, outcome } of results) {
    if (outcome.kind === 'retry' || redirectOf(task, outcome)) continue;
    for (const { visit } of task.pendingVisits) if (visit.role === 'seed') landings.set(visit.crawl, task.url.href);
  }
  return landings;
}

/** By crawl, why its pages got no browser. */
export function missingBrowsersOf(results: FetchResult[]): Map<string, string> {
  const reasons = new Map<string, string>();
  for (const { task, outcome } of results) {
    if (outcome.kind !== 'final' || !outcome.noBrowser) continue;
    for (const { visit } of task.pendingVisits) reasons.set(visit.crawl, outcome.noBrowser);
  }
  return reasons;
}
