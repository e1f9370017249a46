import { join } from 'node:path';
import { fastifyStatic } from '@fastify/static';
import { Registry } from 'prom-client';
import { messageOf } from '../../shared/errors/errors.ts';
import type { Status } from '../../shared/messages/reports.ts';
import { QueryLog } from '../../shared/query-log/query-log.ts';
import { needsRedis } from '../../shared/web/http-error.ts';
import { scope } from '../../shared/web/web-app.ts';
import { adminRoutes } from '../dashboard/admin-routes.ts';
import { History, IDLE_SAMPLE_MS, SAMPLE_MS } from '../dashboard/history.ts';
import { readSeeds } from '../files/read-seeds.ts';
import { relatedPages, topPages } from '../insights/graph/link-insights.ts';
import { reportQueryLog } from '../insights/logs/report.ts';
import { mcpRoute } from '../mcp/mcp-route.ts';
import { publicRoutes } from '../search/http/public-routes.ts';
import { openAccess } from './access.ts';
import { createApp, drain, listen } from './create-app.ts';
import { DEFAULT_HOST, isLoopback } from './host-guard.ts';
import { processMetrics, QueryMetrics } from './metrics.ts';
import { monitoringRoutes } from './monitoring-routes.ts';
import { openApiRoute } from './openapi.ts';
import type { ServedIndex } from './served-index.ts';

const DEFAULT_PORT = 7700;
const PUBLIC_QUERIES_PER_MINUTE = 600;
const ASSET_FOLDERS = ['server', 'dashboard'].map((service) => join(import.meta.dirname, '..', service, 'assets'));

export interface ServerOptions {
  /** Default: `server.host` of the settings, or 127.0.0.1. */
  host?: string;
  /** Default: `server.port` of the settings, or 7700. With 0 the system picks one. */
  port?: number;
  /** The flags, each after a space, that name this index in the commands that the dashboard suggests. */
  indexFlags?: string;
}

export interface RunningServer {
  url: string;
  adminToken: string;
  /** True if `CRAWLDEX_ADMIN_TOKEN` is not set, so the user must be shown the token. */
  tokenWasMade: boolean;
  /** Lets requests end. The index stays open. */
  close(): Promise<void>;
}

/** Serves the search page, the API and the dashboard of an index. It starts no workers. */
export function startServer(index: ServedIndex, options: ServerOptions = {}): Promise<RunningServer> {
  return startServerWith(index, options, (own) => () => own.metrics());
}

/** `metricsFrom` gets this process's metrics, and gives the function that answers a scrape. */
export async function startServerWith(
  index: ServedIndex,
  options: ServerOptions,
  metricsFrom: (own: Registry) => () => Promise<string>,
): Promise<RunningServer> {
  const { config, redis, namespace, log } = index;
  const { server: settings } = config;
  const host = options.host || settings.host || DEFAULT_HOST;
  const access = await openAccess(index);
  const history = new History(redis, namespace);
  const queries = new QueryMetrics();
  const queryLog =
    settings.queryLog === false ? undefined : new QueryLog(redis, namespace, { retentionDays: settings.queryLogDays });

  const app = createApp(index, host);
  await openApiRoute(app);
  app.register(fastifyStatic, { root: ASSET_FOLDERS, prefix: '/assets/', index: false, decorateReply: false });
  const ownMetrics = metricsFrom(Registry.merge([processMetrics(), queries.registry]));
  monitoringRoutes(app, index, { host, admin: access.admin, ownMetrics });
  const guard = await publicRoutes(app, {
    index,
    related: (id, limit) => relatedPages(redis, namespace, id, limit),
    onSearch: queries.observe,
    auth: access.search,
    isOperator: (request) => access.admin.hasSession(request),
    brand: settings,
    queryLog,
    secret: access.secret,
    cors: settings.cors ?? [],
    queriesPerMinute: settings.rateLimit ?? (isLoopback(host) ? 0 : PUBLIC_QUERIES_PER_MINUTE),
  });
  scope(app, (mcp) => {
    guard(mcp);
    mcp.addHook('preHandler', needsRedis(index));
    mcpRoute(mcp, index, access);
  });
  adminRoutes(app, {
    operator: index,
    indexName: config.index,
    indexFlags: options.indexFlags ?? (config.index === 'default' ? '' : ` --index ${config.index}`),
    crawlDefaults: config.crawl,
    publishing: {
      cors: settings.cors ?? [],
      isPrivate: Boolean(access.search),
      isLoopback,
      mcpCommand: mcpCommandOf(config),
    },
    auth: access.admin,
    history,
    audit: (line) => log.info(line),
    readSeeds,
    topPages: (by, limit) => topPages(redis, namespace, by, limit),
    reportSearches: queryLog && ((top) => reportQueryLog(queryLog, { top })),
  });

  const url = await listen(app, host, options.port ?? settings.port ?? DEFAULT_PORT, '--port');
  const stopSampling = keepHistory(index, history, queries);
  return {
    url,
    adminToken: access.adminToken,
    tokenWasMade: config.adminToken === undefined,
    async close() {
      stopSampling();
      await drain(app);
      await queryLog?.flush();
    },
  };
}

function mcpCommandOf({ data, index, redis, objects }: ServedIndex['config']) {
  const args = ['mcp', '--data', data, ...(index === 'default' ? [] : ['--index', index])];
  return redis || 'bucket' in objects ? undefined : { command: 'crawldex', args };
}

/** One sample at a time, so none pile up while Redis is away. Returns the function that stops it. */
function keepHistory(index: ServedIndex, history: History, queries: QueryMetrics): () => void {
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;
  let lastProblem: string | undefined;
  let status: Status | undefined;
  let sampledAt = 0;
  async function sample() {
    try {
      const latencies = queries.takeFresh();
      await history.addQueries(latencies);
      // The status of an idle index does not change, and reading it takes some seventy commands.
      const isBusy = await index.isBusy();
      const readStatus = async (): Promise<Status> => {
        status ??= await index.status();
        return status;
      };
      if (isBusy || Object.values(latencies).some(Boolean) || Date.now() - sampledAt >= IDLE_SAMPLE_MS) {
        sampledAt = Date.now();
        if (isBusy) status = undefined;
        await history.sample(readStatus);
      }
    } catch (error) {
      const problem = messageOf(error);
      if (!isStopped && problem !== lastProblem) index.log.warn(`The dashboard's charts miss samples: ${problem}`);
      lastProblem = problem;
    }
    // A little into the next interval, since a timer can fire early.
    if (!isStopped) timer = setTimeout(sample, SAMPLE_MS - (Date.now() % SAMPLE_MS) + 10).unref();
  }
  void sample();
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
