import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { HTML, html, links, type Page, redirect } from '../support/site.ts';
import { byUrl, PROBE, page, robots, sitemap, typed, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const { serve } = crawler;
const meta = (name: string, content: string): string => `<meta name="${name}" content="${content}">`;
const refresh = (content: string): string => `<meta http-equiv="refresh" content="${content}">`;
const canonical = (href: string, title = 'Page'): string =>
  `<title>${title}</title><link rel="canonical" href="${href}">`;
const ESSAY = '<main><p>The miller counts his sacks each evening, and chalks the sum on the granary door.</p></main>';

describe.concurrent('robots', () => {
  test('rules hold on every hop of a redirect', async () => {
    const site = await serve({
      '/robots.txt': robots('\ufeffUser-agent: *', 'Disallow: /back/', 'Allow: /back/yard', 'Disallow: /*.old$'),
      '/': page('home', '/back/room', '/back/yard', '/x.old', '/x.older', '/hop'),
      '/hop': redirect('/skip'),
      '/skip': redirect('/back/door'),
      '*': byUrl((url) => page(url.pathname)),
    });
    expect((await site.crawl()).skipped).toEqual({ robots: 3, redirect: 2 });
    expect(await site.indexed()).toEqual(['/', '/back/yard', '/x.older']);
    expect(['/back/room', '/back/door', '/x.old', '/robots.txt'].map(site.countOf)).toEqual([0, 0, 0, 1]);
  });

  test.for<[string, Page, boolean]>([
    ['403 allows', { status: 403 }, true],
    ['500 forbids', { status: 500 }, false],
    ['no answer forbids', (request) => void request.socket.destroy(), false],
    ['a hiccup is tried again', (_, __, count) => ({ status: count < 2 ? 500 : 404 }), true],
    ['a redirect is followed', redirect('/rules'), false],
    ['an endless redirect allows', redirect('/robots.txt'), true],
    ['a page allows', page('Not here'), true],
    ['a picture allows', typed('image/png', Buffer.alloc(2000)), true],
    ['a wrong type still counts', typed('image/png', 'User-agent: *\nDisallow: /'), false],
  ])('robots.txt: %s', async ([, reply, isAllowed]) => {
    const site = await serve({
      '/robots.txt': reply,
      '/rules': robots('User-agent: crawldex', 'Disallow: /'),
      '/': page('home'),
    });
    const { unreachedSeeds } = await site.crawl();
    expect([site.countOf('/'), unreachedSeeds.length]).toEqual(isAllowed ? [1, 0] : [0, 1]);
  });

  test('directives in pages and headers, for all or for this agent', async () => {
    const site = await serve({
      '/': page('home', '/meta', '/header', '/ours', '/theirs', '/closed'),
      '/meta': html(links('/behind'), meta('Robots', 'NOINDEX')),
      '/header': typed('text/html', page('b'), { 'x-robots-tag': 'crawldex: noindex' }),
      '/ours': html('c', meta('crawldex', 'none')),
      '/theirs': typed('text/html', html('d', meta('otherbot', 'noindex')), { 'x-robots-tag': 'otherbot: noindex' }),
      '/closed': html(`e ${links('/never')}`, meta('robots', 'nofollow')),
      '/behind': page('f'),
    });
    expect((await site.crawl()).skipped).toEqual({ noindex: 3, nofollow: 1 });
    expect(await site.indexed()).toEqual(['/', '/behind', '/closed', '/theirs']);
    expect(site.requests[0].headers['user-agent']).toMatch(/^crawldex\/\d/);
  });
});

describe.concurrent('links', () => {
  test('are resolved as a browser does, and fetched as written', async () => {
    const written = ['/b/%7Eann', '/b/q?z=1&a=%252f', '/b/100%', '/b/%D1%91', '/b/frame', '/b/area', '/b/spaced'];
    const site = await serve({
      '/': page('home', '/a', 'mailto:x@example.org', 'http://', 'javascript:go()'),
      '/a': redirect('a/'),
      '/a/': html(
        `${links('%7Eann', 'q?z=1&amp;a=%252f', '100%', 'ё', ' \n spa\tced ')}<iframe src="frame"></iframe><map><area href="area"></map>`,
        '<base href="../b/">',
      ),
      ...Object.fromEntries(written.map((path) => [path, page(path)])),
    });
    expect((await site.crawl()).failed).toEqual({});
    expect(await site.indexed()).toEqual(['/', '/a/', ...written].sort());
  });

  test('many spellings make one request, for the plainest', async () => {
    const spellings = ['/a?utm_medium=x', '/a#end', '/b/../a', '/a;jsessionid=F00', '/a?PHPSESSID=1', '/%61', '/a?'];
    const site = await serve({ '/': page('home', ...spellings), '/a': page('heron') });
    await site.crawl();
    expect(site.requests.map(({ path }) => path).sort()).toEqual([
      '/',
      '/a',
      PROBE,
      '/llms.txt',
      '/robots.txt',
      '/sitemap.xml',
    ]);
    expect(await site.fate('/a?utm_campaign=y#z')).toBe('indexed');
  });

  test('media are not requested, or dropped at their headers', async () => {
    const site = await serve({
      '/': page('home', '/film.mp4', '/all.zip', '/stream'),
      '/stream': (_, response) =>
        void response.writeHead(200, { 'content-type': 'audio/ogg' }).write(Buffer.alloc(2000)),
    });
    expect((await site.crawl()).skipped).toEqual({ 'not-a-page': 3 });
    expect(site.countOf('/film.mp4') + site.countOf('/all.zip')).toBe(0);
  });

  test('no link, redirect or sitemap leads to a private host that no seed names, unless that is allowed', async () => {
    const other = await serve({ '*': page('inner') });
    const site = await serve({
      '/robots.txt': robots(`Sitemap: ${other.url}map.xml`),
      '/': page('home', other.url, '/out'),
      '/out': redirect(`${other.url}inner`),
    });
    await site.crawl({ scope: 'web' });
    expect(other.requests).toEqual([]);
    expect(await other.fate('/inner')).toBe('private-address');
    await site.crawl({ scope: 'web', allowPrivate: true });
    expect(other.countOf('/inner')).toBe(1);
  });
});

describe.concurrent('redirects', () => {
  test('a chain is followed for ten hops, and loops end', async () => {
    const site = await serve({
      '/': page('home', '/short/0', '/long/0', '/ping', '/self', '/nowhere', '/mail'),
      '/short/10': page('heron'),
      '/ping': redirect('/pong'),
      '/pong': redirect('/ping', 307),
      '/self': redirect('/self'),
      '/nowhere': { status: 302 },
      '/mail': redirect('mailto:x@example.org'),
      '*': byUrl(({ pathname }) =>
        redirect(
          pathname.replace(/\d+/, (hop) => String(Number(hop) + 1)),
          302,
        ),
      ),
    });
    expect((await site.crawl()).failed).toEqual({ 'redirect-loop': 3, 'bad-response': 1 });
    expect(await site.indexed()).toEqual(['/', '/short/10']);
    expect(site.requests.length).toBeLessThan(40);
  });

  test.for(['itself', 'another page'])(
    'a cookie that is set by a redirect to %s opens the site, each time',
    async (way) => {
      const setCookie = (location: string) => ({ status: 302, headers: { location, 'set-cookie': 'seen=1; Path=/' } });
      const guarded =
        (body: string): Page =>
        (request) =>
          request.headers.cookie === 'seen=1'
            ? body
            : way === 'itself'
              ? setCookie(request.url ?? '')
              : redirect('/gate', 302);
      const site = await serve({
        '/': guarded(page('home', '/a')),
        '/a': guarded(page('heron')),
        '/gate': setCookie('/'),
      });
      for (const _ of [1, 2, 3]) {
        await site.crawl();
        expect(await site.indexed()).toEqual(['/', '/a']);
      }
    },
  );

  test('a session that a redirect puts in the URL stays out of the id', async () => {
    const site = await serve({ '/': redirect('/;jsessionid=A1'), '/;jsessionid=A1': page('heron') });
    await site.crawl();
    expect(await site.indexed()).toEqual(['/']);
  });

  test('a page that moves to another spelling of its URL is there once', async () => {
    const site = await serve({ '/': page('home', '/~ann'), '/~ann': page('heron') });
    await site.crawl();
    site.change({ '/~ann': redirect('/%7Eann'), '/%7Eann': page('egret') });
    await site.crawl();
    expect(await site.indexed()).toEqual(['/', '/%7Eann']);
  });

  test('a meta refresh is followed, and one with no wait leaves no page', async () => {
    const site = await serve({
      '/': html('Moving', refresh('0; URL=start')),
      '/start': html('Soon', refresh("10;url='/next'")),
      '/next': typed('text/html', page('Then'), { refresh: '0; url=/last' }),
      '/last': html('Live', refresh('0; url=/last')),
    });
    expect(await site.crawl({ depth: 0 })).toMatchObject({ pages: 3, unreachedSeeds: [] });
    expect(await site.indexed()).toEqual(['/last', '/next', '/start']);
    expect(await site.why('/')).toMatchObject({ fate: 'redirect', redirectsTo: `${site.url}start` });
  });
});

describe.concurrent('sitemaps', () => {
  test('indexes, gzip under any label, text and feeds; a bad one fails only itself', async () => {
    const site = await serve((origin) => ({
      '/robots.txt': robots(`Sitemap: ${origin}/index.xml`, 'Sitemap: /list.txt.gz'),
      '/index.xml': sitemap(
        'sitemap',
        ...['broken', 'gone', 'twice.gz', 'feed', 'index.xml'].map((name) => `${origin}/${name}`),
      ),
      '/broken': typed('text/xml', '<urlset><url><lo'),
      '/twice.gz': typed('application/gzip', gzipSync(gzipSync(sitemap('url', `${origin}/a`).body)), {
        'content-encoding': 'gzip',
      }),
      '/feed': typed('application/rss+xml', `<rss><channel><item><link>${origin}/b</link></item></channel></rss>`),
      '/list.txt.gz': typed('application/octet-stream', gzipSync(`${origin}/c\r\n`)),
      '/sitemap.xml': sitemap('url', `${origin}/d`),
      ...Object.fromEntries(['/', '/a', '/b', '/c', '/d'].map((path) => [path, page(`at ${path}`)])),
    }));
    expect((await site.crawl()).failed).toEqual({ 'bad-sitemap': 1, 'not-found': 1 });
    expect(await site.indexed()).toEqual(['/', '/a', '/b', '/c', '/d']);
    expect((await site.why('/b')).linkedFrom).toBe(`${site.url}feed`);
  });

  test('a page is not lost for being taken for a sitemap first', async () => {
    const site = await serve({
      '/robots.txt': robots('Sitemap: /overview'),
      '/sitemap.xml': redirect('/welcome', 302),
      '/': page('home', '/one', '/overview'),
      '/one': page('one', '/two'),
      '/two': page('two', '/welcome'),
      '/welcome': page('welcome', '/last'),
      '/overview': page('overview'),
      '/last': page('last'),
    });
    for (const _ of [1, 2]) {
      expect((await site.crawl()).pages).toBe(6);
      expect(await site.indexed()).toEqual(['/', '/last', '/one', '/overview', '/two', '/welcome']);
    }
  });

  test.for(['/maps/pages.xml', '/maps/index.xml', '/maps/atom'])(
    'the seed %s gives the pages that it lists',
    async (seed) => {
      const site = await serve((origin) => ({
        '/maps/pages.xml': sitemap('url', `${origin}/posts/a`),
        '/maps/index.xml': sitemap('sitemap', `${origin}/maps/pages.xml`),
        '/maps/atom': typed('application/atom+xml', '<feed><entry><link href="/posts/a"/></entry></feed>'),
        '/posts/a': page('heron', 'b', '/shop'),
        '/posts/b': page('egret'),
      }));
      for (const _ of [1, 2]) {
        expect(await site.crawl({}, seed)).toMatchObject({ pages: 2, failed: {}, unreachedSeeds: [] });
        expect(await site.indexed()).toEqual(['/posts/a', '/posts/b']);
      }
    },
  );
});

describe.concurrent('bodies', () => {
  test('codings and types, right or wrong', async () => {
    const coded = (coding: string, body: Uint8Array | string) =>
      typed('text/html', body, { 'content-encoding': coding });
    const pages = {
      '/raw': coded('deflate', deflateRawSync(page('heron 1'))),
      '/zlib': coded('deflate', deflateSync(page('heron 2'))),
      '/br': coded('br', brotliCompressSync(page('heron 3'))),
      '/unsaid': typed('text/html', gzipSync(page('heron 4'))),
      '/plain': coded('gzip', page('heron 5')),
      '/untyped': { headers: {}, body: page('heron 6') },
      '/legacy': typed('text/html; charset=iso-8859-1', Buffer.from(page('héron 7'), 'latin1')),
    };
    const site = await serve({ '/': page('home', ...Object.keys(pages)), ...pages });
    await site.crawl();
    expect(await site.find('heron')).toEqual(Object.keys(pages).sort());
  });

  test('what never ends or is too large fails alone', async () => {
    const site = await serve({
      '/': page('home', '/stuck', '/fine'),
      '/stuck': (_, response) => void response.writeHead(200, HTML).write('<p>'),
      '/huge': typed('text/html', gzipSync(Buffer.alloc(40_000_000, ' ')), { 'content-encoding': 'gzip' }),
      '/fine': page('heron'),
    });
    expect((await site.crawl({ timeout: 2 })).failed).toEqual({ timeout: 1 });
    expect(await site.find('heron')).toEqual(['/fine']);
    await site.crawl({ depth: 0 }, '/huge');
    expect(await site.fate('/huge')).toBe('too-large');
  });

  test('passing faults are tried again, and lasting ones a few times', async () => {
    const once =
      (fault: Page, text: string): Page =>
      (request, response, count) =>
        count > 1 ? page(text) : typeof fault === 'function' ? fault(request, response, count) : fault;
    const site = await serve({
      '/': page('home', '/busy', '/oops', '/cut', '/broken', '/secret'),
      '/busy': once({ status: 429 }, 'heron 1'),
      '/oops': once({ status: 502, body: page('sorry') }, 'heron 2'),
      '/cut': once((request) => void request.socket.destroy(), 'heron 3'),
      '/broken': { status: 500, body: page('sorry') },
      '/secret': { status: 403, body: page('sorry') },
    });
    expect((await site.crawl()).failed).toEqual({ 'http-error': 2 });
    expect(await site.indexed()).toEqual(['/', '/busy', '/cut', '/oops']);
    expect([site.countOf('/broken'), site.countOf('/secret')]).toEqual([4, 1]);
  });

  test('the summary counts pages that JavaScript would fill', async () => {
    const site = await serve({ '/': html('<div id="app"></div><script src="/app.js"></script>') });
    expect(await site.crawl()).toMatchObject({ pages: 1, shells: 1 });
  });
});

describe.concurrent('copies', () => {
  test('are one hit, and a copy takes the place of an original that goes', async () => {
    const site = await serve({ '/': page('home', '/index.php', '/essay', '/essay?print'), '*': html(ESSAY) });
    await site.crawl();
    expect(await site.find('granary')).toEqual(['/essay']);
    expect(await site.why('/index.php')).toMatchObject({ fate: 'copy', copyOf: `${site.url}essay` });
    site.change({ '/essay': { status: 404 } });
    await site.crawl();
    expect(await site.find('granary')).toEqual(['/index.php']);
  });

  test('a canonical link counts only if the content bears it out', async () => {
    const site = await serve({
      '/': page('home', '/p', '/the-essay', '/a', '/b'),
      '/p': html(ESSAY, canonical('the-essay', 'Print')),
      '/the-essay': html(ESSAY, canonical('/the-essay')),
      '/a': html('<nav>Menu</nav><p>heron</p>', canonical('/')),
      '/b': html('<nav>Menu</nav><p>egret</p>', canonical('/')),
    });
    await site.crawl();
    expect(await site.indexed()).toEqual(['/', '/a', '/b', '/the-essay']);
  });

  test('two hosts keep a page each', async () => {
    const sites = await Promise.all([1, 2].map(() => serve({ '/': html(ESSAY) })));
    for (const site of sites) await site.crawl();
    for (const site of sites) expect(await site.find('granary')).toEqual(['/']);
  });
});
