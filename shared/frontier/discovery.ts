// The URLs that a fetch discovers before any page is parsed: the targets of redirects, and sitemaps with their entries.

import { type DiscoveredUrl, visitOfLink, visitOfRedirect, visitOfRefresh } from './admission.ts';
import { type FetchResult, type FetchTask, type PendingVisit, redirectOf } from './fetch-task.ts';
import { isLlmsTxt, pageOfTwin } from './llms-txt.ts';
import type { Role, Visit } from './model.ts';
import { isUnderRoot, rootOf } from './scope.ts';
import { hostOf, keyOf, resolveLink } from './url-key.ts';
import { idOfUrl } from './url-record.ts';

export const MAX_REDIRECTS = 10;
/** How many indexes may lie between robots.txt and a list of pages. */
const MAX_SITEMAP_NESTING = 5;

/** It is lazy, since a sitemap may list a million. A sitemap's counts become its outcome's detail at the end. */
export function* discover({ task, outcome, hostSitemaps }: FetchResult): Iterable<DiscoveredUrl> {
  const redirect = redirectOf(task, outcome);
  if (redirect) return yield* redirectTargets(task, redirect, outcome.kind === 'final');
  if (hostSitemaps && outcome.kind !== 'retry') yield* sitemapsOfHost(task, hostSitemaps);
  if (outcome.kind !== 'final') return;
  if (outcome.refresh) yield* refreshTargets(task, outcome.refresh);
  if (!outcome.listing) return;
  const { pages, sitemaps } = outcome.listing;
  const inScope = yield* sitemapEntries(task, pages, sitemaps);
  outcome.detail ??= `it lists ${sitemaps.length} sitemaps and ${pages.length} pages, ${inScope} of those in scope`;
}

function redirectTargets(task: FetchTask, url: string, wasRequested: boolean): DiscoveredUrl[] {
  const chain = wasRequested ? [...(task.record.chain ?? []), task.key] : undefined;
  return task.pendingVisits.map((pending) => ({
    url,
    from: task.url.href,
    visit: visitOfRedirect(url, pending),
    settings: pending.run.settings,
    chain,
  }));
}

/** A Refresh header counts as a redirect does, so that a chain of them ends. */
function refreshTargets({ key, record, pendingVisits }: FetchTask, url: string): DiscoveredUrl[] {
  const chain = [...(record.chain ?? []), key];
  if (chain.length > MAX_REDIRECTS || chain.includes(keyOf(url))) return [];
  return pendingVisits.map((pending) => ({
    url,
    from: idOfUrl(key, record),
    visit: visitOfRefresh(url, pending),
    settings: pending.run.settings,
    chain,
  }));
}

/** The sitemaps to read when a crawl first comes to a host. With --depth there are none: they have no depth. */
function sitemapsOfHost(
  { url, record, pendingVisits }: FetchTask,
  { named, triesFolder }: NonNullable<FetchResult['hostSitemaps']>,
): DiscoveredUrl[] {
  const entersHost = ({ visit, run: { settings } }: PendingVisit): boolean =>
    visit.role === 'seed' ||
    (visit.role === 'link' &&
      !visit.root.endsWith('/') &&
      settings.scope !== 'web' &&
      hostOf(record.from ?? url.href) !== url.host);
  return pendingVisits
    .filter((pending) => pending.run.settings.depth === undefined && entersHost(pending))
    .flatMap((pending) => {
      const robots = new URL('/robots.txt', url).href;
      const folders = triesFolder && pending.run.settings.scope === 'folder' ? ['/', './'] : ['/'];
      const usual = resolveAll([...folders.map((folder) => `${folder}sitemap.xml`), '/llms.txt'], url.href);
      return [
        ...resolveAll(named, robots).map((href) => sitemapAt(href, robots, pending, 'sitemap', 0)),
        ...usual.map((href) => sitemapAt(href, undefined, pending, 'guess', 0)),
      ];
    });
}

/** Returns how many of the pages are in some crawl's scope. */
function* sitemapEntries(
  { url, pendingVisits }: FetchTask,
  pages: string[],
  sitemaps: string[],
): Generator<DiscoveredUrl, number> {
  const readers = pendingVisits.filter(({ visit }) => visit.role !== 'link');
  const isGiven = ({ role }: Visit): boolean => role === 'seed' || role === 'list';
  let inScope = 0;
  for (const written of pages) {
    const href = resolveLink(written, url)?.href;
    const page = href && isLlmsTxt(url) ? pageOfTwin(href) : undefined;
    let isTaken = false;
    for (const { visit: source, run } of readers) {
      if (!href) break;
      // A feed seldom lies in the folder of its articles, and whoever gives it as a seed wants them.
      const isAside = isGiven(source) && hostOf(href) === url.host && !isUnderRoot(keyOf(href), source.root);
      const within = isAside ? { ...source, root: rootOf(href, run.settings.scope) } : source;
      const visitOf = (entry: string) => visitOfLink(entry, within, isGiven(source) ? 0 : 1, run.settings);
      const entry = page && visitOf(page).state === 'queued' ? { url: page, twin: href } : { url: href };
      const visit = visitOf(entry.url);
      isTaken ||= visit.state !== 'out-of-scope';
      yield { ...entry, from: url.href, visit, settings: run.settings, isListed: true };
    }
    if (isTaken) inScope++;
  }
  for (const pending of readers.filter(({ visit }) => visit.depth < MAX_SITEMAP_NESTING)) {
    const role = isGiven(pending.visit) ? 'list' : 'sitemap';
    for (const href of resolveAll(sitemaps, url.href))
      yield sitemapAt(href, url.href, pending, role, pending.visit.depth + 1);
  }
  return inScope;
}

function sitemapAt(
  url: string,
  from: string | undefined,
  { visit, run }: PendingVisit,
  role: Role,
  depth: number,
): DiscoveredUrl {
  return { url, from, settings: run.settings, visit: { ...visit, role, depth, state: 'queued', linked: false } };
}

function resolveAll(hrefs: string[], base: string): string[] {
  return hrefs.flatMap((href) => resolveLink(href, base)?.href ?? []);
}
