import { describe, expect, test } from 'vitest';
import { html, type Page, redirect, treeOfPages } from '../support/site.ts';
import { page, robots, sitemap, typed, until, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const { serve } = crawler;
const DATE = 'Tue, 03 Mar 2026 10:00:00 GMT';

describe.concurrent('a refresh', () => {
  test('replaces what changed and removes what went, linked or not', async () => {
    const paths = ['/changed', '/404', '/410', '/noindex', '/moved', '/found', '/barred', '/down', '/denied'];
    const site = await serve({
      '/': page('home', ...paths),
      ...Object.fromEntries(paths.map((path) => [path, page(`heron ${path}`)])),
    });
    await site.crawl();
    site.change({
      '/robots.txt': robots('User-agent: *', 'Disallow: /barred'),
      '/': page('home'),
      '/changed': page('egret', '/new'),
      '/404': { status: 404 },
      '/410': { status: 410 },
      '/noindex': html('heron', '<meta name="robots" content="noindex">'),
      '/moved': redirect('/target'),
      '/found': redirect('/target', 302),
      '/down': { status: 500, body: page('sorry') },
      '/denied': { status: 403 },
      '/new': page('egret new'),
      '/target': page('egret target'),
    });
    await site.crawl();
    expect(await site.find('heron')).toEqual(['/denied', '/down']);
    expect(await site.find('egret')).toEqual(['/changed', '/new', '/target']);
    expect(await site.why('/down')).toMatchObject({ fate: 'http-error', searchable: true });
    site.change({ '/robots.txt': robots(), ...Object.fromEntries(paths.map((path) => [path, page(`stork ${path}`)])) });
    await site.crawl();
    expect(await site.find('stork')).toEqual(paths.toSorted());
  });

  test('of an unchanged site asks conditionally, and commits nothing', async () => {
    const crawldex = await crawler.open({ index: 'unchanged' });
    const conditional =
      (asked: string, header: string, value: string, body: string): Page =>
      (request) =>
        request.headers[asked] === value ? { status: 304 } : typed('text/html', body, { [header]: value });
    const site = await serve(
      {
        '/': conditional('if-none-match', 'etag', 'W/"1"', page('home', '/dated', '/plain')),
        '/dated': conditional('if-modified-since', 'last-modified', DATE, page('dated')),
        '/plain': page('plain'),
      },
      crawldex,
    );
    await site.crawl();
    const before = [await crawldex.snapshotId(), (await crawldex.status()).rawBytes];
    expect(await site.crawl()).toMatchObject({ pages: 3, unchanged: 3 });
    expect([await crawldex.snapshotId(), (await crawldex.status()).rawBytes]).toEqual(before);
    const last = (path: string) => site.requests.findLast((request) => request.path === path)?.headers;
    expect([last('/')?.['if-none-match'], last('/dated')?.['if-modified-since']]).toEqual(['W/"1"', DATE]);
    expect(await site.crawl({ force: true })).toMatchObject({ pages: 3, unchanged: 0 });
  });

  test.for(['stops', 'fails robots.txt', 'sends the seed to a notice'])(
    'removes nothing else when the site %s',
    async (fault) => {
      const site = await serve(treeOfPages(6));
      await site.crawl();
      if (fault === 'stops') await site.stop();
      else if (fault === 'fails robots.txt') site.change({ '/robots.txt': { status: 500 } });
      else site.change({ '/': redirect('/notice/', 302), '/notice/': page('Back soon') });
      await site.crawl();
      expect(await site.find('harbour')).toEqual(expect.arrayContaining(['/1', '/2', '/3', '/4', '/5']));
    },
  );

  test('reads the sitemaps again', async () => {
    const site = await serve((origin) => ({
      '/sitemap.xml': sitemap('url', `${origin}/a`),
      '/': page('home'),
      '/a': page('a'),
      '/b': page('b'),
    }));
    await site.crawl();
    site.change({ '/sitemap.xml': sitemap('url', `${site.url}b`) });
    await site.crawl();
    expect(await site.indexed()).toEqual(['/', '/a', '/b']);
  });

  test('has the new options in place of the old', async () => {
    const site = await serve(treeOfPages(9));
    const sizes: number[] = [];
    for (const options of [{ depth: 1 }, {}, { exclude: ['*/7', '*/8'] }, {}, { depth: 0 }]) {
      await site.crawl(options);
      sizes.push((await site.indexed()).length);
    }
    expect(sizes).toEqual([5, 9, 7, 9, 9]);
    await crawler.crawldex.controlCrawl(site.url, 'delete');
    expect(await site.indexed()).toEqual([]);
  });

  test.for([{}, { depth: 3 }])(
    'of one of two seeds that were given together covers their scope, with %j',
    async (options) => {
      const site = await serve({ '/a': page('a', '/c'), '/b': page('b', '/c'), '/c': page('heron') });
      await crawler.crawldex.crawl([`${site.url}a`, `${site.url}b`], options);
      for (const [seed, word] of [
        ['/b', 'egret'],
        ['/a', 'stork'],
      ]) {
        site.change({ '/c': page(word) });
        await site.crawl(options, seed);
        expect(await site.find(word)).toEqual(['/c']);
      }
    },
  );

  test('comes by itself with --every, until the crawl is started without', async () => {
    const site = await serve({ '/': page('heron') });
    await site.crawl({ every: '1s' });
    for (const word of ['egret', 'stork']) {
      site.change({ '/': page(word) });
      await until(async () => (await site.find(word)).length > 0);
    }
    const queue = await crawler.crawldex.stores.batches.queues.get('fetch');
    expect(await queue.getJobSchedulersCount()).toBe(1);
    await site.crawl();
    await until(async () => (await queue.getJobSchedulersCount()) === 0);
  });
});
