import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cliJson, runCli } from '../support/crawldex.ts';
import { HTML, redirect, treeOfPages } from '../support/site.ts';
import { page, until, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const { serve } = crawler;
const stateOf = async (seed: string) => (await crawler.crawldex.crawlInfo(seed))?.state;

/** A site of 21 pages, whose first is being fetched until `release` is called. */
async function heldSite() {
  const pages = treeOfPages(21);
  const held = { release() {} };
  const site = await serve({
    ...pages,
    '/': (_, response, count) => {
      held.release = () => void response.writeHead(200, HTML).end(pages['/']);
      return count > 1 ? String(pages['/']) : undefined;
    },
  });
  return { site, release: () => held.release(), isAsked: () => until(() => site.countOf('/') > 0) };
}

describe.concurrent('halting', () => {
  test.for([
    ['pause', 'paused', 'resume'],
    ['pause', 'paused', 'crawl'],
    ['cancel', 'cancelled', 'resume'],
  ] as const)('%s leaves it %s, and %s fetches just the rest', async ([action, state, how]) => {
    const { site, release, isAsked } = await heldSite();
    const crawling = site.crawl();
    await isAsked();
    await crawler.crawldex.controlCrawl(site.url, action);
    release();
    await crawling;
    await until(async () => (await site.fate('/')) === 'indexed');
    expect([await site.indexed(), await site.fate('/1'), await stateOf(site.url)]).toEqual([['/'], state, state]);
    await (how === 'crawl' ? site.crawl() : crawler.crawldex.controlCrawl(site.url, how));
    await until(async () => (await stateOf(site.url)) === 'finished' && (await site.indexed()).length === 21);
    expect(site.countOf('/')).toBe(1);
  });

  test('a crawl that is deleted in mid-request leaves nothing', async () => {
    const crawldex = await crawler.open({ index: 'deleted' });
    let release = (): void => {};
    const site = await serve(
      {
        '/': page('home', '/held', 'https://elsewhere.invalid/'),
        '/held': (_, response) => {
          release = () => void response.writeHead(200, HTML).end(page('late', '/more'));
          return undefined;
        },
      },
      crawldex,
    );
    const crawling = site.crawl();
    await until(() => site.countOf('/held') > 0);
    await crawldex.controlCrawl(site.url, 'delete');
    release();
    await crawling;
    await until(async () => (await crawldex.why(`${site.url}held`)).fate === 'deleted');
    const { documents, crawls, urls } = await crawldex.status();
    expect({ documents, crawls, urls }).toEqual({ documents: 0, crawls: 0, urls: {} });
  });

  test('a paused crawl does not keep those that were given with it from being refreshed', async () => {
    const [{ site, release, isAsked }, other] = await Promise.all([heldSite(), serve({ '/': page('heron') })]);
    const crawling = crawler.crawldex.crawl([site.url, other.url], { delay: 0 });
    await isAsked();
    await crawler.crawldex.controlCrawl(site.url, 'pause');
    release();
    await crawling;
    other.change({ '/': page('egret') });
    await other.crawl();
    expect(await other.find('egret')).toEqual(['/']);
  });

  test('new options take over an unfinished crawl', async () => {
    const { site, release, isAsked } = await heldSite();
    await crawler.crawldex.work();
    await crawler.crawldex.seed(site.url, { delay: 0 });
    await isAsked();
    await crawler.crawldex.seed(site.url, { delay: 0, depth: 1 });
    release();
    await until(async () => (await stateOf(site.url)) === 'finished');
    expect([(await site.indexed()).length, site.countOf('/')]).toEqual([5, 1]);
  });
});

describe.concurrent('overlapping crawls', () => {
  const pages = {
    '/': page('home', '/docs/'),
    '/docs/': page('docs', 'a'),
    '/docs/a': page('a', 'b'),
    '/docs/b': page('b'),
  };
  test.for([
    ['/', '/docs/', 'apart'],
    ['/', '/docs/', 'together'],
    ['/docs/', '/docs/a', 'apart'],
    ['/docs/', '/docs/a', 'together'],
  ])('of %s and %s, given %s, hold a page while either does', async ([first, second, how]) => {
    const site = await serve(pages);
    const seeds = [first, second].map((path) => site.origin + path);
    for (const given of how === 'apart' ? seeds : [seeds]) await crawler.crawldex.crawl(given);
    expect(site.countOf('/docs/b')).toBe(how === 'apart' ? 2 : 1);
    await crawler.crawldex.controlCrawl(seeds[0], 'delete');
    expect(await site.indexed()).toEqual(expect.arrayContaining(['/docs/a', '/docs/b']));
    expect(await site.indexed()).not.toContain('/');
    await crawler.crawldex.controlCrawl(seeds[1], 'delete');
    expect(await site.indexed()).toEqual([]);
  });
});

describe.concurrent('single URLs', () => {
  test('why tells each fate, and what led there', async () => {
    const site = await serve({
      '/d/': page('home', 'a', 'gone', 'moved', '/out'),
      '/d/a': page('a'),
      '/d/moved': redirect('a'),
    });
    await site.crawl({}, '/d/');
    const from = { linkedFrom: `${site.url}d/`, depth: 1, seeds: [`${site.url}d/`] };
    expect(await crawler.crawldex.why(`${site.host}/d/a#top`)).toMatchObject({
      ...from,
      fate: 'indexed',
      searchable: true,
    });
    expect(await site.why('/d/gone')).toMatchObject({
      ...from,
      reason: 'not found: HTTP 404 Not Found',
      searchable: false,
    });
    expect(await site.why('/d/moved')).toMatchObject({ ...from, fate: 'redirect', redirectsTo: `${site.url}d/a` });
    expect(await site.why('/out')).toMatchObject({ ...from, fate: 'out-of-scope' });
    expect(await site.fate('/unheard')).toBe('unknown');
  });

  test('retry asks again for what failed and nothing else, and follows its links', async () => {
    const crawldex = await crawler.open({ index: 'retry' });
    const site = await serve({ '/': page('home', '/shut', '/gone'), '/shut': { status: 403 } }, crawldex);
    await site.crawl();
    expect(await crawldex.brokenLinks()).toMatchObject([{ url: `${site.url}gone`, pages: [site.url] }]);
    site.change({ '/shut': page('open', '/more'), '/more': page('more') });
    expect(await crawldex.retry({ fate: 'http-error' })).toEqual({ retried: 1, failed: 1 });
    expect([await site.indexed(), site.countOf('/'), site.countOf('/gone')]).toEqual([['/', '/more', '/shut'], 1, 1]);
    await expect(crawldex.retry({ fate: 'robots' })).rejects.toThrow('not a cause of failure');
  });

  test('delete removes pages by any spelling or by site, until the next refresh', async () => {
    const site = await serve(treeOfPages(4));
    await site.crawl();
    expect(await crawler.crawldex.delete({ ids: [`${site.url}1?utm_source=x`, `${site.url}none`] })).toBe(1);
    expect(await site.fate('/1')).toBe('deleted');
    expect(await crawler.crawldex.delete({ site: site.host })).toBe(3);
    expect(await site.indexed()).toEqual([]);
    await site.crawl();
    expect(await site.indexed()).toHaveLength(4);
  });
});

test.concurrent('a login goes to its own host alone, and is not stored', async () => {
  const other = await serve({ '*': page('other') });
  const site = await serve({
    '/': { headers: { ...HTML, 'set-cookie': 'key=crumbsecret' }, body: page('home', other.url, '/out') },
    '/out': redirect(`${other.url}in`),
  });
  const hosts = { [site.host]: { username: 'ann', password: 'wordsecret', headers: { 'X-Key': 'headsecret' } } };
  const crawldex = await crawler.open({ index: 'login', hosts });
  await crawldex.crawl(site.url, { scope: 'web', allowPrivate: true });
  const secrets = new RegExp(`secret|${btoa('ann:wordsecret')}`);
  expect(site.requests.at(-1)?.headers).toMatchObject({ 'x-key': 'headsecret', cookie: 'key=crumbsecret' });
  expect(other.countOf('/in')).toBe(1);
  expect(JSON.stringify(other.requests)).not.toMatch(secrets);
  const folders = ['raw', 'crawls'].map((name) => join(crawler.folder, 'objects/login', name));
  const stored = folders.flatMap((folder) =>
    readdirSync(folder).map((name) => gunzipSync(readFileSync(join(folder, name)))),
  );
  expect(stored.join()).toContain('home');
  expect(stored.join()).not.toMatch(secrets);
});

test.concurrent('the commands sum up, list, and exit as they should', async () => {
  const options = crawler.cli('commands');
  const site = await serve({ '/': page('home', '/gone', '/a.zip') });
  const crawled = await runCli(['crawl', site.host], options);
  expect(crawled).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Crawled 1 page.*Skipped:\s+1 {2}media.*Failed:\s+1 {2}not found/s),
  });
  expect(await runCli(['crawl', `${site.url}none/`], options)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('HTTP 404'),
  });
  expect((await runCli(['crawls', 'delete', `${site.url}none/`, `${site.url}unknown`], options)).code).toBe(2);
  expect(await cliJson(['crawls'], options)).toMatchObject({
    total: 2,
    crawls: [{}, { seed: site.url, state: 'finished', pages: 1 }],
  });
});

test('an unknown stage is refused by name', async () => {
  await expect(crawler.crawldex.work(['bogus'])).rejects.toThrow('There is no stage "bogus"');
});
