import { HttpError } from '../../../shared/web/http-error.ts';
import { signInRoutes } from '../../../shared/web/sign-in.ts';
import { scope, type WebApp } from '../../../shared/web/web-app.ts';
import { apiRoutes } from './api-routes.ts';
import { assetRoute, readAssets } from './assets.ts';
import { loadBranding } from './branding.ts';
import { dialogHitsRoute, dialogSetupRoute } from './dialog-routes.ts';
import { pageRoutes } from './page-routes.ts';
import type { SearchSite } from './search-site.ts';
import { VisitLog } from './visit-log.ts';

/** The search API, page and dialog. A guard that is not configured adds no hook. Gives the guards, for further routes. */
export async function publicRoutes(app: WebApp, site: SearchSite): Promise<(routes: WebApp) => void> {
  const limitRate = site.queriesPerMinute > 0 ? await rateLimiter(app, site.queriesPerMinute) : undefined;
  const guard = (routes: WebApp) => {
    if (limitRate) routes.addHook('onRequest', limitRate);
    if (site.auth) routes.addHook('onRequest', site.auth.hook);
  };
  const branding = await loadBranding(site.brand);
  const visits = site.queryLog && new VisitLog(site.queryLog, site.secret);
  for (const asset of [...(await readAssets()), ...branding.assets]) assetRoute(app, asset);
  dialogSetupRoute(app, branding);
  if (site.auth) signInRoutes(app, site.auth);
  scope(app, async (api) => {
    // First, so that a preflight needs no token and a page can read why it was refused.
    if (site.cors.length > 0) await allowOrigins(api, site.cors);
    guard(api);
    apiRoutes(api, site);
    dialogHitsRoute(api, site, visits);
  });
  scope(app, (pages) => {
    guard(pages);
    pageRoutes(pages, site, branding, visits);
  });
  return guard;
}

async function rateLimiter(app: WebApp, max: number) {
  await app.register(import('@fastify/rate-limit'), {
    global: false,
    max,
    timeWindow: 60_000,
    cache: 100_000,
    errorResponseBuilder: (_request, { after }) =>
      new HttpError(429, `More than ${max} queries a minute: try again in ${after}`),
  });
  return app.rateLimit();
}

async function allowOrigins(api: WebApp, origins: string[]): Promise<void> {
  const allowed = origins.map((origin) => URL.parse(origin)?.origin ?? origin);
  // The plugin's own preflight route would answer for every path, the operator's too.
  const paths: string[] = [];
  await api.register(import('@fastify/cors'), {
    delegator: (request, give) => {
      const isPublic = paths.includes(request.url.split('?', 1)[0]);
      give(null, { origin: isPublic && (allowed.includes('*') ? '*' : allowed), methods: 'GET', maxAge: 3600 });
    },
  });
  api.addHook('onRoute', ({ url }) => void paths.push(url));
}
