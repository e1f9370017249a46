import type { Analyzer } from '../../shared/analysis/types.ts';
import type { DocumentSummary } from '../../shared/index-format/reader-types.ts';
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
export async function describeHits(query: LoadedQuery, ranked: RankedDoc[], how: Description): Promise<Hit[]> {
  const hits: Hit[] = [];
  for (const some of chunksOf(ranked, how.snippets ? HITS_AT_ONCE.withSnippets : HITS_AT_ONCE.without)) {
    while (query.budget.isDue) await query.budget.pause();
    hits.push(...(await describeSome(query, some, how)));
  }
  return hits;
}

async function describeSome(query: LoadedQuery, ranked: RankedDoc[], how: Description): Promise<Hit[]> {
  const { view } = query;
  const { analyzer, folded } = how;
  const [sites, summaries] = await Promise.all([Sites.of(view), view.summaries.of(ranked.map(({ doc }) => doc))]);
  const hits = ranked.map(({ score }, at) => toHit(summaries[at], score));
  if (!sites.isEmpty) {
    await Promise.all(
      ranked.map(async ({ doc }, at) => {
        hits[at].title = await shownTitle(sites, doc, summaries[at], analyzer);
        const version = sites.variant(doc)?.version;
        if (version !== undefined) hits[at].version = version;
        if (folded) hits[at].alternates = await alternatesOf(sites, doc, folded.get(doc) ?? [], analyzer);
      }),
    );
  }
  if (how.snippets) await addSnippets(query, sites, analyzer, ranked, hits);
  return hits;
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

async function alternatesOf(sites: Sites, doc: number, lists: readonly number[], analyzer: Analyzer) {
  const { view } = sites;
  const versions = otherVersions(sites, doc).slice(0, MAX_VERSIONS);
  const docs = [...versions, ...lists.toSorted((a, b) => compareText(view.idOf(a), view.idOf(b))).slice(0, MAX_LISTS)];
  const summaries = await view.summaries.of(docs);
  return Promise.all(
    docs.map(async (other, at): Promise<Alternate> => {
      const { id, url } = summaries[at];
      const { version, isSource } = sites.variant(other) ?? {};
      const kind = at >= versions.length ? 'list' : isSource ? 'source' : 'version';
      const title = await shownTitle(sites, other, summaries[at], analyzer);
      return { kind, id, url: url ?? id, title, ...(version !== undefined && { version }) };
    }),
  );
}
