import { describe, expect, test } from 'vitest';
import { findChromium } from '../support/browser.ts';
import { hasLoopbackRange, html, links } from '../support/site.ts';
import { page, useCrawler } from './crawler.ts';
import { app, json, TEXT } from './scripted-pages.ts';

const crawler = useCrawler();
const { serve } = crawler;
const AUTO = { render: 'auto' } as const;
const HEADER = '<header>The harbour club of the northern lakes, rivers and canals</header>';

test('with no browser, a shell that every address gives is not taken for a "not found" page', async () => {
  const site = await serve({
    '/': page(TEXT, '/about', '/fees', '/rules'),
    '/about': page(`${TEXT} `.repeat(20)),
    '*': app('', HEADER),
  });
  expect((await site.crawl({ render: 'never' })).noBrowser).toMatchObject({ pages: 2 });
});

describe.skipIf(!findChromium())('rendering that goes wrong', { timeout: 60_000 }, () => {
  test('a shell that every address gives may redirect', async () => {
    const site = await serve({
      '/': page(TEXT, '/about', '/old'),
      '/about': page(`${TEXT} `.repeat(20)),
      '/new': page('windlass'),
      '*': app(`location.replace('/new')`, HEADER),
    });
    await site.crawl(AUTO);
    expect(await site.find('windlass')).toEqual(['/new']);
  });

  test.skipIf(!hasLoopbackRange)("another site's failure fails only a page that has no text", async () => {
    const other = await serve({ '*': { status: 500 } });
    const ask = `await fetch('${other.origin}/widget').catch(() => {});`;
    const site = await serve({
      '/': app(`${ask} app.innerHTML = '<p>${TEXT}</p><p>windlass</p>${links('/short', '/empty')}'`),
      '/short': app(`${ask} app.innerHTML = '<p>${TEXT}</p>'`),
      '/empty': app(ask, HEADER),
    });
    await site.crawl({ ...AUTO, allowPrivate: true });
    expect([await site.indexed(), await site.fate('/empty')]).toEqual([['/', '/short'], 'not-rendered']);
  });

  test('pages that show the same notice do not stop the rendering of an app', async () => {
    const closed = ['/c1', '/c2', '/c3', '/c4', '/c5', '/c6'];
    const site = await serve({
      '*': app(
        `app.innerHTML = '<p>${TEXT}</p>' + ({ '/': '${links(...closed, '/a')}', '/b': 'windlass' }[location.pathname] ?? '')`,
        HEADER,
      ),
      '/a': page('on', '/b'),
    });
    await site.crawl({ ...AUTO, concurrency: 1 });
    expect(await site.find('windlass')).toEqual(['/b']);
  });

  test('a refresh keeps a page whose API never answers', async () => {
    const site = await serve({ '/': app(`app.append(await (await fetch('/api')).json())`), '/api': json(TEXT) });
    await site.crawl(AUTO);
    site.change({ '/api': () => undefined });
    expect((await site.crawl({ ...AUTO, timeout: 3 })).failed).toEqual({ 'not-rendered': 1 });
    expect(await site.find('barge')).toEqual(['/']);
    expect((await site.why('/')).reason).toContain('/api: no answer in time');
  });

  test('a request that is still open is called off when its page has been read', async () => {
    let [open, mostOpen] = [0, 0];
    const leadsTo = (next: string) =>
      app(`for (let n = 0; n < 4; n++) await fetch('/poll', { method: 'POST', body: 'a' });
        fetch('/poll', { method: 'POST', body: 'a', headers: { 'x-wait': '1' } }); app.innerHTML = '${TEXT} ${links(next)}'`);
    const site = await serve({
      '/': leadsTo('/a'),
      '/a': leadsTo('/b'),
      '/b': leadsTo('/'),
      '/poll': ({ headers }, response) => {
        if (!headers['x-wait']) return json(1);
        mostOpen = Math.max(mostOpen, ++open);
        return void response.on('close', () => open--);
      },
    });
    await site.crawl(AUTO);
    expect(mostOpen).toBe(1);
  });

  test('a script that loops on every page is given up, and the pages keep their text', async () => {
    const paths = Array.from({ length: 12 }, (_, n) => `/p${n}`);
    const loop = `<script>const seen = new XMLHttpRequest(); seen.open('POST', '/seen', false); seen.send(); for (;;);</script>`;
    const site = await serve({
      '/': page(TEXT, ...paths),
      '/seen': json(1),
      '*': (request) =>
        html(`<div id="sidebar"></div>${`<p>${TEXT}</p>`.repeat(8)} topic${request.url?.slice(2)} ${loop}`),
    });
    await site.crawl({ ...AUTO, timeout: 2 });
    expect(await site.indexed()).toHaveLength(13);
    expect(site.countOf('/seen')).toBeLessThan(6);
  });
});
