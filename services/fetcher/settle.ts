import { type Sighting, visitOfRedirect } from '../../shared/frontier/admission.ts';
import { pageIdOf } from '../../shared/frontier/url-key.ts';
import {
  idOfUrl,
  isForSitemap,
  type StoredPage,
  type UrlRecord,
  type Visit,
} from '../../shared/frontier/url-record.ts';
import { kindOf } from '../../shared/messages/fate.ts';
import type { RawRecord } from '../../shared/messages/raw-record.ts';
import { nextVersion } from '../../shared/messages/version.ts';
import { deleteRecord } from '../../shared/pipeline/raw-batch.ts';
import type { Answer, Outcome, Retry, Task } from './task.ts';

/** What the later stages must hear of an outcome, if anything. An unchanged page whose links are known gives nothing. */
export function rawRecordOf({ key, record, askers }: Task, outcome: Outcome): RawRecord | undefined {
  if (outcome.kind === 'answer' && outcome.response) return outcome.response;
  if (!record.page) return undefined;
  const id = idOfUrl(key, record);
  if (outcome.kind === 'retry') return changesId(id, outcome) ? deleteRecord(id) : undefined;
  if (outcome.kind === 'answer' && outcome.removes) return deleteRecord(id);
  if (askers.every(({ visit }) => visit.linked || isForSitemap(visit))) return undefined;
  return { kind: 'revisit', version: nextVersion(), url: id, original: record.page.location };
}

/** Where the URL redirects to, whether this request found that or an earlier one. */
export function redirectOf({ record }: Task, outcome: Outcome): string | undefined {
  if (outcome.kind === 'known') return record.fate === 'redirect' ? record.redirect : undefined;
  return outcome.kind === 'answer' ? outcome.redirect : undefined;
}

export function sightingsOf(task: Task, outcome: Outcome): Sighting[] {
  const url = redirectOf(task, outcome);
  if (!url) return (outcome.kind === 'answer' && outcome.sightings) || [];
  const chain = outcome.kind === 'answer' ? [...(task.record.chain ?? []), task.key] : undefined;
  return task.askers.map(({ visit, run: { settings } }) => ({
    url,
    from: task.url.href,
    visit: visitOfRedirect(url, visit, settings),
    settings,
    chain,
  }));
}

/** The record after an outcome. Visits that came while the URL was being fetched stay queued. */
export function settle(record: UrlRecord, task: Task, outcome: Outcome, page?: StoredPage): UrlRecord {
  const visits = record.visits.map((visit): Visit => {
    const refusal = task.refused.find((taken) => isSame(taken, visit));
    if (refusal && visit.state === 'queued') return { ...visit, state: refusal.state };
    const isAnswered = outcome.kind !== 'retry' && task.askers.some((asker) => isSame(asker.visit, visit));
    if (isAnswered) return { ...visit, state: 'done', linked: true };
    return page ? { ...visit, linked: false } : visit;
  });
  if (outcome.kind === 'retry') {
    const { afterMs, attempts = record.attempts, detail = record.detail, respelled } = outcome;
    const kept = changesId(idOfUrl(task.key, record), outcome) ? undefined : record.page;
    return { ...record, page: kept, visits, attempts, detail, retryAt: Date.now() + afterMs, ...respelled };
  }
  const rested = { ...record, visits, attempts: undefined, retryAt: undefined, chain: undefined };
  if (outcome.kind === 'known') return rested;
  const checked = Math.max(record.checked ?? 0, ...task.askers.map(({ visit }) => visit.run));
  const { detail, redirect } = outcome;
  return {
    ...rested,
    checked,
    fate: fateOfAnswer(task, outcome),
    detail,
    redirect,
    page: pageAfter(record, task, outcome, page),
  };
}

function changesId(id: string, { respelled }: Retry): boolean {
  return respelled !== undefined && pageIdOf(respelled.url) !== id;
}

function pageAfter({ page: held }: UrlRecord, task: Task, outcome: Answer, page?: StoredPage): StoredPage | undefined {
  // A fetcher that was frozen may come back with an older page than the one that took its place.
  if (page) return held && held.version >= page.version ? held : page;
  if (held?.version !== task.record.page?.version) return held;
  return outcome.removes ? undefined : held && { ...held, ...outcome.validators };
}

/** That a site has no sitemap at the usual place is no failure. */
function fateOfAnswer({ askers, record }: Task, { fate, sightings }: Answer): Answer['fate'] {
  const isGuess = askers.every(({ visit }) => visit.role === 'guess') && !record.page && !sightings?.length;
  return isGuess && kindOf(fate) !== 'page' && fate !== 'redirect' && fate !== 'sitemap' ? 'no-sitemap' : fate;
}

function isSame(a: Visit, b: Visit): boolean {
  return a.crawl === b.crawl && a.run === b.run && a.depth === b.depth && a.role === b.role;
}
