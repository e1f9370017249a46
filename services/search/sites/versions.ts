import type { DocSet } from '../match/doc-set.ts';
import { compareText } from '../match/sorted.ts';
import type { Target } from '../query/plan.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import type { Sites } from './sites.ts';

/** From the most current. A page with no version in its path is the one that its site links to. */
const [PLAIN, STABLE, LATEST, RELEASE, PRERELEASE, UNRELEASED, SOURCE] = [0, 1, 2, 3, 4, 5, 6];
const QUERY_WORD = /[\p{L}\p{N}]+(?:[.-][\p{L}\p{N}]+)*/gu;
const newestFirst = new Intl.Collator('en', { numeric: true });

/** Of the matching versions of a page it keeps one: the one that the query names, or else the most current. */
export function foldVersions(
  query: LoadedQuery,
  text: string,
  matches: DocSet,
  variants: number[],
  sites: Sites,
): void {
  const byPath = new Map<number, number[]>();
  for (const doc of variants) if (canGiveWay(sites, doc)) byPath.set(sites.pathHash(doc), []);
  if (byPath.size === 0) return;
  matches.forEach((doc) => void byPath.get(sites.pathHash(doc))?.push(doc));
  const words = new Set(text.toLowerCase().match(QUERY_WORD)?.map(bare));
  for (const docs of byPath.values()) {
    if (docs.length < 2) continue;
    docs.sort((a, b) => compareVersions(sites, a, b));
    const named = docs.filter((doc) => isNamed(query, words, sites.variant(doc)?.version, docs[0]));
    const shown: number[] = [];
    for (const doc of new Set([...named, ...docs])) {
      if (shown.some((other) => areOnePage(sites, doc, other))) matches.remove(doc);
      else shown.push(doc);
    }
  }
}

/** The page's other versions and its source text, whether they match or not, the most current first. */
export function otherVersions(sites: Sites, doc: number): number[] {
  const others = sites.withSamePath(doc).filter((other) => areOnePage(sites, doc, other));
  return others.sort((a, b) => compareVersions(sites, a, b));
}

function canGiveWay(sites: Sites, doc: number): boolean {
  const variant = sites.variant(doc);
  return variant?.version !== undefined || variant?.isSource === true;
}

/** For two pages with one path hash. With different headings they are different pages, as numbered chapters are. */
function areOnePage(sites: Sites, a: number, b: number): boolean {
  const [first, second] = [sites.variant(a), sites.variant(b)];
  if (first?.isSource || second?.isSource) return true;
  return first?.version !== second?.version && sites.headingHash(a) === sites.headingHash(b);
}

/** "next steps" names no version. "next" does if the current page lacks that word, or if the other words name the page. */
function isNamed(
  query: LoadedQuery,
  words: ReadonlySet<string>,
  version: string | undefined,
  current: number,
): boolean {
  if (version === undefined) return false;
  if (!words.has(bare(version))) return words.has(`v${bare(version).split('.')[0]}`);
  const isInCurrent = (target: Target) => target.text.toLowerCase() === version && query.scored(target).has(current);
  const restNamesPage = !query.labels.isCovered && query.labels.has(current);
  return /\d\.|^v/.test(version) || restNamesPage || !query.plan.shown.some(isInCurrent);
}

/** "v2.1" and "2.1" are one name. A lone "2" is not "v2". */
function bare(version: string): string {
  return version.replace(/^v(?:ersion)?[-_]?(?=\d+\.)/, '');
}

function compareVersions(sites: Sites, a: number, b: number): number {
  const number = (doc: number) => sites.variant(doc)?.version?.replace(/^\D+/, '') ?? '';
  return (
    stageOf(sites, a) - stageOf(sites, b) ||
    newestFirst.compare(number(b), number(a)) ||
    compareText(sites.view.idOf(a), sites.view.idOf(b))
  );
}

function stageOf(sites: Sites, doc: number): number {
  const { version, isSource } = sites.variant(doc) ?? {};
  if (isSource) return SOURCE;
  if (version === undefined) return PLAIN;
  if (version === 'stable' || version === 'current') return STABLE;
  if (version === 'latest') return LATEST;
  if (!/\d/.test(version)) return UNRELEASED;
  return /[\dx][-.]?[a-w]/.test(version) ? PRERELEASE : RELEASE;
}
