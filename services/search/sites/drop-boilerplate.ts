import { hash } from 'node:crypto';
import type { Analyzer } from '../../../shared/analysis/types.ts';
import type { DocSet } from '../match/doc-set.ts';
import { listsOf, type Matcher } from '../match/matcher.ts';
import { PositionReader, Positions } from '../match/positions.ts';
import type { Target } from '../query/plan.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import { type Boilerplate, MIN_PAGES, MIN_SHARE } from './boilerplate.ts';
import { BoilerplateRanges } from './boilerplate-ranges.ts';
import type { Site } from './site.ts';
import type { Sites } from './sites.ts';

/** By host, the boilerplate that has a word. */
type Hosts = ReadonlyMap<string, Boilerplate>;

/**
 * Removes the pages that have one of the words only in their site's boilerplate. A page stays if it also has a word
 * that the boilerplate lacks, so that adding a site's name or a word of its menu to a query loses nothing.
 */
export async function dropBoilerplate(
  query: LoadedQuery,
  targets: readonly Target[],
  matches: DocSet,
  sites: Sites,
  analyzer: Analyzer,
): Promise<void> {
  const { view } = query;
  const words = await Promise.all(
    targets.map((target) => view.cached(`boilerplate ${target.key}`, () => findHosts(query, target, sites, analyzer))),
  );
  if (words.every(({ hosts }) => hosts.size === 0)) return;
  const cleared = view.emptySet();
  for (const [at, target] of targets.entries()) if (words[at].hosts.size === 0) query.scored(target).addTo(cleared);
  const suspects = view.emptySet().addAll(matches).removeAll(cleared);
  if (suspects.count() === 0) return;

  const sets = await Promise.all(
    targets.map((target, at) =>
      view.cached(`only boilerplate ${target.key}`, () => findOnlyInBoilerplate(query, target, sites, words[at].hosts)),
    ),
  );
  suspects.keepOnly(sets.reduce((all, set) => all.addAll(set), view.emptySet())).forEach((doc) => {
    const host = sites.siteOf(doc)?.host ?? '';
    const hasOtherWord = targets.some((target, at) => !words[at].hosts.has(host) && query.scored(target).has(doc));
    if (!hasOtherWord) matches.remove(doc);
  });
}

/** A site's boilerplate is read only if enough of its sample has the word. */
async function findHosts(query: LoadedQuery, target: Target, sites: Sites, analyzer: Analyzer) {
  const docs = query.scored(target);
  const hosts = new Map<string, Boilerplate>();
  if (docs.count >= MIN_PAGES) {
    const counts = new Map<Site | undefined, number>();
    const set = query.view.emptySet();
    docs.addTo(set);
    set.forEach((doc) => {
      const site = sites.siteOf(doc);
      counts.set(site, (counts.get(site) ?? 0) + 1);
    });
    const check = async (site: Site) => {
      const boilerplate = await site.boilerplate(analyzer);
      if (boilerplate.has(docs.forms)) hosts.set(site.host, boilerplate);
    };
    const isWidespread = ({ sample }: Site) => sample.filter((doc) => set.has(doc)).length >= MIN_SHARE * sample.length;
    await Promise.all(
      [...counts].map(([site, count]) => site && count >= MIN_PAGES && isWidespread(site) && check(site)),
    );
  }
  return { hosts, bytes: 200 + 100 * hosts.size };
}

/** Each segment's answer outlives the snapshot, so a commit costs only the work on its own segment. */
async function findOnlyInBoilerplate(query: LoadedQuery, target: Target, sites: Sites, hosts: Hosts): Promise<DocSet> {
  const { view } = query;
  const set = view.emptySet();
  await Promise.all(
    view.snapshot.segments.map(async (segment, ord) => {
      const own = new Map([...hosts].filter(([host]) => sites.pages[ord]?.bySite.has(host)));
      if (own.size === 0) return;
      // Which terms a matcher has for a segment depends on the snapshot.
      const { matcher } = query.scored(target).parts[ord];
      const terms = listsOf(matcher).map((list) => list.id);
      const inputs = JSON.stringify([target.key, terms, Array.from(own, ([host, { id }]) => host + id).sort()]);
      const key = `${segment.id} only ${hash('sha1', inputs, 'base64')}`;
      const read = () => readSegment(sites, ord, matcher, target.fields, own);
      for (const doc of await view.snapshot.cache.load(key, read, (docs) => docs.byteLength)) {
        set.add(view.docBases[ord] + doc);
      }
    }),
  );
  return set;
}

async function readSegment(sites: Sites, ord: number, matcher: Matcher, fields: number, hosts: Hosts) {
  const [ranges] = await Promise.all([
    Promise.all(Array.from(hosts, ([host, boilerplate]) => BoilerplateRanges.of(sites, ord, host, boilerplate))),
    ...listsOf(matcher).map((list) => list.loadPositions()),
  ]);
  const positions = new Positions();
  return PositionReader.run((reader) => {
    const docs: number[] = [];
    for (const [at, host] of [...hosts.keys()].entries()) {
      for (const doc of sites.pages[ord]?.bySite.get(host) ?? []) {
        positions.length = 0;
        reader.read(matcher, doc, fields, positions);
        if (positions.length > 0 && positions.values.subarray(0, positions.length).every(ranges[at].inPage(doc)))
          docs.push(doc);
      }
    }
    return Int32Array.from(docs);
  });
}
