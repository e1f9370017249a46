import { beforeAll, describe, expect, test } from 'vitest';
import { type Served, useServers } from './served.ts';

const servers = useServers();
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

function signIn(server: Served, fields: Record<string, string>, path = '/admin/login') {
  return server.ask(path, { body: String(new URLSearchParams(fields)), headers: { ...FORM, origin: server.url } });
}

const cookieOf = ({ headers }: Awaited<ReturnType<typeof signIn>>) => headers['set-cookie']?.[0].split(';')[0] ?? '';

describe('with the default settings', () => {
  let server: Served;
  beforeAll(async () => {
    server = await servers.serve(['--no-workers']);
  });

  test('every route but those of search and monitoring needs the token', async () => {
    const { paths } = (await server.ask('/openapi.json')).json;
    const open: string[] = [];
    for (const [path, methods] of Object.entries<object>(paths)) {
      for (const method of Object.keys(methods)) {
        if ((await server.ask(path.replace(/\{\w+\}/g, 'x'), { method })).status !== 401)
          open.push(`${method} ${path}`);
      }
    }
    const expected = ['/api/documents', '/api/related', '/api/search', '/api/suggest', '/healthz', '/metrics'];
    expect(open.sort()).toEqual(expected.map((path) => `get ${path}`));
    for (const path of [
      '',
      '/hosts',
      '/inspect/raw?url=x',
      '/queues',
      '/queues/api/queues',
      '/queues/static/favicon-32x32.png',
    ]) {
      expect([path, (await server.ask(`/admin${path}`)).status]).toEqual([path, 401]);
      expect((await server.ask(`/admin${path}`, { headers: { accept: 'text/html' } })).headers.location).toMatch(
        /^\/admin\/login/,
      );
    }
  });

  test("a session is HttpOnly and SameSite, and changes nothing from another site's page", async () => {
    const answer = await signIn(server, { token: server.token });
    expect(answer.headers['set-cookie']?.[0]).toMatch(/HttpOnly; SameSite=Strict/);
    const cookie = cookieOf(answer);
    expect(cookie).not.toContain(server.token);
    const retry = async (headers: object) =>
      (await server.ask('/api/retry', { method: 'POST', headers: { cookie, ...headers } })).status;
    expect(await retry({ origin: server.url })).toBe(202);
    expect(await retry({ 'sec-fetch-site': 'same-origin' })).toBe(202);
    expect(await retry({ 'sec-fetch-site': 'same-site', origin: server.url })).toBe(403);
    expect(await retry({ origin: 'http://other.test' })).toBe(403);
    expect(await retry({})).toBe(403);
    expect(await retry({ origin: server.url, cookie: cookie.replace(/=\d/, '=9') })).toBe(401);
    const pause = { method: 'PUT', headers: { cookie, origin: 'http://other.test' } };
    expect((await server.ask('/admin/queues/api/queues/fetch/pause', pause)).status).toBe(403);
  });

  test('signing in leads only to pages of this server', async () => {
    const landing = async (next: string) => (await signIn(server, { token: server.token, next })).headers.location;
    expect(await landing('/admin/hosts?page=2')).toBe('/admin/hosts?page=2');
    for (const next of ['//other.test', '/\\other.test', 'http://other.test', '/\t/other.test']) {
      expect(await landing(next)).toBe('/admin');
    }
  });

  test('a foreign Host is refused, and no origin is allowed', async () => {
    const statusFor = async (host: string) => (await server.ask('/api/search?q=a', { headers: { host } })).status;
    for (const host of ['other.test', 'localhost.other.test', '127.0.0.1.other.test:7700'])
      expect(await statusFor(host)).toBe(403);
    for (const host of ['localhost:7700', '[::1]:7700', '127.0.0.1']) expect(await statusFor(host)).toBe(200);
    const { headers } = await server.ask('/api/search?q=a', { headers: { origin: 'http://other.test' } });
    expect(headers['access-control-allow-origin']).toBeUndefined();
  });

  test('every page allows only its own scripts', async () => {
    for (const path of ['/', '/?page=0', '/cached?id=x', '/admin', '/admin/login', '/admin/queues']) {
      const { headers, text } = await server.admin(path);
      expect(headers['content-security-policy']).toMatch(/default-src 'none'; script-src 'self';/);
      expect(text).not.toMatch(/(?:href|src)="https?:/);
    }
  });

  test('after ten wrong tokens a client must wait, but its session goes on', async () => {
    const cookie = cookieOf(await signIn(server, { token: server.token }));
    for (let tries = 0; tries < 5; tries++) {
      expect((await signIn(server, { token: 'wrong' })).status).toBe(401);
      expect((await server.ask('/api/status', { headers: { authorization: 'Bearer wrong' } })).status).toBe(401);
    }
    expect(await server.admin('/api/status')).toMatchObject({
      status: 429,
      headers: { 'retry-after': expect.any(String) },
    });
    expect((await signIn(server, { token: server.token })).status).toBe(429);
    expect((await server.ask('/api/status', { headers: { cookie } })).status).toBe(200);
  });
});

describe('as a private search behind a proxy', () => {
  const origin = 'https://docs.test';
  const reader = { authorization: 'Bearer reader' };
  let server: Served;
  beforeAll(async () => {
    const settings = {
      cors: [`${origin}/`],
      allowedHosts: ['Search.test'],
      trustProxy: true,
      rateLimit: 30,
      queryLog: false,
    };
    const env = { CRAWLDEX_ADMIN_TOKEN: 'operator', CRAWLDEX_SEARCH_TOKEN: 'reader' };
    server = await servers.serve(['--no-workers'], { index: 'private', settings: { server: settings }, env });
  });

  test('searching needs the search token, which opens nothing else', async () => {
    expect(server.output()).not.toContain('operator');
    expect((await server.ask('/api/search?q=a', { headers: { ...reader, host: 'search.test' } })).status).toBe(200);
    expect((await server.admin('/api/search?q=a')).status).toBe(200);
    for (const path of [
      '/api/search?q=a',
      '/api/suggest?q=a',
      '/?q=a',
      '/preview?q=a',
      '/cached?id=a',
      '/related?id=a',
      '/metrics',
    ]) {
      expect([path, (await server.ask(path)).status]).toEqual([path, 401]);
    }
    const cookie = cookieOf(await signIn(server, { token: 'reader' }, '/login'));
    expect((await server.ask('/?q=a', { headers: { cookie } })).status).toBe(200);
    for (const headers of [reader, { cookie }, { cookie: cookie.replace('search', 'admin') }]) {
      expect((await server.ask('/api/status', { headers })).status).toBe(401);
    }
  });

  test('CORS is for the listed origins and the search API only', async () => {
    const allowed = async (path: string, method: string, from = origin) =>
      (await server.admin(path, { method, headers: { origin: from, 'access-control-request-method': 'GET' } })).headers[
        'access-control-allow-origin'
      ];
    for (const method of ['GET', 'OPTIONS']) {
      expect(await allowed('/api/search?q=a', method)).toBe(origin);
      expect(await allowed('/api/search?q=a', method, 'https://other.test')).toBeUndefined();
      expect(await allowed('/api/status', method)).toBeUndefined();
    }
    const headers = { origin, 'access-control-request-method': 'GET' };
    expect((await server.ask('/api/search', { method: 'OPTIONS', headers })).status).toBe(204);
  });

  test('the rate limit counts by the address that the proxy saw', async () => {
    const from = (addresses: string) =>
      server.ask('/api/search?q=a', { headers: { ...reader, 'x-forwarded-for': addresses } });
    for (let sent = 0; sent < 30; sent++) expect((await from(`192.0.2.${sent}, 198.51.100.1`)).status).toBe(200);
    expect((await from('198.51.100.1')).json.error).toMatchObject({ status: 429, code: 'too_many_requests' });
    expect((await from('198.51.100.2')).status).toBe(200);
  });

  test('with the search log off, a visitor gets no cookie', async () => {
    expect((await server.ask('/?q=a', { headers: reader })).headers['set-cookie']).toBeUndefined();
    expect((await server.admin('/api/search-log')).status).toBe(404);
  });
});
