import { z } from 'zod';
import { found, needsRedis } from '../../../shared/web/http-error.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { REQUEST_TIMEOUT_MS } from '../limits.ts';
import type { SearchResult } from '../types.ts';
import {
  documentAnswer,
  documentRequest,
  queryText,
  relatedAnswer,
  searchAnswer,
  searchRequest,
} from './api-schemas.ts';
import { relatedHits } from './related-hits.ts';
import { ResultCache } from './result-cache.ts';
import type { Searchable, SearchSite } from './search-site.ts';

const JSON_TYPE = 'application/json; charset=utf-8';
const NO_DOCUMENT = 'The index has no document with that id';

export function apiRoutes(app: WebApp, site: SearchSite): void {
  const { index } = site;
  const cache = new ResultCache(index);
  const preHandler = needsRedis(index);
  const schema = <Query extends z.ZodObject>(summary: string, querystring: Query, answer: z.ZodType) => ({
    tags: ['Search'],
    security: site.auth ? [{ token: [] }] : [],
    summary,
    querystring,
    response: { 200: answer },
  });

  app.get(
    '/api/search',
    { schema: schema('Search the index', searchRequest, searchAnswer) },
    async (request, reply) => {
      const start = performance.now();
      const answer = await cache.answer(request.url, () => search(index, request.query));
      site.onSearch((performance.now() - start) / 1000);
      reply.type(JSON_TYPE);
      return answer;
    },
  );

  const suggestRequest = z.object({ q: queryText, limit: z.int().min(1).max(50).default(8) });
  const suggestAnswer = z.object({ suggestions: z.array(z.string()) });
  app.get('/api/suggest', { schema: schema('Complete a query', suggestRequest, suggestAnswer) }, async ({ query }) => ({
    suggestions: await index.suggest(query.q, query.limit, { timeoutMs: REQUEST_TIMEOUT_MS }),
  }));

  const format = z.enum(['json', 'markdown']).default('json').describe('With markdown the answer is text/markdown');
  app.get(
    '/api/documents',
    { preHandler, schema: schema('Get one document', documentRequest.extend({ format }), documentAnswer) },
    async ({ query }, reply) => {
      if (query.format === 'json') return documentOf(index, query.id);
      const { markdown } = found(await index.read(query.id), NO_DOCUMENT);
      reply.type('text/markdown; charset=utf-8');
      return markdown;
    },
  );

  const relatedRequest = documentRequest.extend({ limit: z.int().min(1).max(10).default(10) });
  app.get(
    '/api/related',
    { preHandler, schema: schema('List the pages that are linked together with one', relatedRequest, relatedAnswer) },
    async ({ query }) => ({ related: await relatedHits(site, (await documentOf(index, query.id)).id, query.limit) }),
  );
}

export async function documentOf(index: Searchable, id: string) {
  return found(await index.document(id), NO_DOCUMENT);
}

function search(index: Searchable, request: z.infer<typeof searchRequest>): Promise<SearchResult> {
  const { q, match, rank, mode, sort, limit, offset, after, snippets, explain, plain, typing } = request;
  const facets = request.facets?.flatMap((names) => names.split(',')).filter(Boolean);
  const filters = request.filter && groupFilters(request.filter);
  const options = { match, rank, mode, sort, limit, offset, after, snippets, explain, plain, typing, facets, filters };
  return index.search(q, { ...options, timeoutMs: REQUEST_TIMEOUT_MS });
}

function groupFilters(filters: string[]): Record<string, string[]> {
  const values = new Map<string, string[]>();
  for (const filter of filters) {
    const name = filter.slice(0, filter.indexOf(':'));
    values.set(name, [...(values.get(name) ?? []), filter.slice(name.length + 1)]);
  }
  return Object.fromEntries(values);
}
