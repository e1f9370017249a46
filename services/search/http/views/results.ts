import { OFFICE_FORMATS } from '../../../../shared/office/formats.ts';
import { type Content, type Html, html, pathWith } from '../../../../shared/web/html.ts';
import { type FacetCount, type SearchResult, SORT_ORDERS } from '../../types.ts';
import { FACETS, type Facet, filtersOf, optionsOf, pathOf, type Visit } from '../page-state.ts';
import type { ReportPaths } from '../visit-log.ts';
import type { Words } from '../words/words.ts';
import { languageOf, listItem, marked } from './document-views.ts';
import { pager } from './pager.ts';

const FACET_VALUES = 8;
const FORMAT_NAMES = new Map([
  ['pdf', 'PDF'],
  ['markdown', 'Markdown'],
  ...Object.entries(OFFICE_FORMATS).map(([type, { label }]) => [type, label] as const),
]);

export function completions({ state, words }: Visit, texts: string[]): Html {
  const links = texts.map((q) => html`<a href="${pathWith('/', { q, hl: state.hl })}" dir="auto">${q}</a>`);
  return html`<div id="completions" role="group" aria-label="${words.text('completions')}">${links}</div>`;
}

export function results(visit: Visit, result: SearchResult, reports: ReportPaths | undefined): Html {
  const { state, words } = visit;
  const { total, tookMs } = result;
  const { offset } = optionsOf(state);
  const hits = result.hits.map((hit, at) =>
    listItem(visit, hit, marked(hit.snippet, hit.highlights), reports?.click(offset + at + 1, hit.url ?? hit.id)),
  );
  const took = words.text('took', { time: Number(tookMs.toPrecision(2)) });
  return html`<div class="column" data-total="${total}" data-report="${reports?.search}">
    <h1 class="tally">${words.text('results', { count: total })} <span class="muted">${took}</span></h1>
    ${explanation(visit, result)}
    ${hits.length > 0 ? html`<ol class="hits" start="${offset + 1}">${hits}</ol>${pager(visit, total)}` : noHits(visit, result)}
  </div>${refinements(visit, result)}`;
}

/** Why the hits are not those of the query as it was typed. */
function explanation({ state, words }: Visit, { corrected, hits }: SearchResult): Content {
  if (hits.length === 0) return null;
  if (corrected) {
    const query = html`<a href="${pathOf(state, { q: corrected })}"><b>${corrected}</b></a>`;
    return html`<p class="instead">${words.html('corrected', { query })}</p>`;
  }
  return hits.every((hit) => hit.missing) && html`<p class="instead">${words.text('someWords')}</p>`;
}

function noHits({ state, words }: Visit, { total }: SearchResult): Html {
  if (total > 0)
    return html`<p>${words.text('pastEnd')} <a href="${pathOf(state, {})}">${words.text('toFirst')}</a></p>`;
  const advice = Object.keys(filtersOf(state)).length
    ? html`<a href="${pathWith('/', { q: state.q, hl: state.hl })}">${words.text('noFilters')}</a>`
    : words.text('otherWords');
  const query = html`<b dir="auto">${state.q}</b>`;
  return html`<p class="nothing">${words.html('nothing', { query })}</p><p class="muted">${advice}</p>`;
}

function refinements(visit: Visit, { facets = {}, hits }: SearchResult): Content {
  const { state, words } = visit;
  const groups = FACETS.map((name) => facetGroup(visit, name, facets[name] ?? []));
  if (state.sort || hits.some((hit) => hit.date)) {
    const orders = SORT_ORDERS.map((sort) =>
      choice(
        pathOf(state, { sort: sort === 'relevance' ? undefined : sort }),
        sort === (state.sort ?? 'relevance'),
        words.text(sort),
      ),
    );
    groups.push(group(words.text('order'), orders));
  }
  return groups.some(Boolean) && html`<nav class="facets" aria-label="${words.text('refine')}">${groups}</nav>`;
}

/** A facet with one value narrows nothing, so it shows only while that value is chosen. */
function facetGroup({ state, words }: Visit, name: Facet, counts: FacetCount[]): Content {
  const chosen = state[name];
  if (!chosen && counts.length < 2) return null;
  const shown = chosen ? [{ value: chosen, count: counts.find(({ value }) => value === chosen)?.count ?? 0 }] : counts;
  const choices = shown
    .slice(0, FACET_VALUES)
    .map(({ value, count }) =>
      choice(pathOf(state, { [name]: value }), value === chosen, labelOf(words, name, value), words.number(count)),
    );
  if (chosen) choices.unshift(choice(pathOf(state, { [name]: undefined }), false, words.text('any')));
  return group(words.text(name), choices);
}

function labelOf(words: Words, name: Facet, value: string): string {
  if (name === 'type') {
    return value === 'html' || value === 'text' || value === 'record'
      ? words.text(value)
      : (FORMAT_NAMES.get(value) ?? value);
  }
  if (name !== 'lang') return value;
  if (value === 'und') return words.text('unknown');
  return languageOf(value) ? words.languageName(value) : value;
}

function group(title: string, choices: Html[]): Html {
  return html`<section><h2>${title}</h2><ul>${choices}</ul></section>`;
}

function choice(path: string, isChosen: boolean, label: string, count?: string): Html {
  return html`<li><a href="${path}" aria-current="${String(isChosen)}"><span>${label}</span>
    ${count && html`<span class="muted">${count}</span>`}</a></li>`;
}
