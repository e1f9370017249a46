import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { RunOptions } from '../../services/app/crawldex.ts';
import { type RunningCli, startCli } from '../support/crawldex.ts';
import { HTML, type Page, type SeenRequest, treeOfPages } from '../support/site.ts';
import { page, robots, until, useCrawler } from './crawler.ts';

// All of this is seen from the server's side, and a busy machine can only lengthen a wait.
const crawler = useCrawler();
/** The server's clock is finer than the crawler's. */
const ROUNDING_MS = 3;
let fetchers: RunningCli[] = [];

beforeAll(async () => {
  fetchers = [1, 2].map(() => startCli(['worker', 'fetcher'], crawler.cli('default')));
  await crawler.crawldex.work();
  await until(async () => (await crawler.crawldex.status()).queues.fetch.workers === 3);
});
afterAll(() => Promise.all(fetchers.map((fetcher) => fetcher.stop())));

function gapsOf(requests: SeenRequest[]): number[] {
  return requests.slice(1).map(({ startedAt }, index) => startedAt - requests[index].startedAt + ROUNDING_MS);
}

describe.concurrent('with three fetcher processes', () => {
  test.for<[RunOptions, number]>([
    [{}, 2],
    [{ concurrency: 1 }, 1],
    [{ concurrency: 4 }, 4],
  ])('a host sees no more requests at once than %j allows, from several crawls', async ([options, limit]) => {
    let [open, most] = [0, 0];
    const slow =
      (body: Page): Page =>
      (_, response) => {
        most = Math.max(most, ++open);
        setTimeout(() => {
          open--;
          response.writeHead(200, HTML).end(body);
        }, 60);
        return undefined;
      };
    const site = await crawler.serve(
      Object.fromEntries(Object.entries(treeOfPages(30)).map(([path, body]) => [path, slow(body)])),
    );
    await Promise.all(['/', '/1', '/2'].map((seed) => site.crawl(options, seed)));
    expect(await site.indexed()).toHaveLength(30);
    expect(most).toBeLessThanOrEqual(limit);
    expect(most).toBeGreaterThanOrEqual(Math.min(limit, 2));
  });

  test('by default a connection rests as long as the host takes', async () => {
    const slow: Page = (request, response) =>
      void setTimeout(() => response.writeHead(200, HTML).end(page('slow', `${request.url}x`)), 100);
    const site = await crawler.serve({ '/robots.txt': slow, '*': slow });
    await site.crawl({ delay: undefined, concurrency: 1, depth: 4 });
    expect(Math.min(...gapsOf(site.requests))).toBeGreaterThanOrEqual(195);
  });

  test.for([
    [150, 0],
    [0, 0.15],
    [150, 0.01],
  ])('--delay %i and Crawl-delay %d part all requests by the longer', async ([delay, seconds]) => {
    const site = await crawler.serve({
      ...treeOfPages(10),
      '/robots.txt': robots('User-agent: *', `Crawl-delay: ${seconds}`),
    });
    await site.crawl({ delay, concurrency: 4 });
    expect(site.requests).toHaveLength(14);
    expect(Math.min(...gapsOf(site.requests))).toBeGreaterThanOrEqual(150);
  });

  test.for([
    [429, 'seconds'],
    [503, 'seconds'],
    [429, 'a date'],
    [503, 'a date'],
  ] as const)('%i with Retry-After in %s stops all requests to the host', async ([status, form]) => {
    const pages = treeOfPages(10);
    const site = await crawler.serve({
      ...pages,
      '/1': (_, __, count) => {
        const wait = form === 'seconds' ? '2' : new Date(Date.now() + 3000).toUTCString();
        return count > 1 ? String(pages['/1']) : { status, headers: { 'retry-after': wait } };
      },
    });
    expect((await site.crawl({ concurrency: 1 })).pages).toBe(10);
    expect(gapsOf(site.requests)[site.requests.findIndex(({ path }) => path === '/1')]).toBeGreaterThanOrEqual(2000);
  });

  test('a Crawl-delay of a day ends the crawl, with the reason', async () => {
    const site = await crawler.serve({
      '/robots.txt': robots('User-agent: *', 'Crawl-delay: 86400'),
      '/': page('home'),
    });
    expect((await site.crawl()).unreachedSeeds).toMatchObject([
      { reason: expect.stringContaining('no requests until') },
    ]);
    expect(site.requests).toHaveLength(1);
  });

  test('a host that asks for an hour gets no more requests, and the crawl ends', async () => {
    const site = await crawler.serve({
      '/': page('home', '/a', '/b'),
      '*': { status: 429, headers: { 'retry-after': '3600' } },
    });
    expect((await site.crawl({ concurrency: 1, depth: 1 })).failed).toEqual({ 'http-error': 2 });
    expect(site.requests).toHaveLength(3);
    expect((await site.why('/b')).reason).toContain('asks for no requests until');
  });
});
