import { z } from 'zod';
import { type CrawlInfo, describeNoBrowser, describeRemovalsHeld } from '../../../shared/messages/reports.ts';
import { counted, formatCount, readableUrl } from '../../../shared/web/format.ts';
import { externalLink, type Html, html, pathWith } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { CRAWL_ACTIONS, crawlPath } from '../api/schemas.ts';
import { crawlOf } from '../crawl-of.ts';
import type { Dashboard } from '../dashboard.ts';
import { ADD_CRAWL, RENDER_LABELS, SCOPE_LABELS } from './add-crawl.ts';
import { barList } from './charts.ts';
import type { Frame } from './frame.ts';
import {
  capitalized,
  card,
  facts,
  fateLabel,
  figures,
  inspectLink,
  listingOf,
  listPager,
  pagedQuery,
  postButton,
  table,
  timeAgo,
} from './parts.ts';

const LIST = '/admin/crawls';
const ACTIONS_OF_STATE = {
  running: ['pause', 'cancel'],
  paused: ['resume', 'cancel'],
  cancelled: ['refresh'],
  finished: ['refresh'],
} as const;
const FLASH_MESSAGES = {
  pause: 'Paused the crawl.',
  resume: 'Resumed the crawl.',
  refresh: 'Started to refresh the crawl.',
  'allow-removals': 'Started a refresh that may remove the pages.',
  cancel: 'Cancelled the crawl. The pages that it has fetched stay.',
  delete: 'Deleted the crawl.',
};

const pathOf = ({ id }: CrawlInfo) => `${LIST}/${encodeURIComponent(id)}`;

export function crawlPages(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  app.get(LIST, { schema: { querystring: pagedQuery } }, async ({ query: { page }, url }, reply) => {
    const { total, crawls } = await operator.crawls(listingOf(page));
    const content = card(counted(total, 'crawl'), [crawlTable(crawls, url), listPager(LIST, page, total)]);
    return frame.send(reply, { title: 'Crawls', tools: ADD_CRAWL, isLive: true, content });
  });

  app.get(`${LIST}/:crawl`, { schema: { params: crawlPath } }, async ({ params }, reply) => {
    const crawl = await crawlOf(operator, params.crawl);
    const tools = actions(crawl, pathOf(crawl));
    return frame.send(reply, { title: readableUrl(crawl.seed), tools, isLive: true, content: details(crawl) });
  });

  app.get(`${LIST}/:crawl/delete`, { schema: { params: crawlPath } }, async ({ params }, reply) => {
    const crawl = await crawlOf(operator, params.crawl);
    const content = html`<div class="card stack">
      <p>This removes the crawl of <b>${readableUrl(crawl.seed)}</b>, and those of its ${counted(crawl.pages, 'page')}
        that no other crawl holds. Only a new crawl brings them back.</p>
      <div class="row">${postButton(`${pathOf(crawl)}/delete`, 'Delete the crawl', 'bad')}
        <a class="button" href="${pathOf(crawl)}">Keep it</a></div></div>`;
    return frame.send(reply, { title: 'Delete this crawl?', content });
  });

  const schema = {
    params: crawlPath.extend({ action: z.enum([...CRAWL_ACTIONS, 'delete']) }),
    querystring: z.object({
      back: z
        .string()
        .regex(/^\/admin[!-~]*$/)
        .default(LIST),
    }),
  };
  app.post(`${LIST}/:crawl/:action`, { schema }, async ({ params: { crawl, action }, query }, reply) => {
    await operator.actOnCrawl((await crawlOf(operator, crawl)).id, action);
    return frame.redirectWithFlash(reply, query.back, FLASH_MESSAGES[action]);
  });
}

/** Its buttons lead `back` to the page that shows it. */
export function crawlTable(crawls: CrawlInfo[], back: string): Html {
  return table(
    crawls,
    [
      { title: 'Seed', kind: 'main', cell: (crawl) => html`<a href="${pathOf(crawl)}">${readableUrl(crawl.seed)}</a>` },
      { title: 'State', cell: state },
      { title: 'Pages', kind: 'number', cell: ({ pages }) => pages },
      { title: 'Queued', kind: 'number', cell: ({ queued }) => queued },
      { title: 'Failed', kind: 'number', cell: ({ failed }) => failed },
      { title: 'Started', cell: ({ startedAt }) => timeAgo(startedAt) },
      { title: 'Actions', cell: (crawl) => actions(crawl, back) },
    ],
    'No crawl yet.',
  );
}

