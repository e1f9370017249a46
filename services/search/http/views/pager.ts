import { type Content, html } from '../../../../shared/web/html.ts';
import { HITS_PER_PAGE, LAST_PAGE, pathOf, type Visit } from '../page-state.ts';

/** So many numbers stand in a row, with the current one in their middle where it can be. */
const RUN = 5;

export function pager({ state, words }: Visit, total: number): Content {
  const last = Math.min(LAST_PAGE, Math.ceil(total / HITS_PER_PAGE));
  if (last < 2) return null;
  const from = Math.max(1, Math.min(state.page - Math.floor(RUN / 2), last - RUN + 1));
  const pages = [...new Set([1, ...Array.from({ length: Math.min(RUN, last) }, (_, at) => from + at), last])];
  const numbers = pages.map(
    (page, at) => html`${page > pages[at - 1] + 1 && html`<span aria-hidden="true">…</span>`}
      <a href="${pathOf(state, { page })}" aria-label="${words.text('page', { number: String(page) })}"
        ${page === state.page && html`aria-current="page"`}>${page}</a>`,
  );
  return html`<nav class="pages" aria-label="${words.text('pages')}">
    ${state.page > 1 && html`<a rel="prev" href="${pathOf(state, { page: state.page - 1 })}">${words.text('previous')}</a>`}
    <div>${numbers}</div>
    ${state.page < last && html`<a rel="next" href="${pathOf(state, { page: state.page + 1 })}">${words.text('next')}</a>`}
  </nav>`;
}
