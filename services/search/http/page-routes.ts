import type { FastifyReply } from 'fastify';
import { html } from '../../../shared/web/html.ts';
import { needsRedis, type Refusal } from '../../../shared/web/http-error.ts';
import { notice, sendHtml, titleOfRefusal } from '../../../shared/web/page.ts';
import { pageErrors } from '../../../shared/web/sign-in.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { REQUEST_TIMEOUT_MS } from '../limits.ts';
import { documentOf } from './api-routes.ts';
import { documentRequest } from './api-schemas.ts';
import { relatedHits } from './find.ts';
import { filtersOf, optionsOf, type PageState, pageState } from './page-state.ts';
import type { SearchSite } from './search-site.ts';
import { cachedCopy, relatedList, titleOf } from './views/document-views.ts';
import { openSearchDescription, sendSearchPage, welcome } from './views/frame.ts';
import { completions, results } from './views/results.ts';
import { VisitLog } from './visit-log.ts';

const COMPLETIONS = 5;
const PREVIEW_PATH = '/preview';

export function pageRoutes(app: WebApp, site: SearchSite): void {
  const { index } = site;
  const visits = site.queryLog && new VisitLog(site.queryLog, site.secret);
  visits?.clickRoute(app);
  app.setErrorHandler(pageErrors('search', showRefusal));

  async function answer(reply: FastifyReply, state: PageState, how: 'asked' | 'preview' | 'paged') {
    if (state.q.trim() === '') return welcome(await index.search('*', { limit: 0, rank: 'none' }));
    const start = performance.now();
    const result = await index.search(state.q, optionsOf(state));
    site.onSearch((performance.now() - start) / 1000);
    return results(state, result, visits?.shown(reply, state.q, result.total, how));
  }

  app.get('/', { schema: { querystring: pageState } }, async ({ query: state, method, headers }, reply) => {
    const isNew = state.page === 1 && !state.sort && Object.keys(filtersOf(state)).length === 0;
    const isSeen = method === 'GET' && !headers['sec-purpose'];
    const content = await answer(reply, state, isNew && isSeen ? 'asked' : 'paged');
    return sendSearchPage(reply, state.q.trim(), state.q, content);
  });

  app.get(PREVIEW_PATH, { schema: { querystring: pageState } }, async ({ query: state }, reply) => {
    const suggestions = state.q.trim()
      ? await index.suggest(state.q, COMPLETIONS + 1, { timeoutMs: REQUEST_TIMEOUT_MS })
      : [];
    const others = suggestions.filter((text) => text !== state.q.trim().toLowerCase()).slice(0, COMPLETIONS);
    return sendHtml(reply, html`${completions(others)}<main>${await answer(reply, state, 'preview')}</main>`);
  });

  const aboutDocument = {
    preHandler: needsRedis(index),
    schema: { querystring: documentRequest.extend({ q: pageState.shape.q }) },
  };
  app.get('/cached', aboutDocument, async ({ query }, reply) => {
    const document = await documentOf(index, query.id);
    return sendSearchPage(reply, titleOf(document), query.q, cachedCopy(document));
  });
  app.get('/related', aboutDocument, async ({ query }, reply) => {
    const document = await documentOf(index, query.id);
    const content = relatedList(document, await relatedHits(site, document.id, 10), query.q);
    return sendSearchPage(reply, `Related to ${titleOf(document)}`, query.q, content);
  });

  app.get('/opensearch.xml', ({ protocol, host }, reply) =>
    reply.type('application/opensearchdescription+xml').send(openSearchDescription(`${protocol}://${host}`).source),
  );
}

function showRefusal(reply: FastifyReply, refusal: Refusal): FastifyReply {
  const { routeOptions, query } = reply.request;
  const title = titleOfRefusal(refusal);
  // The cause names Redis and its address, which is for the operator to see.
  const message = refusal.status === 503 ? 'Try again in a moment.' : refusal.message;
  const content = html`<div class="column stack"><h1>${title}</h1>${notice('bad', message)}</div>`;
  if (routeOptions.url === PREVIEW_PATH) return sendHtml(reply, html`${completions([])}<main>${content}</main>`);
  const { q } = query as { q?: unknown };
  return sendSearchPage(reply, title, typeof q === 'string' ? q : '', content);
}
