import { z } from 'zod';
import type { Fate } from '../../../shared/messages/fate.ts';
import { type CrawlInfo, troubleOf } from '../../../shared/messages/reports.ts';
import { counted, readableUrl } from '../../../shared/web/format.ts';
import { type Content, externalLink, type Html, html, pathWith } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { CRAWL_ACTIONS, crawlPath } from '../api/schemas.ts';
import { crawlOf } from '../crawl-of.ts';
import type { Dashboard } from '../dashboard.ts';
import { ADD_CRAWL } from './add-crawl.ts';
import { barList } from './charts.ts';
import { RENDER_LABELS, SCOPE_LABELS, TICK_LABELS } from './crawl-fields.ts';
import type { Frame } from './frame.ts';
import {
  capitalized,
  card,
  crawlPathOf,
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
import { countLink, urlsPath } from './urls.ts';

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

const COUNTS: [title: string, count: (crawl: CrawlInfo) => Content][] = [
  ['Pages', ({ id, pages }) => countLink(pages, { crawl: id, kind: 'page' })],
  ['Queued', ({ id, queued }) => countLink(queued, { crawl: id, fate: ['queued', 'paused'] })],
  ['Failed', ({ id, failed }) => countLink(failed, { crawl: id, kind: 'failed' })],
];

export function crawlPages(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  app.get(LIST, { schema: { querystring: pagedQuery } }, async ({ query: { page }, url }, reply) => {
    const { total, crawls } = await operator.crawls(listingOf(page));
    const content = card(counted(total, 'crawl'), [crawlTable(crawls, url), listPager(LIST, page, total)]);
    return frame.send(reply, { title: 'Crawls', tools: ADD_CRAWL, isLive: true, content });
  });

  app.get(`${LIST}/:crawl`, { schema: { params: crawlPath } }, async ({ params }, reply) => {
    const crawl = await crawlOf(operator, params.crawl);
    const tools = actions(crawl, crawlPathOf(crawl));
    return frame.send(reply, { title: readableUrl(crawl.seed), tools, isLive: true, content: details(crawl) });
  });

  app.get(`${LIST}/:crawl/delete`, { schema: { params: crawlPath } }, async ({ params }, reply) => {
    const crawl = await crawlOf(operator, params.crawl);
    const content = html`<div class="card stack">
      <p>This removes the crawl of <b>${readableUrl(crawl.seed)}</b>, and those of its ${counted(crawl.pages, 'page')}
        that no other crawl holds. Only a new crawl brings them back.</p>
      <div class="row">${postButton(`${crawlPathOf(crawl)}/delete`, 'Delete the crawl', 'bad')}
        <a class="button" href="${crawlPathOf(crawl)}">Keep it</a></div></div>`;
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
      {
        title: 'Seed',
        kind: 'main',
        cell: (crawl) => html`<a href="${crawlPathOf(crawl)}">${readableUrl(crawl.seed)}</a>`,
      },
      { title: 'State', cell: state },
      ...COUNTS.map(([title, cell]) => ({ title, kind: 'number' as const, cell })),
      { title: 'Started', cell: ({ startedAt }) => timeAgo(startedAt) },
      { title: 'Actions', cell: (crawl) => actions(crawl, back) },
    ],
    'No crawl yet.',
  );
}

function state(crawl: CrawlInfo): Html {
  const trouble = troubleOf(crawl);
  if (trouble) return html`<span class="badge ${trouble.isLoss ? 'bad' : 'warn'}">${trouble.label}</span>`;
  const tone = { running: 'good', paused: 'warn', cancelled: '', finished: '' }[crawl.state];
  const done = crawl.pages + crawl.failed;
  const bar =
    tone && html`<progress value="${done}" max="${done + crawl.queued || 1}" aria-label="Progress"></progress>`;
  return html`<span class="badge ${tone}">${capitalized(crawl.state)}</span> ${bar}`;
}

function actions(crawl: CrawlInfo, back: string): Html {
  const buttons = ACTIONS_OF_STATE[crawl.state].map((action) =>
    postButton(pathWith(`${crawlPathOf(crawl)}/${action}`, { back }), capitalized(action)),
  );
  return html`<div class="row actions">${buttons}<a class="button" href="${crawlPathOf(crawl)}/edit">Edit</a><a class="button" href="${crawlPathOf(crawl)}/delete">Delete</a></div>`;
}

function troubleNotice(crawl: CrawlInfo): Content {
  const trouble = troubleOf(crawl);
  if (!trouble) return null;
  const back = crawlPathOf(crawl);
  const allow = postButton(pathWith(`${back}/allow-removals`, { back }), 'Refresh and allow the removals');
  const render = html`<p>Here, that setting is <b>Run JavaScript</b> under <b>Edit</b>.</p>`;
  return html`<div class="notice stack ${trouble.isLoss ? 'bad' : 'warn'}"><p>${trouble.advice}</p>
    ${crawl.removalsHeld && allow}${trouble.advice.includes('--render') && render}</div>`;
}

function details(crawl: CrawlInfo): Html {
  const { scope = 'folder', include, exclude, maxPages, depth, concurrency, delay, timeout, every } = crawl.options;
  const globs = (list: string[] = []) => (list.length > 0 ? list.map((glob) => html`<code>${glob}</code> `) : null);
  const ticks = Object.entries(TICK_LABELS).filter(([name]) => crawl.options[name as keyof typeof TICK_LABELS]);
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
    ['Also', ticks.length > 0 ? ticks.map(([, label]) => html`<p>${label}</p>`) : null],
    ['Id', html`<code>${crawl.id}</code>`],
  ]);
  const fates = Object.entries(crawl.urls)
    .map(([fate, count]) => ({
      label: fateLabel(fate),
      count,
      href: urlsPath({ crawl: crawl.id, fate: [fate as Fate] }),
    }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  const counts = figures(COUNTS.map(([title, count]) => [title, count(crawl)]));
  return html`${troubleNotice(crawl)}${counts}<div class="halves">${card('Settings', settings)}${card('What became of its URLs', barList(fates))}</div>`;
}
