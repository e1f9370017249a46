import type { Analyzer } from '../../shared/analysis/types.ts';
import type { DocumentSummary } from '../../shared/index-format/reader-types.ts';
import { type Awaitable, all, andThen } from '../../shared/runtime/awaitable.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import { compareText } from './match/sorted.ts';
import type { LoadedQuery } from './rank/loaded-query.ts';
import type { RankedDoc } from './rank/top-hits.ts';
import type { FoldedLists } from './sites/fold-matches.ts';
import { shownTitle } from './sites/shown-title.ts';
import { Sites } from './sites/sites.ts';
import { otherVersions } from './sites/versions.ts';
import { addSnippets } from './snippets/snippets.ts';
import type { Alternate, Hit } from './types.ts';

const MAX_VERSIONS = 20;
const MAX_LISTS = 10;
/** What loads together is described together, with no pause. */
const HITS_AT_ONCE = { withSnippets: 10, without: 200 };

interface Description {
  analyzer: Analyzer;
  snippets: boolean;
  /** Undefined if the matches were not folded, so that no hit stands for another. */
  folded: FoldedLists | undefined;
}

/** From ranked documents to what a visitor sees of them. */
export function describeHits(query: LoadedQuery, ranked: RankedDoc[], how: Description): Awaitable<Hit[]> {
  const atOnce = how.snippets ? HITS_AT_ONCE.withSnippets : HITS_AT_ONCE.without;
  return ranked.length <= atOnce
    ? describeSome(query, ranked, how)
    : describeInSteps(query, chunksOf(ranked, atOnce), how);
}

async function describeInSteps(query: LoadedQuery, steps: Iterable<RankedDoc[]>, how: Description): Promise<Hit[]> {
  const hits: Hit[] = [];
  for (const some of steps) hits.push(...(await query.budget.run(() => describeSome(query, some, how))));
  return hits;
}

function describeSome(query: LoadedQuery, ranked: RankedDoc[], how: Description): Awaitable<Hit[]> {
  const { view } = query;
  return andThen(Sites.of(view), (sites) =>
    andThen(all(ranked.map(({ doc }) => view.stored(doc))), (stored) => {
      const hits = ranked.map(({ score }, at) => toHit(stored[at].summary, score));
      const placed = sites.isEmpty ? [] : all(hits.map((hit, at) => placeInSite(hit, ranked[at].doc, sites, how)));
      const described = andThen(placed, () =>
        how.snippets ? addSnippets(query, sites, how.analyzer, ranked, stored, hits) : undefined,
      );
      return andThen(described, () => hits);
    }),
  );
}

/** Fills in what depends on the other pages of the hit's site. */
function placeInSite(hit: Hit, doc: number, sites: Sites, { analyzer, folded }: Description): Awaitable<void> {
  const version = sites.variant(doc)?.version;
  if (version !== undefined) hit.version = version;
  return andThen(shownTitle(sites, doc, analyzer), (title) =>
    andThen(folded ? alternatesOf(sites, doc, folded.get(doc) ?? [], analyzer) : [], (alternates) => {
      hit.title = title;
      hit.alternates = alternates;
    }),
  );
}

function toHit({ id, url, title, lang, type, date, fields }: DocumentSummary, score: number): Hit {
  return {
    id,
    url,
    title,
    titleHighlights: [],
    lang,
    type,
    date,
    score,
    snippet: '',
    highlights: [],
    link: url,
    section: [],
    sections: [],
    alternates: [],
    // The summary is shared with later queries, and callers may change what they are given.
    fields: Object.keys(fields).length === 0 ? {} : structuredClone(fields),
  };
}

function alternatesOf(sites: Sites, doc: number, lists: readonly number[], analyzer: Analyzer) {
  const { view } = sites;
  const versions = otherVersions(sites, doc).slice(0, MAX_VERSIONS);
  const docs = [...versions, ...lists.toSorted((a, b) => compareText(view.idOf(a), view.idOf(b))).slice(0, MAX_LISTS)];
  return all(
    docs.map(async (other, at): Promise<Alternate> => {
      const { id, url } = (await view.stored(other)).summary;
      const { version, isSource } = sites.variant(other) ?? {};
      const kind = at >= versions.length ? 'list' : isSource ? 'source' : 'version';
      const title = await shownTitle(sites, other, analyzer);
      return { kind, id, url: url ?? id, title, ...(version !== undefined && { version }) };
    }),
  );
}
