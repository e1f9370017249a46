import type { BrokenLink } from '../../../shared/messages/reports.ts';
import { counted, formatAmount } from '../../../shared/web/format.ts';
import { html } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard, LinkedPage } from '../dashboard.ts';
import type { Frame } from './frame.ts';
import { type Column, card, inspectLink, table, tabs } from './parts.ts';

const TOP_PATH = '/admin/links';
const BROKEN_PATH = '/admin/links/broken';
const TOP_PAGES = 25;
const SHOWN_REFERRERS = 3;
const BROKEN_LINKS = 500;

const PAGE_COLUMNS: Column<LinkedPage>[] = [
  { title: 'Page', kind: 'main', cell: ({ id }) => inspectLink(id) },
  { title: 'Links in', kind: 'number', cell: ({ inlinks }) => inlinks },
  { title: 'PageRank', kind: 'number', cell: ({ pagerank }) => `${formatAmount(100 * pagerank)}%` },
];

const BROKEN_COLUMNS: Column<BrokenLink>[] = [
  {
    title: 'Link',
    kind: 'main',
    cell: ({ url, detail }) => html`${inspectLink(url)} <span class="muted">${detail}</span>`,
  },
  {
    title: 'On these pages',
    kind: 'words',
    cell: ({ pages }) => referrers(pages),
  },
];

function referrers(pages: string[]) {
  const links = pages.map((page) => html`<p>${inspectLink(page)}</p>`);
  const rest = links.splice(SHOWN_REFERRERS);
  return [links, rest.length > 0 && html`<details><summary>More pages</summary>${rest}</details>`];
}

function views(chosen: string) {
  return tabs('Link reports', [
    [TOP_PATH, 'Top pages', chosen === TOP_PATH],
    [BROKEN_PATH, 'Broken links', chosen === BROKEN_PATH],
  ]);
}

export function linkPages(app: WebApp, { operator, topPages }: Dashboard, frame: Frame): void {
  app.get(TOP_PATH, async (_request, reply) => {
    const list = async (title: string, by: 'pagerank' | 'inlinks') =>
      card(title, table(await topPages(by, TOP_PAGES), PAGE_COLUMNS, 'The links are counted after each crawl.'));
    const lists = await Promise.all([list('Most linked', 'inlinks'), list('Highest PageRank', 'pagerank')]);
    return frame.send(reply, {
      title: 'Links',
      tools: views(TOP_PATH),
      content: html`<div class="halves">${lists}</div>`,
    });
  });

  app.get(BROKEN_PATH, async (_request, reply) => {
    const links = await operator.brokenLinks({ limit: BROKEN_LINKS });
    const title = `${links.length === BROKEN_LINKS ? 'The first ' : ''}${counted(links.length, 'broken link')}`;
    const content = card(title, table(links, BROKEN_COLUMNS, 'No link that a crawl followed is broken.'));
    return frame.send(reply, { title: 'Links', tools: views(BROKEN_PATH), content });
  });
}
