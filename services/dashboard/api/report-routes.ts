import { z } from 'zod';
import { urlListingSchema } from '../../../shared/messages/url-listing.ts';
import { found } from '../../../shared/web/http-error.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { crawlOf } from '../crawl-of.ts';
import type { Dashboard } from '../dashboard.ts';
import * as schemas from './schemas.ts';

const { described, limit, listing } = schemas;

export function reportRoutes(app: WebApp, { operator, topPages, reportSearches }: Dashboard): void {
  function report<Query extends z.ZodObject, Answer extends z.ZodType>(
    [path, summary]: [string, string],
    querystring: Query,
    answer: Answer,
    read: (query: z.output<Query>) => Promise<z.input<Answer>>,
  ): void {
    const schema = { ...described('Reports', summary, answer), querystring };
    app.get(path, { schema }, (request) => read(request.query as z.output<Query>));
  }

  report(['/api/status', 'Count documents, bytes and work'], z.object({}), schemas.status, () => operator.status());
  report(
    ['/api/crawls', 'List the crawls, latest first'],
    listing,
    z.object({ total: z.int(), crawls: z.array(schemas.crawl) }),
    (query) => operator.crawls(query),
  );
  app.get(
    '/api/crawls/:crawl',
    { schema: { ...described('Reports', 'Get one crawl', schemas.crawl), params: schemas.crawlPath } },
    ({ params }) => crawlOf(operator, params.crawl),
  );
  report(
    ['/api/hosts', 'List the hosts by name'],
    listing,
    z.object({ total: z.int(), hosts: z.array(schemas.host) }),
    (query) => operator.hosts(query),
  );
  report(
    ['/api/urls', 'List known URLs with their fates'],
    urlListingSchema,
    z.object({ total: z.int(), urls: z.array(schemas.listedUrl) }),
    (query) => operator.urls(query),
  );
  report(
    ['/api/failures', 'List what failed'],
    z.object({ fate: schemas.fate.optional(), limit }),
    z.object({ failures: z.array(schemas.failure) }),
    async (query) => ({ failures: await operator.failures(query) }),
  );
  report(
    ['/api/broken-links', 'List broken links and the pages that hold them'],
    z.object({ limit }),
    z.object({ links: z.array(schemas.brokenLink) }),
    async (query) => ({ links: await operator.brokenLinks(query) }),
  );
  report(['/api/why', 'Tell what became of a URL'], z.object({ url: z.string().min(1) }), schemas.story, ({ url }) =>
    operator.why(url),
  );
  report(
    ['/api/term', "Get a word's token, frequency and documents"],
    z.object({ word: z.string().min(1), limit }),
    schemas.term,
    ({ word, ...options }) => operator.term(word, options),
  );
  report(
    ['/api/top-pages', 'List pages by PageRank or by incoming links'],
    z.object({ by: z.enum(['pagerank', 'inlinks']).default('pagerank'), limit }),
    z.object({ pages: z.array(schemas.linkedPage) }),
    async (query) => ({ pages: await topPages(query.by, query.limit) }),
  );
  report(
    ['/api/search-log', "Report on the search page's queries and clicks"],
    z.object({ top: z.int().min(1).max(1000).default(20) }),
    schemas.searchLog,
    ({ top }) => found(reportSearches, 'The search log is off (server.queryLog)')(top),
  );
}
