import { readableUrl } from '../../../shared/web/format.ts';
import { webUrl } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Highlight, Hit, SearchResult } from '../types.ts';
import type { Branding } from './branding.ts';
import { documentPath, optionsOf, type PageState, pageState } from './page-state.ts';
import type { SearchSite } from './search-site.ts';
import { fileLabelOf, languageOf, titleOf } from './views/document-views.ts';
import { withShortLead } from './views/short-lead.ts';
import type { VisitLog } from './visit-log.ts';
import { type Words, wordsFor } from './words/words.ts';

const PAGES = 8;
const DIALOG_MESSAGES = [
  'search',
  'allResults',
  'searchFor',
  'startTyping',
  'recent',
  'clear',
  'close',
  'toMove',
  'toOpen',
  'toClose',
] as const;

/** One line of the dialog: a page, or a section of it. `href` is a web address, or a path on this server. */
interface Row {
  href: string;
  title: string;
  titleHighlights: Highlight[];
  snippet: string;
  highlights: Highlight[];
}

/** What the dialog needs before it opens. It holds nothing of the index, so any page may read it. */
export function dialogSetupRoute(app: WebApp, { placeholder, accent }: Branding): void {
  app.get('/dialog/setup', { schema: { querystring: pageState.pick({ hl: true }) } }, ({ query }, reply) => {
    const words = wordsFor(query.hl);
    const texts = Object.fromEntries(DIALOG_MESSAGES.map((name) => [name, words.text(name)]));
    return reply.header('access-control-allow-origin', '*').send({ words: texts, placeholder, accent });
  });
}

/** The hits as the dialog shows them, with the paths by which it reports to the search log. */
export function dialogHitsRoute(app: WebApp, site: SearchSite, visits: VisitLog | undefined): void {
  app.get('/dialog/hits', { schema: { querystring: pageState } }, async ({ query: state }) => {
    const start = performance.now();
    const options = { ...optionsOf(state), limit: PAGES, offset: 0, facets: undefined };
    const result = await site.index.search(state.q, options);
    site.onSearch((performance.now() - start) / 1000);
    const { total, hits } = result;
    const words = wordsFor(state.hl);
    const reports = visits?.reportPaths(state.q, total);
    return {
      total,
      tally: words.text('results', { count: total }),
      note: noteOn(result, words),
      report: reports?.search,
      pages: hits.map((hit, at) => ({
        ...pageOf(hit, state),
        badge: badgeOf(hit, hits),
        report: reports?.click(at + 1, hit.url ?? hit.id),
      })),
    };
  });
}

function noteOn({ query, corrected, hits }: SearchResult, words: Words): string {
  const about = { query: words.text('quoted', { text: corrected ?? query.trim() }) };
  if (hits.length === 0) return `${words.text('nothing', about)}\n${words.text('otherWords')}`;
  if (corrected) return words.text('corrected', about);
  return hits.every((hit) => hit.missing) ? words.text('someWords') : '';
}

/** The page and then its sections. `best` is the row with the hit's snippet; if a section has it, the page shows its address. */
function pageOf(hit: Hit, state: PageState) {
  const { id, url, titleHighlights, snippet, highlights } = hit;
  const href = webUrl(hit.link) ?? documentPath('/cached', id, state);
  const sections = hit.sections.flatMap(({ link, ...section }, at): Row[] => {
    const isRepeat = [hit, ...hit.sections.slice(0, at)].some(({ title }) => title === section.title);
    const href = link !== url && !isRepeat && webUrl(link);
    return href ? [{ href, ...section }] : [];
  });
  const best = sections.findIndex((section) => section.href === href) + 1;
  const top = best > 0 && webUrl(url);
  const place = top ? { href: top, snippet: readableUrl(top), highlights: [] } : { href, snippet, highlights };
  const rows = [{ title: titleOf(hit), titleHighlights, ...place }, ...sections].map(withShortLead);
  return { rows, best, lang: languageOf(hit.lang) };
}

/** The dialog shows few addresses, so pages of several sites with one title are told apart by their site. */
function badgeOf(hit: Hit, hits: Hit[]): string | undefined {
  const hostOf = ({ url }: Hit) => URL.parse(url ?? '')?.host;
  const hasNamesake = hits.some((other) => other.title === hit.title && hostOf(other) !== hostOf(hit));
  return (hasNamesake && hostOf(hit)) || (fileLabelOf(hit.type) ?? hit.version);
}
