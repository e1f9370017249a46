import { fastifyFormbody } from '@fastify/formbody';
import { needsRedis } from '../../shared/web/http-error.ts';
import { pageErrors, signInRoutes } from '../../shared/web/sign-in.ts';
import { scope, type WebApp } from '../../shared/web/web-app.ts';
import { changeRoutes } from './api/change-routes.ts';
import { curationRoutes } from './api/curation-routes.ts';
import { reportRoutes } from './api/report-routes.ts';
import type { Dashboard } from './dashboard.ts';
import { addCrawlPage } from './pages/add-crawl.ts';
import { crawlPages } from './pages/crawls.ts';
import { curationPage } from './pages/curation.ts';
import { editCrawlPage } from './pages/edit-crawl.ts';
import { embedPage } from './pages/embed.ts';
import { failurePages } from './pages/failures.ts';
import { Frame } from './pages/frame.ts';
import { hostsPage } from './pages/hosts.ts';
import { inspectPage } from './pages/inspect.ts';
import { linkPages } from './pages/links.ts';
import { overviewPage } from './pages/overview.ts';
import { searchesPage } from './pages/searches.ts';
import { termsPage } from './pages/terms.ts';
import { urlsPage } from './pages/urls.ts';
import { queueBoard } from './queue-board.ts';

const PAGES = [
  overviewPage,
  addCrawlPage,
  crawlPages,
  editCrawlPage,
  urlsPage,
  hostsPage,
  failurePages,
  linkPages,
  searchesPage,
  curationPage,
  embedPage,
  inspectPage,
  termsPage,
];

/** The operator's API and pages. All but the sign-in form are behind the admin token. */
export function adminRoutes(app: WebApp, dashboard: Dashboard): void {
  const { auth, operator, audit } = dashboard;
  const frame = new Frame(dashboard.indexName);
  signInRoutes(app, auth);

  scope(app, (admin) => {
    admin.addHook('onRequest', auth.hook);
    admin.addHook('onResponse', async ({ method, url }, { statusCode }) => {
      if (method !== 'GET' && method !== 'HEAD' && statusCode < 400) audit(`Admin: ${method} ${url.slice(0, 300)}`);
    });
    scope(admin, (api) => {
      api.addHook('preHandler', needsRedis(operator));
      changeRoutes(api, dashboard);
      curationRoutes(api, dashboard);
      reportRoutes(api, dashboard);
    });
    scope(admin, (pages) => {
      pages.register(fastifyFormbody);
      pages.setErrorHandler(pageErrors('admin', (reply, refusal) => frame.sendRefusal(reply, refusal)));
      pages.post('/admin/logout', (_request, reply) => {
        auth.signOut(reply);
        return reply.redirect('/admin/login', 303);
      });
      scope(pages, (reading) => {
        reading.addHook('preHandler', needsRedis(operator));
        for (const addPage of PAGES) addPage(reading, dashboard, frame);
        queueBoard(reading, operator);
      });
    });
  });
}
