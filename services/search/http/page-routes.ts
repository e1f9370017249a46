import type { FastifyReply, FastifyRequest } from 'fastify';
import { html } from '../../../shared/web/html.ts';
import { needsRedis, type Refusal } from '../../../shared/web/http-error.ts';
import { sendHtml } from '../../../shared/web/page.ts';
import { pageErrors } from '../../../shared/web/sign-in.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { REQUEST_TIMEOUT_MS } from '../limits.ts';
import { documentOf } from './api-routes.ts';
import { documentRequest } from './api-schemas.ts';
import type { Branding } from './branding.ts';
import { overviewsOf } from './examples.ts';
import { filtersOf, optionsOf, type PageState, pageState, type Visit } from './page-state.ts';
import { relatedHits } from './related-hits.ts';
import type { SearchSite } from './search-site.ts';
import { cachedCopy } from './views/cached-copy.ts';
import { relatedList, titleOf } from './views/document-views.ts';
import { openSearchDescription, type PageContent, refusalContent, sendSearchPage, welcome } from './views/frame.ts';
import { completions, results } from './views/results.ts';
import type { VisitLog } from './visit-log.ts';
import { wordsFor } from './words/words.ts';

const COMPLETIONS = 5;
const PREVIEW_PATH = '/preview';
/** What the search box keeps on a page that has no hits. */
const boxState = pageState.pick({ q: true, hl: true });

export function pageRoutes(app: WebApp, site: SearchSite, branding: Branding, visits: VisitLog | undefined): void {
  const { index } = site;
  const overviewFor = overviewsOf(index);
  const send = (reply: FastifyReply, visit: Visit, content: PageContent) =>
    sendSearchPage(reply, { ...visit, branding, isOperator: site.isOperator(reply.request) }, content);
  visits?.reportRoute(app);
  app.setErrorHandler(pageErrors('search', showRefusal));

  function showRefusal(reply: FastifyReply, refusal: Refusal): FastifyReply {
    const { request } = reply;
    const visit = visitOf(request, boxState.safeParse(request.query).data ?? { q: '' });
    const content = refusalContent(visit.words, refusal);
    if (request.routeOptions.url !== PREVIEW_PATH) return send(reply, visit, content);
    return sendHtml(reply, html`${completions(visit, [])}<main>${content.main}</main>`);
  }

  async function answer(reply: FastifyReply, visit: Visit, how: 'asked' | 'typed' | 'paged') {
    const { state, words } = visit;
    if (state.q.trim() === '') return welcome(visit, await overviewFor(words.lang));
    const start = performance.now();
    const result = await index.search(state.q, optionsOf(state));
    site.onSearch((performance.now() - start) / 1000);
    return results(visit, result, visits?.shown(reply, state.q, result.total, how));
  }

  app.get('/', { schema: { querystring: pageState } }, async (request, reply) => {
    const visit = visitOf(request, request.query);
    const main = await answer(reply, visit, isNewSearch(request, visit.state) ? 'asked' : 'paged');
    return send(reply, visit, { title: visit.state.q.trim(), main });
  });

  app.get(PREVIEW_PATH, { schema: { querystring: pageState } }, async (request, reply) => {
    const visit = visitOf(request, request.query);
    const { q } = visit.state;
    const suggestions = q.trim() ? await index.suggest(q, COMPLETIONS + 1, { timeoutMs: REQUEST_TIMEOUT_MS }) : [];
    const others = suggestions.filter((text) => text !== q.trim().toLowerCase()).slice(0, COMPLETIONS);
    return sendHtml(reply, html`${completions(visit, others)}<main>${await answer(reply, visit, 'typed')}</main>`);
  });

  const aboutDocument = {
    preHandler: needsRedis(index),
    schema: { querystring: documentRequest.extend(boxState.shape) },
  };
  app.get('/cached', aboutDocument, async (request, reply) => {
    const { id, ...box } = request.query;
    const visit = visitOf(request, box);
    const document = await documentOf(index, id);
    const texts = [titleOf(document), document.text, document.otherText];
    const marks = box.q.trim() ? await index.highlights(box.q, texts, document.lang, optionsOf(visit.state)) : [];
    return send(reply, visit, { title: texts[0], main: cachedCopy(visit.words, document, marks) });
  });
  app.get('/related', aboutDocument, async (request, reply) => {
    const { id, ...box } = request.query;
    const visit = visitOf(request, box);
    const document = await documentOf(index, id);
    const main = relatedList(visit, document, await relatedHits(site, document.id, 10));
    return send(reply, visit, { title: visit.words.text('relatedTo', { title: titleOf(document) }), main });
  });

  app.get('/opensearch.xml', ({ protocol, host }, reply) =>
    reply
      .type('application/opensearchdescription+xml')
      .send(openSearchDescription(`${protocol}://${host}`, branding).source),
  );
}

function visitOf({ headers }: FastifyRequest, state: Partial<PageState> & { q: string }): Visit {
  return { state: { page: 1, ...state }, words: wordsFor(state.hl, headers['accept-language']) };
}

/** A filter chosen on the page itself refines a search. One that comes from elsewhere, as from the dialog, starts one. */
function isNewSearch({ method, headers, host }: FastifyRequest, state: PageState): boolean {
  const isSeen = method === 'GET' && !headers['sec-purpose'];
  const isRefined = Object.keys(filtersOf(state)).length > 0 && URL.parse(headers.referer ?? '')?.host === host;
  return isSeen && state.page === 1 && !state.sort && !isRefined;
}
