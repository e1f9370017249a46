import { once } from 'node:events';
import { expect, test } from 'vitest';
import { HostCookies } from '../../../../services/fetcher/http/cookies.ts';
import { getter, PAGE, serve, serveBody, serveRaw } from './servers.ts';

test('URLs are requested as written, over one connection', async () => {
  const site = await serveBody(PAGE, { 'content-type': 'text/html' });
  const get = getter();
  const paths = ['/caf%C3%A9', '/q?z=1&a=%252f', '/50%-off', '/a?', '//b', '/c;x=1?[]=|'];
  for (const path of [...paths, '/кот#top']) expect(`${(await get(site.origin + path)).body}`).toBe(PAGE);
  expect(site.requests.map(({ url }) => url)).toEqual([...paths, '/%D0%BA%D0%BE%D1%82']);
  expect(site.requests[0].headers).toMatchObject({ host: site.host, 'user-agent': 'testbot/1' });
  expect(site.sockets).toHaveLength(1);
});

test('a kept connection that the server drops is replaced at once; a new one that it drops is an error', async () => {
  const site = await serve((request, response, count) =>
    count % 2 && count < 4 ? response.end(PAGE) : request.socket.destroy(),
  );
  const get = getter();
  await get(site.origin);
  expect((await get(site.origin)).status).toBe(200);
  await expect(get(site.origin)).rejects.toMatchObject({ reason: 'connection', retryable: true });
  expect(site.requests).toHaveLength(5);
});

test('a closed idle connection is not used', async () => {
  const site = await serveBody(PAGE);
  const get = getter();
  for (let round = 0; round < 20; round++) {
    expect((await get(site.origin)).status).toBe(200);
    site.sockets.at(-1)[round % 2 ? 'end' : 'resetAndDestroy']();
    if (round % 4 < 2) await once(site.sockets.at(-1), 'close');
  }
});

test.each([
  ['301 x\r\nLocation: /\xd0\xba\xd0\xbe\xd1\x82', '/кот'],
  ['302 x\r\nLocation: /caf\xe9\r\nLocation: /other', '/caf%E9'],
  ['200 x\r\nRefresh: 0; URL="/next"', '/next'],
  ['200 x\r\nRefresh: 1,/next?a=1', '/next?a=1'],
  ['200 x\r\nRefresh: 30', undefined],
  ['201 x\r\nLocation: /made', undefined],
])('the location of %j', async (head, location) => {
  const site = await serveRaw(`HTTP/1.1 ${head}\r\nContent-Length: 0\r\n\r\n`);
  expect((await getter()(site.origin)).location).toBe(location);
});

const chunked = `${PAGE.length.toString(16)}\r\n${PAGE}\r\n`;
const length = `Content-Length: ${PAGE.length}\r\n`;
const OK = 'HTTP/1.1 200 OK\r\n';

test.each([
  ['bare line feeds', `HTTP/1.1 200 OK\nContent-Type: text/html\n\n${PAGE}`, true],
  ['no length', `HTTP/1.0 200\r\n\r\n${PAGE}`, true],
  ['a blank line first', `\r\n${OK}${length}\r\n${PAGE}`, false],
  ['malformed header lines', `${OK}X Y : 1\r\nno colon\r\nA: \x01\r\n${length}\r\n${PAGE}`, false],
  ['a folded header', `${OK}A: 1\r\n 2\r\n${length}\r\n${PAGE}`, false],
  ['100 Continue', `HTTP/1.1 100 Continue\r\n\r\n${OK}${length}\r\n${PAGE}`, false],
  ['103 Early Hints', `HTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n${OK}${length}\r\n${PAGE}`, false],
  ['a repeated length', `${OK}${length}${length}\r\n${PAGE}`, false],
  ['a length that is no number', `${OK}Content-Length: many\r\n\r\n${PAGE}`, true],
  ['a length beside chunks', `${OK}Content-Length: 3\r\nTransfer-Encoding: chunked\r\n\r\n${chunked}0\r\n\r\n`, false],
  ['chunking that is only claimed', `${OK}Transfer-Encoding: chunked\r\n\r\n${PAGE}`, true],
  ['no last chunk', `${OK}Transfer-Encoding: chunked\r\n\r\n${chunked}`, true],
  ['too long a length', `${OK}Content-Length: 999\r\n\r\n${PAGE}`, true],
  ['bytes after the body', `${OK}${length}\r\n${PAGE}garbage`, false],
  ['an offer to upgrade', `${OK}Upgrade: h2,h2c\r\nConnection: Upgrade\r\n${length}\r\n${PAGE}`, false],
  ['huge headers', `${OK}Policy: ${'x'.repeat(200_000)}\r\n${length}\r\n${PAGE}`, false],
])('a response with %s is read', async (_, text, close) => {
  const site = await serveRaw(text, { close });
  const get = getter();
  for (const _ of [1, 2]) expect(`${(await get(site.origin)).body}`).toBe(PAGE);
});

test.each([
  ['SSH-2.0-OpenSSH_9.2 Debian\r\n', 'bad-response', false],
  [`${OK}Policy: ${'x'.repeat(300_000)}\r\n\r\n`, 'bad-response', false],
  [`${OK}Content-Length: 999\r\n\r\n<html><p>half`, 'connection', true],
  [`${OK}Transfer-Encoding: chunked\r\n\r\n9\r\n<p>ha`, 'connection', true],
  ['HTTP/1.1 200 O', 'connection', true],
  ['', 'connection', true],
])('broken response %# fails', async (text, reason, retryable) => {
  const site = await serveRaw(text);
  await expect(getter()(site.origin)).rejects.toMatchObject({ reason, retryable });
});

