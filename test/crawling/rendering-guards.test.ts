import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../support/browser.ts';
import { hasLoopbackRange, type Site } from '../support/site.ts';
import { PROBE_PATH, robots, useCrawler } from './crawler.ts';
import { app, json, script, TEXT } from './scripted-pages.ts';

const crawler = useCrawler();
const { serve } = crawler;
const AUTO = { render: 'auto' } as const;

const pathsOf = ({ requests }: Pick<Site, 'requests'>) =>
  [...new Set(requests.map(({ path }) => path))]
    .filter((path) => !/robots|sitemap|llms/.test(path) && !PROBE_PATH.test(path))
    .sort();

/** Every way in which a page can reach for `base`. It ends with text only after a while, so that each has had its turn. */
const reachFor = (base: string) => `
  const attempts = [
    () => fetch('${base}/fetch'),
    () => fetch('${base}/keepalive', { keepalive: true, method: 'POST' }),
    () => fetch('/to?${base}/redirected'),
    () => import('${base}/module.js'),
    () => new EventSource('${base}/events'),
    () => new WebSocket(new URL('${base}/socket', location).href.replace('http', 'ws')),
    () => navigator.sendBeacon('${base}/beacon', 'a'),
    () => open('${base}/popup'),
    () => navigator.serviceWorker.register('${base}/service.js'),
    () => new Worker('/worker.js'),
    () => new SharedWorker('/worker.js'),
    () => new WebTransport('${base}/transport'.replace('http', 'https')),
    () => document.body.insertAdjacentHTML('beforeend', '<img src="${base}/image"><video src="${base}/video"></video>' +
      '<link rel="preconnect" href="${base}"><link rel="prefetch" href="${base}/prefetch"><link rel="stylesheet" href="${base}/style">' +
      '<iframe src="${base}/frame"></iframe><form action="${base}/form"></form>'),
    () => document.forms[0].submit(),
  ];
  for (const attempt of attempts) Promise.resolve().then(attempt).catch(() => {});
  await fetch('/slow');
  document.querySelector('iframe').remove();
  app.textContent = '${TEXT} windlass';`;

const helpers = (base: string) => ({
  '/worker.js': script(
    `fetch('${base}/from-worker').catch(() => {}); new WebSocket(new URL('${base}/worker-socket', location).href.replace('http', 'ws'));`,
  ),
  [`/to?${base}/redirected`]: { status: 302, headers: { location: `${base}/redirected` } },
  '/slow': (_: unknown, response: { end(): void }) => void setTimeout(() => response.end(), 1500),
});

describe.skipIf(!findChromium() || !hasLoopbackRange)("a rendered page's requests", { timeout: 60_000 }, () => {
  test('none reaches a private address that no seed names', async () => {
    let contacts = 0;
    const tcp = createServer((socket) => socket.destroy() && contacts++).listen(0, '127.0.9.1');
    await once(tcp, 'listening');
    const { port } = tcp.address() as AddressInfo;
    const udp = createSocket('udp4', () => contacts++).bind(port, '127.0.9.1');
    onTestFinished(() => void [tcp.close(), udp.close()]);
    const base = `http://127.0.9.1:${port}`;
    const call = `const peer = new RTCPeerConnection({ iceServers: [{ urls: 'stun:127.0.9.1:${port}' },
      { urls: 'turn:127.0.9.1:${port}?transport=tcp', username: 'a', credential: 'b' }] });
      peer.createDataChannel('a'); peer.setLocalDescription();`;
    const site = await serve({ '/': app(call + reachFor(base)), ...helpers(base) });
    await site.crawl(AUTO);
    expect([await site.find('windlass'), contacts]).toEqual([['/'], 0]);
    await site.crawl({ ...AUTO, allowPrivate: true });
    expect(contacts).toBeGreaterThan(0);
  });

  test('none goes where robots.txt forbids, on its own host or another', async () => {
    const other = await serve({ '/robots.txt': robots('User-agent: *', 'Disallow: /closed/') });
    for (const base of ['/closed', `${other.origin}/closed`]) {
      const site = await serve({
        '/': app(reachFor(base)),
        '/robots.txt': robots('User-agent: *', 'Disallow: /closed/'),
        ...helpers(base),
      });
      await site.crawl({ ...AUTO, allowPrivate: true });
      expect([await site.find('windlass'), pathsOf(site)]).toEqual([
        ['/'],
        ['/', '/slow', `/to?${base}/redirected`, '/worker.js'],
      ]);
    }
    expect([other.countOf('/robots.txt'), pathsOf(other)]).toEqual([1, []]);
  });

  test('only scripts, styles and data are fetched, and nothing is submitted or changed', async () => {
    const changes = `fetch('/x/item', { method: 'DELETE' }).catch(() => {}); fetch('/logout').catch(() => {});`;
    const site = await serve({ '/': app(changes + reachFor('/x')), ...helpers('/x') });
    await site.crawl(AUTO);
    expect(pathsOf(site).filter((path) => /^\/x|logout/.test(path))).toEqual(
      ['events', 'fetch', 'from-worker', 'keepalive', 'module.js', 'redirected', 'socket', 'style'].map(
        (name) => `/x/${name}`,
      ),
    );
  });

  test('a login goes to its own host only, and text may come over a WebSocket', async () => {
    const other = await serve({ '*': { headers: { 'access-control-allow-origin': '*' }, body: '1' } });
    const site = await serve({
      '/': app(`await fetch('${other.origin}/direct'); await fetch('/away'); await fetch('/api');
        new WebSocket('ws://' + location.host + '/live').onmessage = ({ data }) => app.append('${TEXT} ', data);`),
      '/away': { status: 302, headers: { location: `${other.origin}/redirected` } },
      '/api': json(1),
      '/live': ({ headers, socket }) => {
        const accept = createHash('sha1')
          .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
          .digest('base64');
        socket.write(
          `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n\x81\x08windlass`,
          'latin1',
        );
        return undefined;
      },
    });
    const crawldex = await crawler.open({
      index: 'login',
      hosts: { [site.host]: { headers: { 'x-token': 'secret' } } },
    });
    await crawldex.crawl(site.url, { ...AUTO, allowPrivate: true });
    expect((await crawldex.search('windlass')).total).toBe(1);
    expect([pathsOf(site), pathsOf(other)]).toEqual([
      ['/', '/api', '/away', '/live'],
      ['/direct', '/redirected'],
    ]);
    const tokensOf = ({ requests }: Pick<Site, 'requests'>) => [
      ...new Set(requests.map(({ headers }) => headers['x-token'])),
    ];
    expect([tokensOf(site), tokensOf(other)]).toEqual([['secret'], [undefined]]);
  });

  test('an answer that is too large is refused', async () => {
    const site = await serve({
      '/': app(`app.append('${TEXT} ', await fetch('/large').then(() => 'whole', () => 'windlass'))`),
      '/large': { body: Buffer.alloc(40 * 2 ** 20, 'a') },
    });
    await site.crawl(AUTO);
    expect(await site.find('windlass')).toEqual(['/']);
  });
});
