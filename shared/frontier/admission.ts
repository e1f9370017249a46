import type { CrawlSettings } from '../config/crawl-options.ts';
import { hasMediaExtension } from '../content-coding/media.ts';
import type { Fate } from '../messages/fate.ts';
import type { UrlUpdate } from './frontier.ts';
import { isUnderRoot, refusalOf, rootOf } from './scope.ts';
import { keyOf, pageIdOf } from './url-key.ts';
import { isForSitemap, isWanted, ROLES, type UrlRecord, type Visit } from './url-record.ts';

/** A URL that all the web links to remembers only the latest crawls that turned it down. */
const MAX_REFUSALS = 4;
/** A sitemap is matched against each scope that reads it, and one list of seeds may hold thousands on a host. */
const MAX_SITEMAP_READERS = 100;

/** A URL that a crawl has met, with what it means to do about it. */
export interface Sighting {
  url: string;
  from?: string;
  visit: Visit;
  settings: CrawlSettings;
  /** For the target of a redirect: the keys that led here. */
  chain?: string[];
}

/** The visit that a link leads to, from the visit of the page that holds it. */
export function visitOfLink(url: string, source: Visit, depth: number, settings: CrawlSettings): Visit {
  const state = refusalOf(url, source.root, settings) ?? refusalOfLink(url, depth, settings) ?? 'queued';
  return { ...source, depth, role: 'link', state, linked: false };
}

export function visitOfSeed(url: string, { crawl, run }: Pick<Visit, 'crawl' | 'run'>, settings: CrawlSettings): Visit {
  return { crawl, run, root: rootOf(url, settings.scope), depth: 0, role: 'seed', state: 'queued', linked: false };
}

/** A redirect leads no deeper, and a seed takes its scope along. */
export function visitOfRedirect(url: string, source: Visit, settings: CrawlSettings): Visit {
  if (source.role === 'seed') return visitOfSeed(url, source, settings);
  if (source.role === 'link') return visitOfLink(url, source, source.depth, settings);
  return { ...source, state: 'queued', linked: false };
}

/** A page that sends its reader on is a page still, so it moves the scope only if that would end the crawl. */
export function visitOfRefresh(url: string, source: Visit, settings: CrawlSettings): Visit {
  if (source.role === 'seed' && !isUnderRoot(keyOf(url), source.root)) return visitOfSeed(url, source, settings);
  return visitOfLink(url, source, source.depth, settings);
}

function refusalOfLink(url: string, depth: number, settings: CrawlSettings): Fate | undefined {
  if (hasMediaExtension(new URL(url))) return 'not-a-page';
  return depth > (settings.depth ?? Number.POSITIVE_INFINITY) ? 'too-deep' : undefined;
}

export function admission(sighting: Sighting): UrlUpdate {
  const key = keyOf(sighting.url);
  return { key, change: (record) => admit(key, record, sighting) };
}

function admit(key: string, record: UrlRecord | undefined, { url, from, visit, settings, chain }: Sighting): UrlRecord {
  const known = respell(key, record ?? { visits: [], url: url === key ? undefined : url }, url);
  const comesBack = isWanted(visit) && chain?.includes(key);
  // A sitemap's address may lead to a page, which must not cost the page its visit.
  const alike = known.visits.filter((other) => isForSitemap(other) === isForSitemap(visit));
  // A redirect back to where it came from may have set the cookie that the first request lacked.
  const merged = comesBack ? withVisit(alike, visit) : merge(alike, visit, settings);
  if (merged === alike) return known;
  const isFirstWanted = isWanted(visit) && !alike.some(isWanted);
  return {
    ...known,
    visits: [...known.visits.filter((other) => isForSitemap(other) !== isForSitemap(visit)), ...merged],
    from: isFirstWanted && !(isForSitemap(visit) && known.from) ? (from ?? known.from) : (known.from ?? from),
    chain: chain ?? known.chain,
    checked: comesBack ? 0 : known.checked,
  };
}

/** Of two spellings that are met before the first request, the one without tracking and session parameters is fetched. */
function respell(key: string, record: UrlRecord, url: string): UrlRecord {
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
  const standsIn = ({ root, state }: Visit): boolean => root === visit.root && (state === 'queued' || state === 'done');
  const twin = ofRun.find((other) => other === own) ?? (shares ? ofRun.find(standsIn) : undefined);
  if (!twin) return isForSitemap(visit) && ofRun.length >= MAX_SITEMAP_READERS ? visits : withVisit(visits, visit);
  const isNearer = settings.depth !== undefined && visit.depth < twin.depth;
  const isResumed = twin.state === 'paused' && visit.state === 'queued';
  const [rank, twinRank] = [visit, twin].map(({ role }) => ROLES.indexOf(role));
  if (!isNearer && rank <= twinRank) return isResumed ? withVisit(visits, { ...twin, state: 'queued' }) : visits;
  const linked = twin.linked && twin.root === visit.root && !isNearer;
  return withVisit(
    visits.filter((other) => other !== twin || other.role === 'seed'),
    { ...visit, linked },
  );
}

function withVisit(visits: Visit[], visit: Visit): Visit[] {
  const stays = (other: Visit): boolean => other.crawl !== visit.crawl && (isWanted(other) || other.run !== visit.run);
  return [...visits.filter(stays), visit];
}
