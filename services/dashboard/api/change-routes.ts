import { z } from 'zod';
import { crawlOptionsSchema } from '../../../shared/config/crawl-options.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { parseSeed } from '../../../shared/frontier/seed-url.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { crawlOf } from '../crawl-of.ts';
import type { Dashboard } from '../dashboard.ts';
import { MAX_UPLOAD_BYTES as bodyLimit, CRAWL_ACTIONS, crawl, crawlPath, described, fate } from './schemas.ts';

const newCrawls = crawlOptionsSchema.extend({ urls: z.array(z.string()).min(1).describe('A crawl starts from each') });
const crawlChanges = z
  .strictObject(
    Object.fromEntries(Object.entries(crawlOptionsSchema.shape).map(([name, option]) => [name, option.nullable()])),
  )
  .describe('An option that is left out stays as it is, and null gives it its default');
const startedCrawls = z.object({ count: z.int(), ids: z.array(z.string()).describe('Of the first 1,000') });

const newDocuments = z.strictObject({
  documents: z
    .array(z.unknown().describe('An object with id or url, title, text or html, and fields of your own'))
    .min(1),
});
const documentsToDelete = z.object({
  id: z.array(z.string().min(1)).optional().describe('Repeatable'),
  site: z.string().optional().describe('A host, all of whose documents go'),
});

export function changeRoutes(app: WebApp, { operator }: Dashboard): void {
  app.post(
    '/api/crawls',
    { bodyLimit, schema: { ...described('Crawls', 'Start crawls', startedCrawls, 202), body: newCrawls } },
    async ({ body: { urls, ...options } }, reply) => {
      // One bad URL refuses the request before any crawl has begun.
      const seeds = urls.map((url) => parseSeed(url).href);
      return reply.code(202).send(await operator.seed(seeds, options));
    },
  );

  app.post(
    '/api/crawls/:crawl/:action',
    {
      schema: {
        ...described('Crawls', 'Pause, resume, refresh or cancel a crawl', crawl),
        params: crawlPath.extend({ action: z.enum(CRAWL_ACTIONS) }),
      },
    },
    async ({ params }) => {
      const { id } = await crawlOf(operator, params.crawl);
      await operator.actOnCrawl(id, params.action);
      return crawlOf(operator, id);
    },
  );

  const editSummary = "Change a crawl's options, and refresh it with them";
  app.patch(
    '/api/crawls/:crawl',
    { schema: { ...described('Crawls', editSummary, crawl, 202), params: crawlPath, body: crawlChanges } },
    async ({ params, body }, reply) => {
      const { id, options } = await crawlOf(operator, params.crawl);
      const changed = Object.entries({
        ...crawlOptionsSchema.strip().parse(options),
        allowRemovals: undefined,
        ...body,
      });
      await operator.editCrawl(id, Object.fromEntries(changed.filter(([, value]) => value !== null)));
      return reply.code(202).send(await crawlOf(operator, id));
    },
  );

  const deleteSummary = 'Delete a crawl, and the pages that no other crawl holds';
  app.delete(
    '/api/crawls/:crawl',
    { schema: { ...described('Crawls', deleteSummary, z.object({ id: z.string() }), 202), params: crawlPath } },
    async ({ params }, reply) => {
      const { id } = await crawlOf(operator, params.crawl);
      await operator.actOnCrawl(id, 'delete');
      return reply.code(202).send({ id });
    },
  );

  app.post(
    '/api/retry',
    {
      schema: {
        ...described('Crawls', 'Queue what failed again', z.object({ requeued: z.int() }), 202),
        querystring: z.object({ fate: fate.optional().describe('Only what failed for this cause') }),
      },
    },
    async ({ query }, reply) => reply.code(202).send({ requeued: await operator.requeueFailed(query) }),
  );

  const addSummary = 'Add or replace documents, all or none';
  app.post(
    '/api/documents',
    {
      bodyLimit,
      schema: {
        ...described('Documents', addSummary, z.object({ ids: z.array(z.string()) }), 202),
        body: newDocuments,
      },
    },
    async ({ body }, reply) => reply.code(202).send({ ids: await operator.queueDocuments(body.documents) }),
  );

  app.delete(
    '/api/documents',
    {
      schema: {
        ...described('Documents', 'Delete documents by id or by site', z.object({ deleted: z.int() }), 202),
        querystring: documentsToDelete,
      },
    },
    async ({ query: { id: ids, site } }, reply) => {
      if (!ids && !site) throw new UsageError('Say what to delete with ?id=ID or ?site=HOST');
      return reply.code(202).send({ deleted: await operator.queueDeletes({ ids, site }) });
    },
  );
}
