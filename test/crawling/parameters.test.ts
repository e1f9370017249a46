import { expect, test } from 'vitest';
import { html, links, wordOf } from '../support/site.ts';
import { byUrl, PROBE_PATH, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const FOLDERS = 30;

/** A chain of folders, each of which links to itself with the parameters. */
function listing(parameters: string[], itemsOf: (folder: number, query: string) => string[]) {
  const folderPage = ({ pathname, search }: URL) => {
    if (PROBE_PATH.test(pathname)) return { status: 404 };
    const folder = Array.from({ length: FOLDERS }, (_, n) => `/${wordOf(n)}/`).indexOf(pathname);
    if (folder < 0) return { status: 404 };
    const items = itemsOf(folder, search).map((item) => `<li>${item}</li>`);
    const next = folder + 1 < FOLDERS ? [`/${wordOf(folder + 1)}/`] : [];
    return html(`<ul>${items.join('')}</ul>${links(...parameters, ...next)}`);
  };
  return crawler.serve({ '/': html(links(`/${wordOf(0)}/`)), '*': byUrl(folderPage) });
}

const filesOf = (folder: number) => [100, 200, 300].map((start) => wordOf(start + folder));

test('a sort order is soon no longer asked for, and a second page still is', async () => {
  const site = await listing(['?sort=size', '?page=2'], (folder, query) => {
    if (query.includes('page')) return [wordOf(400 + folder)];
    return query ? filesOf(folder).reverse() : filesOf(folder);
  });
  const { skipped } = await site.crawl();
  const indexed = await site.indexed();
  expect(indexed.filter((path) => path.endsWith('?page=2'))).toHaveLength(FOLDERS);
  expect(indexed.filter((path) => path.endsWith('?sort=size'))).toEqual([]);
  expect(site.requests.filter(({ path }) => path.endsWith('?sort=size')).length).toBeLessThan(FOLDERS / 2);
  expect(skipped.trap).toBeGreaterThan(FOLDERS / 2);
});

test('a parameter that has mattered once is always followed', async () => {
  const site = await listing(['?view=all'], (folder, query) => [
    ...filesOf(folder),
    ...(query && (folder === 2 || folder === FOLDERS - 1) ? ['windlass'] : []),
  ]);
  expect((await site.crawl()).skipped).toEqual({});
  expect(await site.find('windlass')).toHaveLength(2);
});

test('--follow-traps asks for every order', async () => {
  const site = await listing(['?sort=size'], filesOf);
  expect(await site.crawl({ followTraps: true })).toMatchObject({ pages: 1 + 2 * FOLDERS, skipped: {} });
});
