import { openAccess } from './access.ts';
import { createApp, drain, listen } from './create-app.ts';
import { DEFAULT_HOST } from './host-guard.ts';
import { processMetrics } from './metrics.ts';
import { monitoringRoutes } from './monitoring-routes.ts';
import type { ServedIndex } from './served-index.ts';

/** Serves `/healthz` and `/metrics` for a worker process. */
export async function startWorkerServer(
  index: ServedIndex,
  options: { host?: string; port: number },
): Promise<{ url: string; close(): Promise<void> }> {
  const host = options.host || DEFAULT_HOST;
  const app = createApp(index, host);
  const own = processMetrics();
  // A worker shows no made token, so it asks only for one that it was given.
  const admin = index.config.adminToken ? (await openAccess(index)).admin : undefined;
  monitoringRoutes(app, index, { host, admin, ownMetrics: () => own.metrics() });
  return { url: await listen(app, host, options.port, '--metrics-port'), close: () => drain(app) };
}
