import { Registry } from 'prom-client';
import { z } from 'zod';
import { needsRedis } from '../../shared/web/http-error.ts';
import type { TokenAuth } from '../../shared/web/token-auth.ts';
import type { WebApp } from '../../shared/web/web-app.ts';
import { isLoopback } from './host-guard.ts';
import { indexMetrics } from './metrics.ts';
import type { ServedIndex } from './served-index.ts';

interface Monitoring {
  host: string;
  /** Guards the metrics, unless only this machine can reach them. */
  admin: TokenAuth | undefined;
  /** Those of this server or worker, in Prometheus' text format. */
  ownMetrics(): Promise<string>;
}

export function monitoringRoutes(app: WebApp, index: ServedIndex, { host, admin, ownMetrics }: Monitoring): void {
  const tags = ['Monitoring'];
  const health = { 200: z.object({ status: z.literal('ok') }) };
  app.get(
    '/healthz',
    { preHandler: needsRedis(index), schema: { tags, summary: 'Tell whether Redis answers', response: health } },
    async () => ({ status: 'ok' }),
  );

  const { server, searchToken } = index.config;
  const isForThisMachine = isLoopback(host) && !server.allowedHosts?.length && !server.trustProxy && !searchToken;
  const onRequest = admin && !isForThisMachine ? [admin.hook] : [];
  const schema = {
    tags,
    summary: "Give metrics in Prometheus' text format",
    security: onRequest.map(() => ({ token: [] })),
    response: { 200: z.string() },
  };
  app.get('/metrics', { onRequest, schema }, async (_request, reply) => {
    const status = (await index.health()) ? undefined : await index.status();
    const held = status?.urls.kept ? await index.heldCrawls() : [];
    const parts = await Promise.all([indexMetrics(status, held).metrics(), ownMetrics()]);
    return reply.type(Registry.PROMETHEUS_CONTENT_TYPE).send(parts.join('\n'));
  });
}
