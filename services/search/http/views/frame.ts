import type { FastifyReply } from 'fastify';
import { type Html, html, pathWith } from '../../../../shared/web/html.ts';
import type { Refusal } from '../../../../shared/web/http-error.ts';
import { notice, sendPage } from '../../../../shared/web/page.ts';
import { MAX_QUERY_CHARS } from '../api-schemas.ts';
import { type Branding, THEME_PATH } from '../branding.ts';
import type { Overview } from '../examples.ts';
import type { Visit } from '../page-state.ts';
import type { MessageName, Words } from '../words/words.ts';
import { completions } from './results.ts';

/** OpenSearch allows no more. */
const SHORT_NAME_CHARS = 16;
const KEYS = { slash: html`<kbd>/</kbd>`, down: html`<kbd>↓</kbd>`, up: html`<kbd>↑</kbd>`, right: html`<kbd>→</kbd>` };
/** The cause of a 503 names Redis and its address, which is for the operator to see. */
const REFUSALS: Record<number, [title: MessageName, advice: MessageName] | undefined> = {
  404: ['notFound', 'noDocument'],
  429: ['failed', 'tryAgain'],
  503: ['unreachable', 'tryAgain'],
};

export interface PageContent {
  /** Empty on the first page, where the box has the focus. */
  title: string;
  main: Html;
}

/** Puts the search box above the content. */
export function sendSearchPage(
  reply: FastifyReply,
  { branding, isOperator, ...visit }: Visit & { branding: Branding; isOperator: boolean },
  { title, main }: PageContent,
): FastifyReply {
  const { name, logo, placeholder, accent } = branding;
  const { state, words } = visit;
  const search = words.text('search');
  const head = html`<link rel="stylesheet" href="/assets/search.css">
${accent && html`<link rel="stylesheet" href="${THEME_PATH}">`}
<link rel="search" type="application/opensearchdescription+xml" title="${shortName(name)}" href="/opensearch.xml">
<script type="module" src="/assets/search.js"></script>`;
  const body = html`<header class="masthead">
    <a class="brand" href="${pathWith('/', { hl: state.hl })}">${logo && html`<img src="${logo}" alt="">`}<span>${name}</span></a>
    <form role="search" action="/" data-trouble="${words.text('unreachable')}">
      <input type="search" name="q" value="${state.q}" aria-label="${search}" placeholder="${placeholder ?? search}" dir="auto"
        maxlength="${MAX_QUERY_CHARS}" autocomplete="off" autocapitalize="off" spellcheck="false" ${!title && 'autofocus'}>
      ${state.hl && html`<input type="hidden" name="hl" value="${state.hl}">`}
      <button class="primary">${search}</button>
    </form>
    ${isOperator && html`<a class="to-dashboard" href="/admin">${words.text('dashboard')}</a>`}
    ${completions(visit, [])}
    <p id="announcer" class="unseen" role="status"></p>
  </header>
  <main>${main}</main>`;
  return sendPage(reply, { title: `${title || search} · ${name}`, lang: words.lang, icon: logo, head, body });
}

export function welcome({ state, words }: Visit, { total, examples }: Overview): Html {
  if (total === 0) {
    return html`<div class="column welcome"><h1>${words.text('emptyIndex')}</h1>
      <p class="muted">${words.text('emptyIndexAdvice')}</p>
      <p><a class="button primary" href="/admin">${words.text('addCrawl')}</a></p></div>`;
  }
  const tips = examples.map(
    ({ query, meaning }) => html`<li><a href="${pathWith('/', { q: query, hl: state.hl })}">
      <code>${query}</code> <span>${words.text(meaning)}</span></a></li>`,
  );
  return html`<div class="column welcome"><h1>${words.text('searchDocuments', { count: total })}</h1>
    ${tips.length > 0 && html`<ul class="tips">${tips}</ul>`}
    <p class="muted small keys">${words.html('keys', KEYS)}</p></div>`;
}

export function refusalContent(words: Words, { status, message }: Refusal): PageContent {
  const [name, advice] = REFUSALS[status] ?? ['failed'];
  const title = words.text(name);
  const detail = advice ? words.text(advice) : html`<span lang="en">${message}</span>`;
  return { title, main: html`<div class="column stack"><h1>${title}</h1>${notice('bad', detail)}</div>` };
}

export function openSearchDescription(origin: string, { name, logo }: Branding): Html {
  return html`<?xml version="1.0" encoding="UTF-8"?>
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
  <ShortName>${shortName(name)}</ShortName>
  <Description>Search ${origin}</Description>
  <InputEncoding>UTF-8</InputEncoding>
  ${logo && html`<Image>${URL.parse(logo, origin)?.href}</Image>`}
  <Url type="text/html" method="get" template="${origin}/?q={searchTerms}"/>
</OpenSearchDescription>
`;
}

function shortName(name: string): string {
  return [...name].slice(0, SHORT_NAME_CHARS).join('').trim();
}
