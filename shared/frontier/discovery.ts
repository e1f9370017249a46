// The URLs that a fetch discovers before any page is parsed: the targets of redirects, and sitemaps with their entries.

import { type DiscoveredUrl, visitOfLink, visitOfRedirect, visitOfRefresh } from './admission.ts';
import { type FetchResult, type FetchTask, type PendingVisit, redirectOf } from './fetch-task.ts';
import type { Role } from './model.ts';
import { isUnderRoot, rootOf } from './scope.ts';
import { hostOf, keyOf, resolveLink } from './url-key.ts';
import { idOfUrl } from './url-record.ts';

export const MAX_REDIRECTS = 10;
/** How many indexes may lie between robots.txt and a list of pages. */
const MAX_SITEMAP_NESTING = 5;

/** Gives the URLs, and the result with a sitemap's counts as its detail. */
export function discover(result: FetchResult): { result: FetchResult; discovered: DiscoveredUrl[] } {
  const { task, outcome, hostSitemaps } = result;
  const redirect = redirectOf(task, outcome);
  if (redirect) return { result, discovered: redirectTargets(task, redirect, outcome.kind === 'final') };
  const discovered = hostSitemaps && outcome.kind !== 'retry' ? sitemapsOfHost(task, hostSitemaps) : [];
  if (outcome.kind !== 'final') return { result, discovered };
  if (outcome.refresh) discovered.push(...refreshTargets(task, outcome.refresh));
  if (!outcome.listing) return { result, discovered };
  const { pages, sitemaps } = outcome.listing;
  const entries = sitemapEntries(task, pages, sitemaps);
  const inScope = new Set(entries.flatMap(({ url, visit }) => (visit.role === 'link' ? url : []))).size;
  const counts = `it lists ${sitemaps.length} sitemaps and ${pages.length} pages, ${inScope} of those in scope`;
  return {
    result: { ...result, outcome: { ...outcome, detail: outcome.detail ?? counts } },
    discovered: discovered.concat(entries),
  };
}

function redirectTargets(task: FetchTask, url: string, wasRequested: boolean): DiscoveredUrl[] {
  const chain = wasRequested ? [...(task.record.chain ?? []), task.key] : undefined;
  return task.pendingVisits.map(({ visit, run: { settings } }) => ({
    url,
    from: task.url.href,
    visit: visitOfRedirect(url, visit, settings),
    settings,
    chain,
  }));
}

/** A Refresh header counts as a redirect does, so that a chain of them ends. */
function refreshTargets({ key, record, pendingVisits }: FetchTask, url: string): DiscoveredUrl[] {
  const chain = [...(record.chain ?? []), key];
  if (chain.length > MAX_REDIRECTS || chain.includes(keyOf(url))) return [];
  return pendingVisits.map(({ visit, run: { settings } }) => ({
    url,
    from: idOfUrl(key, record),
    visit: visitOfRefresh(url, visit, settings),
    settings,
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
      const usual = folders.map((folder) => new URL(`${folder}sitemap.xml`, url).href);
      return [
        ...resolveAll(named, robots).map((href) => sitemapAt(href, robots, pending, 'sitemap', 0)),
        ...usual.map((href) => sitemapAt(href, undefined, pending, 'guess', 0)),
      ];
    });
}

function sitemapEntries({ url, pendingVisits }: FetchTask, pages: string[], sitemaps: string[]): DiscoveredUrl[] {
  const entries: DiscoveredUrl[] = [];
  const [pageUrls, sitemapUrls] = [pages, sitemaps].map((list) => resolveAll(list, url.href));
  for (const pending of pendingVisits.filter(({ visit }) => visit.role !== 'link')) {
    const { visit: source, run } = pending;
    const isGiven = source.role === 'seed' || source.role === 'list';
    for (const href of pageUrls) {
      // A feed seldom lies in the folder of its articles, and whoever gives it as a seed wants them.
      const isAside = isGiven && hostOf(href) === url.host && !isUnderRoot(keyOf(href), source.root);
      const within = isAside ? { ...source, root: rootOf(href, run.settings.scope) } : source;
      const visit = visitOfLink(href, within, isGiven ? 0 : 1, run.settings);
      // A large site's sitemap would fill Redis with URLs that a crawl of one folder never comes near.
      if (visit.state !== 'out-of-scope') entries.push({ url: href, from: url.href, visit, settings: run.settings });
    }
    if (source.depth >= MAX_SITEMAP_NESTING) continue;
    for (const href of sitemapUrls)
      entries.push(sitemapAt(href, url.href, pending, isGiven ? 'list' : 'sitemap', source.depth + 1));
  }
  return entries;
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
