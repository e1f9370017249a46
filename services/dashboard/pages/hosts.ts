import type { HostInfo } from '../../../shared/messages/reports.ts';
import { counted, formatAmount } from '../../../shared/web/format.ts';
import { type Html, html } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard } from '../dashboard.ts';
import type { Frame } from './frame.ts';
import { type Column, card, listingOf, listPager, pagedQuery, table, timeAgo } from './parts.ts';
import { countLink } from './urls.ts';

const PATH = '/admin/hosts';

const COLUMNS: Column<HostInfo>[] = [
  { title: 'Host', kind: 'main', cell: ({ host }) => host },
  { title: 'State', cell: state },
  { title: 'Pages', kind: 'number', cell: ({ pages, host }) => countLink(pages, { host, kind: 'page' }) },
  { title: 'Queued', kind: 'number', cell: ({ queued, host }) => countLink(queued, { host, fate: ['queued'] }) },
  { title: 'Failed', kind: 'number', cell: ({ failed, host }) => countLink(failed, { host, kind: 'failed' }) },
  {
    title: 'Response',
    kind: 'number',
    cell: ({ responseMs }) => (responseMs === null ? '–' : `${formatAmount(responseMs)} ms`),
  },
];

export function hostsPage(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  app.get(PATH, { schema: { querystring: pagedQuery } }, async ({ query: { page } }, reply) => {
    const { total, hosts } = await operator.hosts(listingOf(page));
    const list = table(hosts, COLUMNS, 'Hosts show up here as crawls reach them.');
    const content = card(counted(total, 'host'), [list, listPager(PATH, page, total)]);
    return frame.send(reply, { title: 'Hosts', isLive: true, content });
  });
}

function state({ waitingUntil, queued }: HostInfo): Html {
  if (waitingUntil) return html`<span class="badge warn">Goes on ${timeAgo(waitingUntil)}</span>`;
  return queued > 0 ? html`<span class="badge good">Busy</span>` : html`<span class="badge">Idle</span>`;
}
