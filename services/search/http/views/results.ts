import { OFFICE_FORMATS } from '../../../../shared/office/formats.ts';
import { counted, formatAmount, formatCount } from '../../../../shared/web/format.ts';
import { type Content, type Html, html, pathWith } from '../../../../shared/web/html.ts';
import { pager } from '../../../../shared/web/page.ts';
import { type FacetCount, type SearchResult, SORT_ORDERS } from '../../types.ts';
import {
  FACET_TITLES,
  FACETS,
  type Facet,
  filtersOf,
  LAST_PAGE,
  optionsOf,
  type PageState,
  pathOf,
} from '../page-state.ts';
import type { ClickPath } from '../visit-log.ts';
import { languageOf, listItem, marked } from './document-views.ts';

const FACET_VALUES = 8;
const SORT_LABELS = { relevance: 'Best match', newest: 'Newest', oldest: 'Oldest' };
const TYPE_LABELS: Record<string, string> = {
  html: 'Web page',
  pdf: 'PDF',
  text: 'Text',
  markdown: 'Markdown',
  record: 'Record',
  ...Object.fromEntries(Object.entries(OFFICE_FORMATS).map(([type, { label }]) => [type, label])),
};
const languageNames = new Intl.DisplayNames('en', { type: 'language' });

export function completions(texts: string[]): Html {
  const links = texts.map((q) => html`<a href="${pathWith('/', { q })}" dir="auto">${q}</a>`);
  return html`<div id="completions" role="group" aria-label="Completions">${links}</div>`;
}

export function results(state: PageState, result: SearchResult, clickPath: ClickPath | undefined): Html {
  const { offset } = optionsOf(state);
  const hits = result.hits.map((hit, at) =>
    listItem(hit, marked(hit.snippet, hit.highlights), state.q, clickPath?.(offset + at + 1, hit.url ?? hit.id)),
  );
  const total = result.totalIsExact ? counted(result.total, 'hit') : `${formatCount(result.total)}+ hits`;
  const hasNext = result.next !== null && state.page < LAST_PAGE;
  return html`<div class="column">
    <h1 class="tally">${total} <span class="muted">in ${formatAmount(result.tookMs)} ms</span></h1>
    ${explanation(state, result)}
    ${hits.length > 0 ? html`<ol class="hits" start="${offset + 1}">${hits}</ol>` : noHits(state, result)}
    ${hits.length > 0 && pager(state.page, hasNext, (page) => pathOf(state, { page }))}
  </div>${refinements(state, result)}`;
}

/** Why the hits are not those of the query as it was typed. */
function explanation(state: PageState, { corrected, hits }: SearchResult): Content {
  if (hits.length === 0) return null;
  if (corrected) {
    return html`<p class="instead">These are the hits for <a href="${pathOf(state, { q: corrected })}"><b>${corrected}</b></a>.</p>`;
  }
  return hits.every((hit) => hit.missing) && html`<p class="instead">These hits have only some of the words.</p>`;
}

function noHits(state: PageState, { total }: SearchResult): Html {
  if (total > 0) return html`<p>The hits end before this page. <a href="${pathOf(state, {})}">Go to the first.</a></p>`;
  const advice = Object.keys(filtersOf(state)).length
    ? html`<a href="${pathWith('/', { q: state.q })}">Search without the filters.</a>`
    : 'Try fewer words, or other ones.';
  return html`<p class="nothing">Nothing matches <b dir="auto">${state.q}</b>.</p><p class="muted">${advice}</p>`;
}

function refinements(state: PageState, { facets = {}, hits }: SearchResult): Content {
  const groups = FACETS.map((name) => facetGroup(state, name, facets[name] ?? []));
  if (state.sort || hits.some((hit) => hit.date)) {
    const orders = SORT_ORDERS.map((sort) =>
      choice(
        pathOf(state, { sort: sort === 'relevance' ? undefined : sort }),
        sort === (state.sort ?? 'relevance'),
        SORT_LABELS[sort],
      ),
    );
    groups.push(group('Order', orders));
  }
  return groups.some(Boolean) && html`<nav class="facets" aria-label="Refine">${groups}</nav>`;
}

/** A facet with one value narrows nothing, so it shows only while that value is chosen. */
function facetGroup(state: PageState, name: Facet, counts: FacetCount[]): Content {
  const chosen = state[name];
  if (!chosen && counts.length < 2) return null;
  const shown = chosen ? [{ value: chosen, count: counts.find(({ value }) => value === chosen)?.count ?? 0 }] : counts;
  const choices = shown
    .slice(0, FACET_VALUES)
    .map(({ value, count }) => choice(pathOf(state, { [name]: value }), value === chosen, labelOf(name, value), count));
  if (chosen) choices.unshift(choice(pathOf(state, { [name]: undefined }), false, 'Any'));
  return group(FACET_TITLES[name], choices);
}

function labelOf(name: Facet, value: string): string {
  if (name === 'type' && Object.hasOwn(TYPE_LABELS, value)) return TYPE_LABELS[value];
  if (name !== 'lang') return value;
  return value === 'und' ? 'Unknown' : (languageOf(value) && languageNames.of(value)) || value;
}

function group(title: string, choices: Html[]): Html {
  return html`<section><h2>${title}</h2><ul>${choices}</ul></section>`;
}

function choice(path: string, isChosen: boolean, label: string, count?: number): Html {
  return html`<li><a href="${path}" aria-current="${String(isChosen)}"><span>${label}</span>
    ${count !== undefined && html`<span class="muted">${formatCount(count)}</span>`}</a></li>`;
}
