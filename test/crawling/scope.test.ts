import { describe, expect, test } from 'vitest';
import type { RunOptions } from '../../services/app/crawldex.ts';
import { redirect, startSite, treeOfPages } from '../support/site.ts';
import { byUrl, PROBE, page, sitemap, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const { serve } = crawler;
const manual = () =>
  serve({
    '/docs': redirect('/docs/'),
    '/old/start': redirect('/docs/'),
    '/docs/': page('docs', 'a', 'é', '/docs-old/', '/blog/'),
    '/docs/a': page('a', 'deep/b'),
    '/docs/deep/b': page('b', '/docs/away'),
    '/docs/away': redirect('/shop'),
    '*': byUrl((url) => page(url.pathname)),
  });
const FOLDER = ['/docs/', '/docs/%C3%A9', '/docs/a', '/docs/deep/b'];

describe.concurrent('scope', () => {
  test.for<[string, RunOptions, string[]]>([
    ['/docs/', {}, FOLDER],
    ['/docs', {}, FOLDER],
    ['/old/start', {}, FOLDER],
    ['/docs/deep/b', {}, ['/docs/deep/b']],
    ['/docs/', { scope: 'host' }, ['/blog/', '/docs-old/', ...FOLDER, '/shop']],
    ['/docs/', { exclude: ['*/deep/*', '*é'] }, ['/docs/', '/docs/a']],
    ['/docs/', { include: ['*/a', '*/b'], exclude: ['*/b'] }, ['/docs/', '/docs/a']],
    ['/docs', { depth: 0 }, ['/docs/']],
    ['/docs', { depth: 1 }, FOLDER.slice(0, 3)],
    ['/docs', { maxPages: 1 }, ['/docs/']],
  ])('%s with %j, at first and on a refresh', async ([seed, options, expected]) => {
    const site = await manual();
    for (const _ of [1, 2]) {
      expect((await site.crawl(options, seed)).pages).toBe(expected.length);
      expect(await site.indexed()).toEqual(expected);
    }
    expect(site.countOf('/shop')).toBe(options.scope ? 2 : 0);
  });

  test('a domain takes in other ports, and the web other hosts', async () => {
    const far = await serve({ '/': page('far') });
    const site = await serve({});
    const sister = await startSite({ '/': page('sister') }, site.host.split(':')[0]);
    site.change({ '/': page('home', sister.url, far.url) });
    const counts: number[] = [];
    for (const scope of ['host', 'domain', 'web', 'host'] as const) {
      counts.push((await site.crawl({ scope, allowPrivate: true })).pages);
    }
    await sister.stop();
    expect(counts).toEqual([1, 2, 3, 1]);
    expect(await far.indexed()).toEqual([]);
  });

  test("a seed's redirect to another host takes the scope along", async () => {
    const landing = await serve({ '/new/': page('new', 'a', '/other'), '/new/a': page('heron') });
    const site = await serve({ '/': redirect(`${landing.url}new/`) });
    await site.crawl({ allowPrivate: true });
    landing.change({ '/new/': page('new'), '/new/a': page('egret') });
    await site.crawl({ allowPrivate: true });
    expect([await landing.find('egret'), landing.countOf('/other')]).toEqual([['/new/a'], 0]);
  });

  test('a list of many pages of one host costs about a request each, on a refresh too', async () => {
    const site = await serve({ '*': byUrl((url) => page(url.pathname, '/')) });
    const seeds = Array.from({ length: 300 }, (_, number) => `${site.url}post/${number}/`);
    for (const round of [1, 2]) {
      expect((await crawler.crawldex.crawl(seeds, { delay: 0 })).pages).toBe(300);
      expect(site.requests.length).toBeLessThan(round * 400);
    }
  });

  test('a sitemap adds only what is in scope', async () => {
    const site = await manual();
    site.change({
      '/sitemap.xml': sitemap('url', `${site.url}docs/hidden`, `${site.url}docs/x.tmp`, `${site.url}blog/post`),
    });
    await site.crawl({ exclude: ['*.tmp'] }, '/docs/');
    expect(await site.indexed()).toEqual([...FOLDER, '/docs/hidden']);
  });

  test('depth is that of the shortest way, even if that is found last', async () => {
    const site = await serve({
      '/': page('home', '/slow', '/a'),
      '/slow': (_, __, count) => (count < 2 ? { status: 500 } : page('slow', '/c')),
      '/a': page('a', '/b'),
      '/b': page('b', '/c'),
      '/c': page('c', '/d'),
      '/d': page('d', '/e'),
    });
    await site.crawl({ depth: 3 });
    expect([await site.fate('/d'), await site.fate('/e')]).toEqual(['indexed', 'too-deep']);
  });
});

describe.concurrent('--max-pages', () => {
  test('is exact, counts only pages, and keeps the same ones on a refresh', async () => {
    const site = await serve({ ...treeOfPages(80), '/2': { status: 404 }, '/3': redirect('/13') });
    await site.crawl({ maxPages: 17, concurrency: 8 });
    const first = await site.indexed();
    expect(first).toHaveLength(17);
    expect(await site.crawl({ maxPages: 17, concurrency: 8 })).toMatchObject({ pages: 17, unchanged: 17 });
    expect(await site.indexed()).toEqual(first);
    await site.crawl({ maxPages: 30 });
    expect(await site.indexed()).toHaveLength(30);
    const before = site.requests.length;
    await site.crawl({ maxPages: 1 });
    expect(site.requests.slice(before).map(({ path }) => path)).toEqual(['/robots.txt', PROBE, '/']);
  });

  test('holds for each seed', async () => {
    const sites = await Promise.all([1, 2].map(() => serve(treeOfPages(30))));
    await crawler.crawldex.crawl(
      sites.map(({ url }) => url),
      { maxPages: 7, delay: 0 },
    );
    for (const site of sites) expect(await site.indexed()).toHaveLength(7);
  });
});
