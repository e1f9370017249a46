import { z } from 'zod';
import { UsageError } from '../../../shared/errors/errors.ts';
import type { CrawlInfo } from '../../../shared/messages/reports.ts';
import { readableUrl } from '../../../shared/web/format.ts';
import { type Html, html } from '../../../shared/web/html.ts';
import { notice } from '../../../shared/web/page.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { crawlPath } from '../api/schemas.ts';
import { crawlOf } from '../crawl-of.ts';
import type { Dashboard } from '../dashboard.ts';
import { type Fields, fieldsOf, mainFields, moreFields, optionsOf } from './crawl-fields.ts';
import type { Frame } from './frame.ts';
import { card, crawlPathOf } from './parts.ts';

const PATH = '/admin/crawls/:crawl/edit';
const TITLE = 'Edit the crawl';
const BUTTON_OF_STATE = {
  running: 'Save and go on',
  paused: 'Save and resume',
  cancelled: 'Save and refresh',
  finished: 'Save and refresh',
};

export function editCrawlPage(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  app.get(PATH, { schema: { params: crawlPath } }, async ({ params }, reply) => {
    const crawl = await crawlOf(operator, params.crawl);
    return frame.send(reply, {
      title: TITLE,
      content: form(crawl, fieldsOf({ ...crawl.options, allowRemovals: false })),
    });
  });

  const schema = { params: crawlPath, body: z.object({}).catchall(z.string()) };
  app.post(PATH, { schema }, async ({ params, body }, reply) => {
    const crawl = await crawlOf(operator, params.crawl);
    try {
      await operator.editCrawl(crawl.id, optionsOf(body));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return frame.send(reply.code(400), { title: TITLE, content: [notice('bad', error.message), form(crawl, body)] });
    }
    return frame.redirectWithFlash(reply, crawlPathOf(crawl), 'Saved the settings. The crawl now runs with them.');
  });
}

function form(crawl: CrawlInfo, fields: Fields): Html {
  return card(
    readableUrl(crawl.seed),
    html`<form method="post" class="stack">
      ${mainFields(fields)}${moreFields(fields)}
      <p class="muted">Pages that a narrower scope or a pattern now leaves out are removed from the index.</p>
      <p class="row"><button class="primary">${BUTTON_OF_STATE[crawl.state]}</button>
        <a class="button" href="${crawlPathOf(crawl)}">Cancel</a></p>
    </form>`,
  );
}
