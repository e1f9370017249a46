import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { html, links, type Reply, wordOf } from '../support/site.ts';
import { byUrl, PROBE_PATH, page, typed, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const range = (length: number): number[] => Array.from({ length }, (_, number) => number);
const numberIn = (url: URL): number => Number(/-?\d+/.exec(url.pathname + url.search)?.[0] ?? 0);
const hashOf = (text: unknown): string => createHash('sha1').update(String(text)).digest('hex');
const lettersOf = (text: unknown): string => hashOf(text).replace(/\d/g, (digit) => 'ghijklmnop'[Number(digit)]);
const monthName = (date: Date): string => date.toLocaleString('en', { month: 'long', timeZone: 'UTC' });
const COLOURS = ['red', 'green', 'blue', 'black', 'white'];
const FACETS = ['colour', 'trim', 'lining', 'sole', 'laces', 'box'];

/** Those of 30 articles that a filter leaves. */
function shelf(filter: string): string {
  const left = range(30).filter((item) => !filter || hashOf(filter + item) < '6');
  return `<h1>Shoes ${filter}</h1><ul>${left.map((item) => `<li>The ${wordOf(item)} boot, ${item + 20} euros</li>`).join('')}</ul>`;
}

const TRAPS: Record<string, [start: string, make: (url: URL) => string | Reply]> = {
  'years in both directions': [
    '/agenda?y=2026',
    (url) =>
      page(
        `Nothing planned for ${numberIn(url)}`,
        ...[1, -1, 2, -2, 3, -3].map((step) => `?y=${numberIn(url) + step}`),
      ),
  ],
  'named months with a link for each day': [
    '/calendar/2026/june',
    (url) => {
      const day = url.searchParams.get('d');
      const [, , year, name] = url.pathname.split('/');
      const date = new Date(day ?? `15 ${name} ${year} UTC`);
      const after = (days: number): Date => new Date(date.getTime() + days * 86_400_000);
      const month = (other: Date): string => `/calendar/${other.getUTCFullYear()}/${monthName(other).toLowerCase()}`;
      const days = (day ? [-1, 1] : range(28)).map(
        (n) =>
          `/day?d=${after(day ? n : n - 14)
            .toISOString()
            .slice(0, 10)}`,
      );
      return page(
        `No events: ${day ? date.toDateString() : `${name} ${year}`}`,
        month(after(30)),
        month(after(-30)),
        ...days,
      );
    },
  ],
  'a calendar with a changing saying and request id': [
    '/diary?at=1780000000',
    (url) =>
      page(
        `Free. Saying: ${wordOf(numberIn(url) % 7)}. Request ${hashOf(url)}`,
        ...[1, -1, 7, -7].map((days) => `?at=${numberIn(url) + days * 86_400}`),
      ),
  ],
  'branching parameters': [
    '/list?a=1',
    (url) => page('Same list', ...['b', 'c', 'd'].map((name) => `${url.search}&${name}=1`)),
  ],
  'a search that echoes its words': [
    '/search?q=start',
    (url) =>
      page(`Nothing for ${url.searchParams.get('q')}`, ...range(3).map((n) => `?q=${lettersOf(url.search + n)}`)),
  ],
  'relative links on a page for every path': [
    '/fair/',
    (url) => page(`Nothing at ${url.pathname}`, 'news/', 'shop/', 'team/', 'help/', 'jobs/', 'press/'),
  ],
  'a path that grows in its middle': ['/a/b.html', () => page('Fair', 'img/b.html', 'lib/b.html', 'src/c.html')],
  'a path that grows by new names': [
    '/tree/',
    (url) => page(`Folder ${url.pathname}`, ...range(2).map((n) => `${lettersOf(url.pathname + n).slice(0, 6)}/`)),
  ],
  'one text under endless names': [
    '/maze/start',
    (url) => page('Lost', ...range(3).map((n) => lettersOf(url.pathname + n))),
  ],
  'a new session in every path': [
    `/s/${hashOf(0)}/home`,
    (url) => page(`The ${url.pathname.split('/')[3]} page`, ...COLOURS.map((name) => `/s/${hashOf(url)}/${name}`)),
  ],
  'a new session under an unknown name in every link': [
    '/red',
    (url) => page(`The ${url.pathname} page`, ...COLOURS.map((name) => `/${name}?visitor=${hashOf(url)}`)),
  ],
  'filters in the query': [
    '/shoes',
    (url) => {
      const refine = (facet: string, value: string): string =>
        `?${new URLSearchParams({ ...Object.fromEntries(url.searchParams), [facet]: value })}`;
      const options = FACETS.flatMap((facet) => COLOURS.map((value) => refine(facet, value)));
      return html(shelf([...url.searchParams.values()].join(' ')) + links(...options));
    },
  ],
  'filters in the path': [
    '/shoes/',
    ({ pathname }) => {
      const options = [...FACETS, ...COLOURS].filter((name) => !pathname.includes(name));
      return html(shelf(pathname.slice(7)) + links(...options.map((name) => `${pathname}${name}/`)));
    },
  ],
  'empty pages past the last': [
    '/posts/page/1/',
    (url) =>
      page(
        numberIn(url) < 5 ? wordOf(numberIn(url)) : `Page ${numberIn(url)} of ${numberIn(url) + 1}`,
        `../${numberIn(url) + 1}/`,
      ),
  ],
  'meta refreshes': [
    '/wait?n=1',
    (url) => html('Wait', `<meta http-equiv="refresh" content="5; url=?n=${numberIn(url) + 1}">`),
  ],
  'Refresh headers': [
    '/wait?n=1',
    (url) => typed('text/html', page('Wait'), { refresh: `5; url=?n=${numberIn(url) + 1}` }),
  ],
};

describe.concurrent('a trap ends, and the rest of its site is found', { timeout: 240_000 }, () => {
  test.for(Object.keys(TRAPS))('%s', async (name) => {
    const [start, make] = TRAPS[name];
    const site = await crawler.serve({ '/': page('Home', start, '/about'), '/about': page('heron'), '*': byUrl(make) });
    await site.crawl({ maxPages: 1500 });
    expect(site.requests.length).toBeLessThan(500);
    expect(await site.find('heron')).toEqual(['/about']);
  });

  test('a refresh goes no further into it, and --follow-traps does', async () => {
    const [start, make] = TRAPS['one text under endless names'];
    const site = await crawler.serve({ '/': page('Home', start), '*': byUrl(make) });
    const first = await site.crawl();
    expect(first.skipped.trap).toBeGreaterThan(0);
    expect((await site.crawl({ force: true })).pages).toBeLessThan(first.pages + 10);
    expect((await site.crawl({ followTraps: true, maxPages: 400 })).pages).toBe(400);
  });
});

describe.concurrent('what only looks like a trap is crawled whole', { timeout: 240_000 }, () => {
  /** Several links ahead, as pagers have, which also keeps the tests quick. */
  const ahead = (number: number, last: number): number[] => range(10).map((n) => Math.min(number + n + 1, last));
  const WHOLE: Record<string, [start: string, pages: number, make: (url: URL) => string]> = {
    'long pagination': [
      '/posts?page=1',
      450,
      (url) => page(wordOf(numberIn(url)), ...ahead(numberIn(url), 450).map((n) => `?page=${n}`)),
    ],
    'pagination with a small vocabulary': [
      '/log/1',
      400,
      (url) => {
        const words = range(60).map((n) => wordOf(Number.parseInt(hashOf(url.pathname + n).slice(0, 6), 16) % 200));
        return page(words.join(' '), ...ahead(numberIn(url), 400).map(String));
      },
    ],
    'a gallery that says how long it is': [
      '/photo/1',
      450,
      (url) => page(`Photo ${numberIn(url)} of 450`, ...ahead(numberIn(url), 450).map(String)),
    ],
    'pages that differ only in their number': [
      '/p1.html',
      250,
      (url) => page(`Sheet ${numberIn(url)}`, ...ahead(numberIn(url), 250).map((n) => `p${n}.html`)),
    ],
    'tables of readings': [
      '/gauge?day=1',
      400,
      (url) => {
        const readings = range(20).map((n) => Number.parseInt(hashOf(url.search + n).slice(0, 5), 16));
        return page(readings.join(' '), ...ahead(numberIn(url), 400).map((n) => `?day=${n}`));
      },
    ],
    'lists with no words of their own, and their items': [
      '/list?page=1',
      480,
      (url) =>
        url.pathname === '/list'
          ? page(
              'List',
              ...ahead(numberIn(url), 120).map((n) => `?page=${n}`),
              ...range(3).map((n) => `/item-${3 * numberIn(url) + n}`),
            )
          : page(wordOf(numberIn(url))),
    ],
    'an index of numbered pages that are alike': [
      '/part?id=0',
      400,
      (url) => page(`Part ${numberIn(url)}`, ...range(numberIn(url) ? 0 : 400).map((n) => `?id=${n}`)),
    ],
    'a manual in many versions': [
      '/docs/',
      1 + 20 * 21,
      ({ pathname }) => {
        if (pathname === '/docs/') return page('Versions', ...range(20).map((n) => `1.${n}/`));
        return pathname.endsWith('/')
          ? page('Contents', ...range(20).map(wordOf))
          : page(`Chapter ${pathname.split('/')[3]}`);
      },
    ],
  };
  test.for(Object.keys(WHOLE))('%s', async (name) => {
    const [start, count, make] = WHOLE[name];
    const orNotFound = (url: URL) => (PROBE_PATH.test(url.pathname) ? { status: 404 } : make(url));
    const site = await crawler.serve({ '/': page('Home', start), '*': byUrl(orNotFound) });
    const { pages, skipped } = await site.crawl();
    expect({ pages, skipped }).toEqual({ pages: count + 1, skipped: {} });
  });
});
