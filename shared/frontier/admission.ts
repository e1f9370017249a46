import type { CrawlSettings } from '../config/crawl-options.ts';
import { hasMediaExtension } from '../content-coding/media.ts';
import type { Fate } from '../messages/fate.ts';
import { isRefusedAction, type LinkMarks } from './action-links.ts';
import type { PendingVisit } from './fetch-task.ts';
import { ROLES, type Visit } from './model.ts';
import { isUnderRoot, refusalOf, rootOfSeed } from './scope.ts';
import { keyOf, pageIdOf } from './url-key.ts';
import { isForSitemap, isWanted, type UrlRecord } from './url-record.ts';
import type { UrlUpdate } from './url-store.ts';

/** A URL that all the web links to remembers only the latest crawls that refused it. */
const MAX_REFUSALS = 4;
/** A sitemap is matched against each scope that reads it, and one list of seeds may hold thousands on a host. */
const MAX_SITEMAP_READERS = 100;

/** A seed, an outlink, a redirect's target or a sitemap's entry, with the visit that a crawl proposes for it. */
export interface DiscoveredUrl {
  url: string;
  from?: string;
  visit: Visit;
  settings: CrawlSettings;
  /** For the target of a redirect: the keys that led here. */
  chain?: string[];
  /** It is an entry of a sitemap. */
  isListed?: boolean;
  /** What to fetch if the URL turns out to be no page. */
  twin?: string;
}

/** The visit that a link leads to, from the visit of the page that holds it. */
export function visitOfLink(
  url: string,
  source: Visit,
  depth: number,
  settings: CrawlSettings,
  marks?: LinkMarks,
): Visit {
  const state = refusalOf(url, source.root, settings) ?? refusalOfLink(url, depth, settings, marks) ?? 'queued';
  return { ...source, depth, role: 'link', state, linked: false };
}

/** `url` is the seed, or a URL that its redirects lead to. */
export function visitOfSeed(
  url: string,
  { crawl, run }: Pick<Visit, 'crawl' | 'run'>,
  settings: CrawlSettings,
  seed = url,
): Visit {
  return {
    crawl,
    run,
    root: rootOfSeed(seed, url, settings.scope),
    depth: 0,
    role: 'seed',
    state: 'queued',
    linked: false,
  };
}

/** A redirect adds no depth, and the target of a seed's redirect is a seed too. */
export function visitOfRedirect(url: string, { visit, run: { settings }, seed }: PendingVisit): Visit {
  if (visit.role === 'seed') return visitOfSeed(url, visit, settings, seed);
  if (visit.role === 'link') return visitOfLink(url, visit, visit.depth, settings);
  return { ...visit, state: 'queued', linked: false };
}

/** A meta refresh counts as a link, so it moves a seed's scope only if its target lies outside. */
export function visitOfRefresh(url: string, { visit, run: { settings }, seed }: PendingVisit): Visit {
  if (visit.role === 'seed' && !isUnderRoot(keyOf(url), visit.root)) return visitOfSeed(url, visit, settings, seed);
  return visitOfLink(url, visit, visit.depth, settings);
}

function refusalOfLink(url: string, depth: number, settings: CrawlSettings, marks?: LinkMarks): Fate | undefined {
  if (hasMediaExtension(new URL(url))) return 'not-a-page';
  if (isRefusedAction(url, settings, marks)) return 'action';
  return depth > (settings.depth ?? Number.POSITIVE_INFINITY) ? 'too-deep' : undefined;
}

export function admission(discovered: DiscoveredUrl): UrlUpdate {
  const key = keyOf(discovered.url);
  return { key, change: (record) => admit(key, record, discovered) };
}

function admit(
  key: string,
  record: UrlRecord | undefined,
  { url, from, visit, settings, chain, twin }: DiscoveredUrl,
): UrlRecord {
  const known = preferCleanUrl(key, record ?? { visits: [], url: url === key ? undefined : url }, url);
  const isRedirectBack = isWanted(visit) && chain?.includes(key);
  // A sitemap's address may lead to a page, which must not cost the page its visit.
  const alike = known.visits.filter((other) => isForSitemap(other) === isForSitemap(visit));
  // A redirect back to where it came from may have set the cookie that the first request lacked.
  const merged = isRedirectBack ? withVisit(alike, visit) : merge(alike, visit, settings);
  if (merged === alike) return twin && twin !== known.twin ? { ...known, twin } : known;
  const isFirstWanted = isWanted(visit) && !alike.some(isWanted);
  return {
    ...known,
    visits: [...known.visits.filter((other) => isForSitemap(other) !== isForSitemap(visit)), ...merged],
    from: isFirstWanted && !(isForSitemap(visit) && known.from) ? (from ?? known.from) : (known.from ?? from),
    chain: chain ?? known.chain,
    twin: twin ?? known.twin,
    checked: isRedirectBack ? 0 : known.checked,
  };
}

/** Of two spellings that are met before the first request, the one without tracking and session parameters is fetched. */
function preferCleanUrl(key: string, record: UrlRecord, url: string): UrlRecord {
  if (!record.url || record.url === url || record.fate || record.chain || pageIdOf(record.url) !== url) return record;
  return { ...record, url: url === key ? undefined : url };
}

function merge(visits: Visit[], visit: Visit, settings: CrawlSettings): Visit[] {
  const own = visits.find(({ crawl }) => crawl === visit.crawl);
  if (own && own.run > visit.run) return visits;
  if (!isWanted(visit)) {
    if ((own && isWanted(own)) || visits.some(({ run }) => run === visit.run)) return visits;
    const others = visits.filter((other) => other !== own);
    return [...others.filter(isWanted), ...others.filter((other) => !isWanted(other)).slice(1 - MAX_REFUSALS), visit];
  }
  const ofRun = visits.filter((other) => other.run === visit.run && isWanted(other));
  // Seeds that were given together and have one scope share their visits, unless each has a page limit of its own.
  const shares = visit.role !== 'seed' && settings.maxPages === undefined;
  const coversVisit = ({ root, state }: Visit): boolean =>
    root === visit.root && (state === 'queued' || state === 'done');
  const existing = ofRun.find((other) => other === own) ?? (shares ? ofRun.find(coversVisit) : undefined);
  if (!existing) return isForSitemap(visit) && ofRun.length >= MAX_SITEMAP_READERS ? visits : withVisit(visits, visit);
  const isNearer = settings.depth !== undefined && visit.depth < existing.depth;
  const isResumed = existing.state === 'paused' && visit.state === 'queued';
  const [rank, existingRank] = [visit, existing].map(({ role }) => ROLES.indexOf(role));
  if (!isNearer && rank <= existingRank)
    return isResumed ? withVisit(visits, { ...existing, state: 'queued' }) : visits;
  const linked = existing.linked && existing.root === visit.root && !isNearer;
  return withVisit(
    visits.filter((other) => other !== existing || other.role === 'seed'),
    { ...visit, linked },
  );
}

function withVisit(visits: Visit[], visit: Visit): Visit[] {
  const stays = (other: Visit): boolean => other.crawl !== visit.crawl && (isWanted(other) || other.run !== visit.run);
  return [...visits.filter(stays), visit];
}
