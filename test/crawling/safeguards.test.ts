import { describe, expect, test } from 'vitest';
import { runCli } from '../support/crawldex.ts';
import { HTML, html, links, type Page, redirect, treeOfPages, wordOf } from '../support/site.ts';
import { byUrl, page, robots, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const { serve } = crawler;
const PATHS = Object.keys(treeOfPages(12));
const allGive = (answer: Page, paths = PATHS) => Object.fromEntries(paths.map((path) => [path, answer]));
const LOGIN = html('<form>Passphrase <input type="password"></form>', '<title>Sign in</title>');

describe.concurrent('links that act', () => {
  const body = html(`${links('/account/logout', '/help/logout', '/?add-to-cart=7')}
    <a href="/wiki/Locks/edit" rel="nofollow">Edit</a> <a href="/wiki/Edit">On editing</a>
    <a href="/post/1" data-method="delete">Delete</a> <a href="/post/1">Show</a>
    <a href="/zap?post=1" onclick="return confirm('Sure?')">Zap</a>`);
  const pages = Object.fromEntries(
    ['/help/logout', '/wiki/Edit', '/post/1'].map((path) => [path, page(`heron ${path.length}`)]),
  );
  const actions = ['/account/logout', '/?add-to-cart=7', '/wiki/Locks/edit', '/zap?post=1'];

  test('are not requested, in a refresh either, and articles about them are', async () => {
    const site = await serve({ '/': body, ...pages });
    for (const _ of [1, 2]) await site.crawl({ include: ['*'] });
    expect(actions.filter(site.countOf)).toEqual([]);
    expect(await Promise.all(actions.map(site.fate))).toEqual(actions.map(() => 'action'));
    expect(await site.find('heron')).toEqual(['/help/logout', '/post/1', '/wiki/Edit']);
  });

  test('are requested if --include names them', async () => {
    const site = await serve({ '/': body, ...pages });
    await site.crawl({ include: ['*', '*add-to-cart*'] });
    expect(actions.filter(site.countOf)).toEqual(['/?add-to-cart=7']);
  });
});

describe.concurrent('a page does not depend on what was fetched before it', () => {
  const chain = { '/1': page('one', '/2'), '/2': page('two', '/3') };

  test.for([
    ['a redirect', { status: 302, headers: { location: '/', 'set-cookie': 'l=de; Path=/' } }],
    ['a page', { headers: { ...HTML, 'set-cookie': 'edition=deutsch; Path=/' }, body: page('Willkommen') }],
  ] as const)('when %s sets a cookie with a choice', async ([, choice]) => {
    const site = await serve({
      '/': { headers: { ...HTML, 'set-cookie': 'visitor=7' }, body: page('home', '/german', '/1') },
      '/german': choice,
      ...chain,
      '/3': ({ headers }) => page(headers.cookie === 'visitor=7' && headers['accept-language'] ? 'heron' : 'Reiher'),
    });
    await site.crawl();
    expect(await site.find('heron')).toEqual(['/3']);
  });

  test('when the server keeps the language in the session', async () => {
    let language = 'en';
    const site = await serve({
      '/': { headers: { ...HTML, 'set-cookie': 'session=7' }, body: page('home', '/?lang=de', '/1') },
      '/?lang=de': ({ headers }) => {
        if (headers.cookie) language = 'de';
        return page('Willkommen');
      },
      ...chain,
      '/3': () => page(language === 'en' ? 'heron' : 'Reiher'),
    });
    await site.crawl();
    expect([await site.find('heron'), await site.find('Willkommen')]).toEqual([['/3'], ['/?lang=de']]);
  });
});

describe.concurrent('a refresh that would remove most pages', () => {
  test.for<[string, Record<string, Page>]>([
    [
      'redirect to',
      {
        ...allGive(byUrl((url) => redirect(`/login?next=${url.pathname}`, 302))),
        '*': byUrl((url) => LOGIN + url.search),
      },
    ],
    ['redirect to', { ...allGive(redirect('/sold')), '/sold': page('This domain is for sale') }],
    [
      'all say',
      allGive((_, __, count) => html(`<h1>Back soon</h1><p>Request ${count}f3a. ${'We are at work. '.repeat(9)}</p>`)),
    ],
    [
      'redirect to',
      { ...allGive(byUrl((url) => redirect(`/down?from=${url.pathname}`))), '*': page('Down for repairs') },
    ],
    ['all say', allGive(byUrl((url) => html('No database', `<title>${wordOf(PATHS.indexOf(url.pathname))}</title>`)))],
    ['ask for a login', allGive(LOGIN)],
    ['are not found', allGive({ status: 404 })],
    ['are blank', allGive('<html></html>')],
    [
      'are marked noindex',
      allGive(byUrl((url) => html(`harbour ${url.pathname}`, '<meta name="robots" content="noindex">'))),
    ],
    ['are forbidden', { '/robots.txt': robots('User-agent: *', 'Disallow: /') }],
  ])('keeps them while they %s, each time, unless that is allowed', async ([cause, outage]) => {
    const site = await serve(treeOfPages(12));
    await site.crawl();
    site.change(outage);
    for (const _ of [1, 2]) {
      const { heldSeeds, failed, failedSeeds } = await site.crawl();
      expect(heldSeeds).toEqual([{ url: site.url, pages: 12, of: 12, cause: expect.stringContaining(cause) }]);
      expect([failed.kept, failedSeeds, await site.find('harbour')]).toEqual([12, 1, PATHS.toSorted()]);
    }
    await site.crawl({ allowRemovals: true });
    expect(await site.find('harbour')).toEqual([]);
  });

  test('survives a reindex, and ends when the site is back', async () => {
    const crawldex = await crawler.open({ index: 'back' });
    const site = await serve(treeOfPages(12), crawldex);
    await site.crawl();
    site.change(allGive(page('Back soon')));
    await site.crawl();
    await crawldex.reindex();
    expect(await site.find('harbour')).toHaveLength(12);
    expect((await crawldex.crawls()).crawls[0]).toMatchObject({ state: 'finished', removalsHeld: { pages: 12 } });
    site.change(treeOfPages(12));
    expect(await site.crawl()).toMatchObject({ unchanged: 12, failed: {}, heldSeeds: [] });
    expect((await crawldex.crawls()).crawls[0].removalsHeld).toBeNull();
  });

  test.for([
    [24, 12],
    [12, 9],
  ])('is none if, of %i pages, %i go', async ([size, gone]) => {
    const site = await serve(treeOfPages(size));
    await site.crawl();
    site.change(allGive({ status: 404 }, Object.keys(treeOfPages(size)).slice(-gone)));
    expect(await site.crawl()).toMatchObject({ heldSeeds: [], failed: { 'not-found': gone } });
    expect(await site.find('harbour')).toHaveLength(size - gone);
  });

  test('is none if each page moves, or is rewritten', async () => {
    const site = await serve(treeOfPages(12));
    await site.crawl();
    const rewritten = (path: string, at: number) => html(`heron ${'abcdefghijkl'[at]}`, `<title>New ${path}</title>`);
    site.change(Object.fromEntries(PATHS.map((path, at) => [path, rewritten(path, at)])));
    expect(await site.crawl()).toMatchObject({ heldSeeds: [], pages: 12 });
    site.change(
      Object.fromEntries(
        PATHS.flatMap((path, at) => [
          [path, redirect(`/new${path}`)],
          [`/new${path}`, rewritten(path, at)],
        ]),
      ),
    );
    await site.crawl();
    expect(await site.find('heron')).toEqual(PATHS.map((path) => `/new${path}`).sort());
  });

  test('exits with 1 only if that is true of every seed', async () => {
    const [down, up] = [await serve(treeOfPages(12)), await serve({ '/': page('up') })];
    const crawl = (...urls: string[]) => runCli(['crawl', '--delay', '0', ...urls], crawler.cli('exit'));
    await crawl(down.url, up.url);
    down.change(allGive(page('Back soon')));
    const said = expect.stringMatching(
      /removed 12 of its 12 pages, which now all say "Page Back soon".*--allow-removals/s,
    );
    expect(await crawl(down.url, up.url)).toMatchObject({ code: 0, stdout: said });
    expect(await crawl(down.url)).toMatchObject({ code: 1, stdout: said });
  });
});

test.concurrent('a temporary redirect to an error removes nothing', async () => {
  const site = await serve({ '/': page('home', '/a'), '/a': page('heron') });
  await site.crawl();
  site.change({ '/a': redirect('/works', 307), '/works': { status: 403 } });
  await site.crawl();
  expect(await site.why('/a')).toMatchObject({ fate: 'kept', searchable: true });
});

test.concurrent.for<[string, Page]>([
  ['a redirect', redirect('/wp-login.php?to=here', 302)],
  ['401', { status: 401 }],
  ['403', { status: 403 }],
  ['a form', LOGIN],
])('a login that stops working is reported when the site answers with %s', async ([name, refusal]) => {
  const site = await serve({ ...treeOfPages(12), ...allGive(refusal, PATHS.slice(5)) });
  const crawldex = await crawler.open({
    index: name.replace(' ', ''),
    hosts: { [site.host]: { headers: { cookie: 'in=1' } } },
  });
  expect((await crawldex.crawl(site.url, { delay: 0 })).failed.login).toBeGreaterThanOrEqual(6);
});

describe.concurrent('a "not found" page with the status 200', () => {
  test.for<[string, Page]>([
    ['says so in a language that we do not know', byUrl((url) => page(`Tudalen ar goll: ${url.pathname} heron`))],
    [
      'suggests other pages',
      (_, __, count) => html(`heron ${'ab'[count % 2].repeat(count)}`, '<title>Oh, not found!</title>'),
    ],
  ])('is no hit if it %s', async ([, notice]) => {
    const site = await serve({ '/': page('home', '/a', '/old'), '/a': page('egret'), '*': notice });
    expect(await site.crawl()).toMatchObject({ pages: 2, failed: { 'not-found': 1 } });
    expect(await site.indexed()).toEqual(['/', '/a']);
  });

  test('is known by its title where other URLs give a true 404, and an article on the error is not', async () => {
    const site = await serve({
      '/': page('home', '/item?id=9', '/ru', '/errors'),
      '/item?id=9': html('heron', '<title>Product not found | Canal Shop</title>'),
      '/ru': html('<h1>Страница не найдена</h1>'),
      '/errors': html(`<p>${'The server cannot find the thing. '.repeat(20)}</p>`, '<title>404 Not Found</title>'),
    });
    await site.crawl();
    expect([await site.indexed(), await site.fate('/item?id=9')]).toEqual([['/', '/errors'], 'not-found']);
  });
});

test.concurrent.for([
  ['/', '/home/index.html', '/'],
  ['/docs', '/docs/', '/docs/'],
  ['/docs', '/docs/en/start', '/docs/'],
  ['/docs/', '/docs/en/', '/docs/'],
  ['/docs/', '/manual/en/', '/manual/en/'],
])('the seed %s that redirects to %s has the scope %s', async ([seed, target, root]) => {
  const site = await serve({
    [seed]: redirect(target, 302),
    [target]: page('home', `${root}a`, '/b'),
    [`${root}a`]: page('heron'),
    '/b': page('egret'),
  });
  for (const _ of [1, 2]) {
    await site.crawl({}, seed);
    expect([await site.find('heron'), await site.fate('/b')]).toEqual([
      [`${root}a`],
      root === '/' ? 'indexed' : 'out-of-scope',
    ]);
  }
  expect((await crawler.crawldex.crawlInfo(site.origin + seed))?.root).toBe(site.host + root);
});

test.concurrent('--ignore-nofollow follows the links of a page that is marked nofollow, and the hint names it', async () => {
  const site = await serve({
    '/': html(links('/a', 'http://other.invalid/'), '<meta name="robots" content="index, nofollow">'),
    '/a': page('heron'),
  });
  const crawl = async (...flags: string[]) =>
    (await runCli(['crawl', site.url, ...flags], crawler.cli('nofollow'))).stdout;
  expect(await crawl()).toMatch(/Crawled 1 page.*If it is yours, --ignore-nofollow(?!.*--scope)/s);
  expect(await crawl('--ignore-nofollow')).toContain('Crawled 2 pages');
});