test('the deadline covers a silent server, a body that drips, and a resolver that hangs', async () => {
  const site = await serve((request, response) => {
    if (request.url !== '/drip') return;
    const timer = setInterval(() => response.write('<p>tick</p>'), 10);
    response.on('close', () => clearInterval(timer));
  });
  const get = getter({ lookup: () => {} });
  for (const url of [site.origin, `${site.origin}/drip`]) {
    await expect(get(url, { timeoutMs: 150 })).rejects.toMatchObject({ reason: 'timeout', retryable: true });
  }
  await expect(get('http://slow.test/', { timeoutMs: 150 })).rejects.toMatchObject({ reason: 'dns', retryable: true });
});

test('an error status is given even if its body never ends', async () => {
  const site = await serve((_, response) => response.writeHead(503, { 'retry-after': '7' }).write('<p>'));
  const { status, headers, body } = await getter()(site.origin, { timeoutMs: 60_000 });
  expect([status, body.length]).toEqual([503, 0]);
  expect(headers).toContainEqual(['retry-after', '7']);
});

test('a signal, or closing the client, ends a request and its connection', async () => {
  const site = await serve(() => {});
  const get = getter();
  const controller = new AbortController();
  site.server.once('request', () => controller.abort(new Error('enough')));
  await expect(get(site.origin, { signal: controller.signal })).rejects.toThrow('enough');
  await expect.poll(() => site.sockets[0].destroyed).toBe(true);
  site.server.once('request', () => get.client.close());
  await expect(get(site.origin)).rejects.toThrow('the client was closed');
});

test('an unknown name is final; a refused connection may be tried again', async () => {
  await expect(getter()('http://nowhere.test/')).rejects.toMatchObject({ reason: 'dns', retryable: false });
  const site = await serveBody('');
  await once(site.server.close(), 'close');
  await expect(getter()(site.origin)).rejects.toMatchObject({ message: 'the connection was refused', retryable: true });
});

test('any language is accepted, unless the settings of the host name one', async () => {
  const [plain, french] = [await serveBody(PAGE), await serveBody(PAGE)];
  const get = getter({ hosts: { [french.host]: { headers: { 'Accept-Language': 'fr' } } } });
  for (const site of [plain, french]) await get(site.origin);
  expect([plain, french].map(({ requests }) => requests[0].headers['accept-language'])).toEqual(['*', 'fr']);
});

test('conditional headers are sent, and a 304 that states a length has no body', async () => {
  const site = await serveBody('', { 'content-length': '50' }, 304);
  const get = getter();
  const headers = { 'if-none-match': '"v1"', 'if-modified-since': 'bad\nvalue' };
  for (const _ of [1, 2]) expect((await get(site.origin, { headers })).status).toBe(304);
  expect(site.requests[0].headers['if-none-match']).toBe('"v1"');
  expect(site.requests[0].headers).not.toHaveProperty('if-modified-since');
});

test('a login goes to its own host only, and a bad one is refused without being shown', async () => {
  const [own, other] = [await serveBody(PAGE), await serveBody(PAGE)];
  const get = getter({ hosts: { [own.host]: { headers: { 'X-Key': 'k' }, username: 'ann', password: 'pä:ss' } } });
  await get(own.origin);
  await get(other.origin);
  expect(own.requests[0].headers).toMatchObject({ 'x-key': 'k', authorization: 'Basic YW5uOnDDpDpzcw==' });
  expect(other.requests[0].rawHeaders.join()).not.toMatch(/x-key|authorization/i);
  expect(() => getter({ hosts: { a: { headers: { key: 'sec\nret' } } } })).toThrow(
    /^The header key for a holds a line break or another control character$/,
  );
});

test('cookies are sent back, survive saving, and are not among the headers', async () => {
  const site = await serveBody('', { 'set-cookie': ['a=1; Max-Age=600', 'b=2; Path=/in'], location: '/' }, 302);
  const get = getter();
  const cookies = new HostCookies();
  expect(cookies.save()).toBeUndefined();
  const first = await get(site.origin, { cookies });
  expect(first.headers.flat()).not.toContain('set-cookie');
  cookies.accept(new URL(site.origin), first.setCookies);
  cookies.accept(new URL(site.origin), (await get(site.origin, { cookies })).setCookies);
  await get(`${site.origin}/in`, { cookies: new HostCookies(cookies.save()) });
  expect(site.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'a=1', 'b=2; a=1']);
  expect(cookies.changes).toBe(1);
});

test('cookies can be withdrawn, and the newest are kept when there are too many', () => {
  const url = new URL('https://example.org/');
  const cookies = new HostCookies();
  cookies.accept(url, ['a=1', 'foreign=1; Domain=example.com']);
  cookies.accept(url, ['a=; Max-Age=0']);
  expect([cookies.headerFor(url), cookies.save(), cookies.changes]).toEqual(['', undefined, 2]);
  for (let count = 0; count < 80; count++) cookies.accept(url, [`c${count}=1`]);
  expect(cookies.headerFor(url).split('; ')).toEqual(Array.from({ length: 50 }, (_, at) => `c${at + 30}=1`));
  for (const name of 'xyz') cookies.accept(url, [`${name}=${'v'.repeat(3500)}`]);
  expect(cookies.headerFor(url).replace(/v+/g, '')).toBe('y=; z=');
});