function state(crawl: CrawlInfo): Html {
  if (crawl.state === 'finished' && crawl.removalsHeld) return html`<span class="badge bad">Removals held</span>`;
  if (crawl.state === 'finished' && crawl.urls.login) return html`<span class="badge bad">Login failed</span>`;
  if (crawl.state === 'finished' && crawl.noBrowser)
    return html`<span class="badge warn">No browser for ${counted(crawl.noBrowser.pages, 'page')}</span>`;
  if (crawl.state === 'finished' && crawl.pages > 0 && crawl.urls.shell === crawl.pages)
    return html`<span class="badge warn">Only empty pages</span>`;
  if (crawl.state === 'finished' && crawl.pages === 0) return html`<span class="badge bad">No pages</span>`;
  const tone = { running: 'good', paused: 'warn', cancelled: '', finished: '' }[crawl.state];
  const done = crawl.pages + crawl.failed;
  const bar =
    tone && html`<progress value="${done}" max="${done + crawl.queued || 1}" aria-label="Progress"></progress>`;
  return html`<span class="badge ${tone}">${capitalized(crawl.state)}</span> ${bar}`;
}

function actions(crawl: CrawlInfo, back: string): Html {
  const buttons = ACTIONS_OF_STATE[crawl.state].map((action) =>
    postButton(pathWith(`${pathOf(crawl)}/${action}`, { back }), capitalized(action)),
  );
  return html`<div class="row actions">${buttons}<a class="button" href="${pathOf(crawl)}/delete">Delete</a></div>`;
}

function details(crawl: CrawlInfo): Html {
  const { scope = 'folder', include, exclude, maxPages, depth, concurrency, delay, timeout, every } = crawl.options;
  const globs = (list: string[] = []) => (list.length > 0 ? list.map((glob) => html`<code>${glob}</code> `) : null);
  const settings = facts([
    ['State', state(crawl)],
    ['Seed', html`${inspectLink(crawl.seed)} (${externalLink(crawl.seed, 'open')})`],
    ['Started', timeAgo(crawl.startedAt)],
    ['Scope', `${SCOPE_LABELS[scope]}${crawl.root && `: ${readableUrl(crawl.root)}`}`],
    ['Only', globs(include)],
    ['Not', globs(exclude)],
    ['Most pages', maxPages],
    ['Depth', depth],
    ['Connections', concurrency],
    ['Wait', delay === undefined ? "The host's response time" : `${delay} ms`],
    ['Time-out', timeout && `${timeout} s`],
    ['Rendering', RENDER_LABELS[crawl.options.render ?? '']],
    ['Refresh', every ? `Every ${every}` : 'Only when asked'],
    ['Id', html`<code>${crawl.id}</code>`],
  ]);
  const fates = Object.entries(crawl.urls)
    .map(([fate, count]) => ({ label: fateLabel(fate), count }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  const counts = figures([
    ['Pages', formatCount(crawl.pages)],
    ['Queued', formatCount(crawl.queued)],
    ['Failed', formatCount(crawl.failed), crawl.failed > 0 && html`<a href="/admin/failures">See why</a>`],
  ]);
  const held =
    crawl.removalsHeld &&
    html`<div class="notice bad stack"><p>${capitalized(describeRemovalsHeld(crawl.removalsHeld))}.</p>
      <div class="row">${postButton(pathWith(`${pathOf(crawl)}/allow-removals`, { back: pathOf(crawl) }), 'Refresh and allow the removals')}</div></div>`;
  const noBrowser = crawl.noBrowser && html`<div class="notice warn">${describeNoBrowser(crawl.noBrowser)}</div>`;
  return html`${held}${noBrowser}${counts}<div class="halves">${card('Settings', settings)}${card('What became of its URLs', barList(fates))}</div>`;
}
