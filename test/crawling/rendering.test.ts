import { describe, expect, test } from 'vitest';
import { findChromium } from '../support/browser.ts';
import { html, links } from '../support/site.ts';
import { page, typed, useCrawler } from './crawler.ts';
import { app, json, script, TEXT } from './scripted-pages.ts';

const crawler = useCrawler();
const { serve } = crawler;
const AUTO = { render: 'auto' } as const;
const PROSE = `<p>${TEXT}.</p>`.repeat(8);

describe.skipIf(!findChromium())('rendering', { timeout: 60_000 }, () => {
  test('an app gets its text from an API, its script is fetched once, and a refresh sees new data', async () => {
    const shell = {
      headers: { 'content-type': 'text/html', etag: '"1"' },
      body: html('<div id="app"></div><script src="/app.js"></script>'),
    };
    const site = await serve({
      '*': (request) => (request.headers['if-none-match'] ? { status: 304 } : shell),
      '/app.js': script(`fetch('/api' + location.pathname).then((r) => r.json()).then(({ title, body }) => {
        document.title = title; app.innerHTML = '<p>${TEXT}</p>' + body; })`),
      '/api/': json({ title: 'Locks', body: links('/fees', '/rules') }),
      '/api/fees': json({ title: 'Fees', body: 'windlass' }),
      '/api/rules': json({ title: 'Rules', body: 'шлюз 船闸' }),
    });
    expect(await site.crawl(AUTO)).toMatchObject({ pages: 3, shells: 0, noBrowser: null });
    expect([await site.find('windlass title:fees'), await site.find('шлюз 船闸')]).toEqual([['/fees'], ['/rules']]);
    expect([site.countOf('/app.js'), site.countOf('/fees')]).toEqual([1, 1]);
    expect((await site.why('/fees')).reason).toBe('indexed, as a browser rendered it');

    site.change({ '/api/fees': json({ title: 'Fees', body: 'paddle' }) });
    expect(await site.crawl(AUTO)).toMatchObject({ pages: 3, unchanged: 2 });
    expect([await site.find('windlass'), await site.find('paddle')]).toEqual([[], ['/fees']]);

    site.change({ '/api/fees': { status: 500 } });
    expect((await site.crawl(AUTO)).failed).toEqual({ 'not-rendered': 1 });
    expect((await site.crawl({ render: 'never' })).noBrowser).toMatchObject({
      pages: 3,
      advice: expect.stringContaining('--render auto'),
    });
    const requests = site.requests.length;
    await crawler.crawldex.reindex();
    expect([await site.find('paddle'), site.requests.length]).toEqual([['/fees'], requests]);
  });

  test('routes after #/ and #! are pages, and anchors within them are not', async () => {
    const site = await serve({
      '/app/': app(`app.innerHTML = '<p>${TEXT}</p>' + ({
        '#/a/fees': '<h2 id="tolls">Tolls</h2> windlass <a href="#/a/fees?id=tolls">here</a>',
        '#!rules': 'paddle <a href="#/a/fees?id=tolls">tolls</a> <a href="#/logout">out</a>',
      }[location.hash.split('?')[0]] ?? '<a href="#/a/fees#top">Fees</a> <a href="#!rules">Rules</a> <a href="#/">Home</a>');`),
    });
    await site.crawl(AUTO, '/app/#!rules');
    await site.crawl(AUTO, '/app/');
    expect(await site.indexed()).toEqual(['/app/', '/app/#!rules', '/app/#/a/fees']);
    expect(await site.find('windlass')).toEqual(['/app/#/a/fees']);
    expect([await site.fate('/app/#/a/fees?id=tolls'), await site.fate('/app/#/logout')]).toEqual([
      'redirect',
      'action',
    ]);
  });

  test('a route that changes nothing leads to its page', async () => {
    const site = await serve({ '/': page(TEXT, '/slides#/2'), '/slides': html(`${PROSE}<script>1</script>`) });
    await site.crawl(AUTO);
    expect(await site.indexed()).toEqual(['/', '/slides']);
  });

  test.concurrent.each([
    ['at once', `<script>location.replace('/en/')</script>`],
    [
      'after a wait',
      `<p>Please wait, you will be taken to our new site in a moment.</p><script>setTimeout(() => location.href = '/en/', 3000)</script>`,
    ],
  ])('a script redirects %s', async (_, body) => {
    const site = await serve({ '/': html(body), '/en/': page('windlass') });
    await site.crawl(AUTO);
    expect(await site.indexed()).toEqual(['/en/']);
    expect((await site.why('/')).reason).toBe(`redirects to ${site.origin}/en/ (by a script)`);
  });

  test.concurrent.each([
    ['behind a timer', `app.textContent = '${TEXT}'; setTimeout(() => app.append(' windlass'), 4000);`],
    ['beside polling', `app.textContent = '${TEXT} windlass'; setInterval(() => fetch('/api?' + Math.random()), 30);`],
    ['beside a clock', `setInterval(() => (app.textContent = '${TEXT} windlass ' + Date.now()), 10);`],
    ['from a slow API', `app.textContent = '${TEXT}'; app.append(' ', await (await fetch('/slow')).json());`],
    [
      'from a POST',
      `app.append('${TEXT} ', await (await fetch('/echo', { method: 'POST', body: 'windlass' })).text());`,
    ],
    [
      'from a request that is called off and made anew',
      `app.textContent = '${TEXT}'; await fetch('/slow', { signal: AbortSignal.timeout(100) }).catch(() => {});
        app.append(' ', await (await fetch('/slow')).json());`,
    ],
    [
      'from the second query to a slow path',
      `app.textContent = '${TEXT}'; const ask = (body) => fetch('/slow', { method: 'POST', body });
        await ask('user'); app.append(' ', await (await ask('page')).json());`,
    ],
    [
      'a while after its menu',
      `app.innerHTML = '<nav>${TEXT}</nav>'; AbortSignal.timeout(700).onabort = () => app.append('windlass');`,
    ],
    ['after a redirect', `app.append('${TEXT} ', await (await fetch('/moved')).json());`],
    ['from a worker', `new Worker('/worker.js').onmessage = ({ data }) => app.append('${TEXT} ', data);`],
    [
      'after dialogs',
      `alert(1); confirm(2); prompt(3); print(); onbeforeunload = () => true; app.textContent = '${TEXT} windlass';`,
    ],
    [
      'after a reload',
      `if (document.cookie) app.textContent = '${TEXT} windlass'; else { document.cookie = 'a=1'; location.reload(); }`,
    ],
    [
      'in a shadow root',
      `app.innerHTML = '<b>lass</b><i slot="none">hidden</i>'; app.attachShadow({ mode: 'open' }).innerHTML = '${TEXT} wind<slot></slot>';`,
    ],
  ])('text that comes %s is read', async (_, code) => {
    const site = await serve({
      '/': app(code),
      '/api': json('windlass'),
      '/moved': { status: 302, headers: { location: '/api' } },
      '/slow': (_request, response) => void setTimeout(() => response.end('"windlass"'), 2500),
      '/echo': (request, response) => void request.pipe(response),
      '/worker.js': script(`fetch('/api').then((r) => r.json()).then(postMessage)`),
    });
    await site.crawl(AUTO);
    expect(await site.find('windlass')).toEqual(['/']);
  });

  test('a menu that is on every page costs a few renders', async () => {
    const paths = Array.from({ length: 40 }, (_, n) => `/p${n}`);
    const withMenu = (text: string) => html(`<div id="main-nav"></div>${text}<script src="/menu.js"></script>`);
    const site = await serve({
      '*': (request) => withMenu(`${PROSE} topic${request.url?.slice(2)}`),
      '/menu.js': script(
        `document.getElementById('main-nav').innerHTML = '${links(...paths)}'; fetch('/seen', { method: 'POST' })`,
      ),
      '/seen': json(1),
    });
    await site.crawl(AUTO);
    expect(await site.indexed()).toHaveLength(41);
    expect(site.countOf('/seen')).toBeLessThan(10);
  });

  test('only `always` renders a page that has its text, and no page sees what another has stored', async () => {
    const counter = `<script src="/count.js"></script>`;
    const site = await serve({
      '/': html(PROSE + links('/a', '/b') + counter),
      '*': (request) => html(`${PROSE} topic${request.url?.slice(1)} ${counter}`),
      '/count.js':
        script(`document.body.append(localStorage.a || sessionStorage.a || document.cookie || name ? ' stale' : ' windlass');
        localStorage.a = sessionStorage.a = name = document.cookie = 'a=1';`),
    });
    await site.crawl(AUTO);
    expect(site.countOf('/count.js')).toBe(0);
    await site.crawl({ render: 'always', concurrency: 1 });
    expect(await site.find('windlass')).toEqual(['/', '/a', '/b']);
  });

  test.each([
    ['loops', 'for (;;);', /did not end in 8 s/],
    ['fills its heap', 'const all = []; for (;;) all.push(new Array(1e7).fill(1.5));', /memory/],
    [
      'fills buffers',
      'const all = []; for (let n = 0; n < 30; n++) all.push(new Uint8Array(1e8).fill(1)); for (;;);',
      /memory/,
    ],
  ])('a page that %s costs only itself', async (_, code, cause) => {
    const site = await serve({
      '/': page(TEXT, '/bad', '/fine'),
      '/bad': app(code),
      '/fine': app(`app.textContent = '${TEXT} windlass'`),
    });
    expect((await site.crawl({ ...AUTO, timeout: 8 })).failed).toEqual({ 'not-rendered': 1 });
    expect(await site.find('windlass')).toEqual(['/fine']);
    expect((await site.why('/bad')).reason).toMatch(cause);
  });

  test('a page that stays empty says what it was refused', async () => {
    const site = await serve({
      '/': html('<div id="app"></div><script src="/assets/app.js"></script>'),
      '/robots.txt': typed('text/plain', 'User-agent: *\nDisallow: /assets/'),
    });
    expect(await site.crawl(AUTO)).toMatchObject({ shells: 1, noBrowser: null });
    expect((await site.why('/')).reason).toContain('/assets/app.js: forbidden by robots.txt');
  });
});

test('a page limit is spent on plain URLs first, however deep they lie', async () => {
  const views = Array.from({ length: 30 }, (_, n) => `/log?id=${n}&view=diff`);
  const site = await serve({
    '/': page('home', ...views, '/log?page=2', '/a'),
    '/a': page('first', '/b'),
    '/b': page('second', '/c'),
    '*': (request) => page(`view ${request.url}`),
  });
  await site.crawl({ maxPages: 5 });
  expect(await site.indexed()).toEqual(['/', '/a', '/b', '/c', '/log?page=2']);
});
