import type { FateKind } from '../../../shared/messages/fate.ts';
import type { ListedUrl, UrlListing } from '../../../shared/messages/reports.ts';
import { urlListingSchema } from '../../../shared/messages/url-listing.ts';
import { counted, formatCount, readableUrl } from '../../../shared/web/format.ts';
import { type Content, html } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { crawlOf } from '../crawl-of.ts';
import type { Dashboard } from '../dashboard.ts';
import type { Frame } from './frame.ts';
import {
  type Column,
  capitalized,
  card,
  crawlPathOf,
  fateLabel,
  inspectLink,
  listingOf,
  listPager,
  pagedQuery,
  table,
} from './parts.ts';

const PATH = '/admin/urls';
const KIND_TITLES: Record<FateKind, string> = {
  pending: 'Queued URLs',
  page: 'Pages',
  skipped: 'Skipped URLs',
  failed: 'Failed URLs',
  other: 'Sitemaps',
};

const COLUMNS: Column<ListedUrl>[] = [
  { title: 'URL', kind: 'main', cell: ({ url }) => inspectLink(url) },
  { title: 'Fate', kind: 'words', cell: ({ reason }) => capitalized(reason) },
  { title: 'Linked from', kind: 'words', cell: ({ linkedFrom }) => (linkedFrom ? inspectLink(linkedFrom) : '–') },
];

type Selection = Omit<UrlListing, 'offset' | 'limit'>;

export function urlsPage(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  const querystring = urlListingSchema.omit({ offset: true, limit: true }).extend(pagedQuery.shape);

  // It is not live, since each look may read every record of a host.
  app.get(PATH, { schema: { querystring } }, async ({ query: { page, ...selection } }, reply) => {
    const { host, fate, kind } = selection;
    const crawl = selection.crawl ? await crawlOf(operator, selection.crawl) : undefined;
    const { total, urls } = await operator.urls({ ...selection, ...listingOf(page) });
    const origin = crawl
      ? html`<p>In the crawl of <a href="${crawlPathOf(crawl)}">${readableUrl(crawl.seed)}</a></p>`
      : html`<p class="muted">${host ? `On ${host}` : 'In all crawls'}</p>`;
    const title = fate?.map(fateLabel).join(', or ') ?? (kind ? KIND_TITLES[kind] : 'Known URLs');
    const isFateKnown = urls.every(({ reason }) => capitalized(reason) === title);
    const columns = COLUMNS.filter((column) => column.title !== 'Fate' || !isFateKnown);
    const content = card(
      counted(total, 'URL'),
      [table(urls, columns), listPager(urlsPath(selection), page, total)],
      origin,
    );
    return frame.send(reply, { title, content });
  });
}

export function urlsPath(selection: Selection): string {
  const pairs = Object.entries(selection).flatMap(([name, values]) =>
    [values ?? []].flat().map((one): [string, string] => [name, one]),
  );
  return pairs.length > 0 ? `${PATH}?${new URLSearchParams(pairs)}` : PATH;
}

/** A count that opens its URLs. */
export function countLink(count: number, selection: Selection): Content {
  return count > 0 ? html`<a href="${urlsPath(selection)}">${formatCount(count)}</a>` : '0';
}
