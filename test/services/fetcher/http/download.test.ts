import { createHash } from 'node:crypto';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { headerValue } from '../../../../shared/messages/raw-record.ts';
import { getter, PAGE, serve, serveBody, serveRaw } from './servers.ts';

const noise = (bytes) => createHash('shake128', { outputLength: bytes }).digest();
const typed = (type) => (type ? { 'content-type': type } : {});
const XML = '<?xml version="1.0"?><urlset></urlset>';

test.each([
  ['', PAGE, 'page', 'text/html'],
  ['', 'Just words', 'page', 'text/plain'],
  ['application/octet-stream', '%PDF-1.4\n\0\x01\x02\x03', 'page', 'application/pdf'],
  ['text/html', '%PDF-1.4\n', 'page', 'application/pdf'],
  ['application/pdf', PAGE, 'page', 'text/html'],
  ['application/x-httpd-php; charset=koi8-r', '<p>Words</p>', 'page', 'text/html; charset=koi8-r'],
  ['text/xml', `<?xml version="1.0"?>\n<!-- a -->${PAGE}`, 'page', 'text/html'],
  ['Text/HTML; Charset=x', 'No tags', 'page', 'Text/HTML; Charset=x'],
  ['text/html', Buffer.from(`\ufeff${PAGE}`, 'utf16le'), 'page', 'text/html'],
  ['text/html', Buffer.from(PAGE, 'utf16le'), 'page', 'text/html'],
  ['text/html', gzipSync(PAGE), 'page', 'text/html'],
  ['text/markdown', '# Title', 'page', 'text/markdown'],
  ['application/rss+xml', '<rss/>', 'any', 'application/rss+xml'],
  ['application/octet-stream', gzipSync(XML), 'any', 'application/xml'],
  ['application/x-gzip', gzipSync('http://example.org/'), 'any', 'application/x-gzip'],
])('body %# of type %j is read', async (type, body, wants, expected) => {
  const site = await serveBody(body, typed(type));
  expect(headerValue((await getter()(site.origin, { wants })).headers, 'content-type')).toBe(expected);
});

test.each([
  ['application/xml', XML],
  ['', XML],
  ['application/json', '{"a":"<html>"}'],
  ['text/css', 'p {}'],
  ['text/html', 'GIF89a....'],
  ['application/gzip', gzipSync('words')],
])('body %# of type %j is no page', async (type, body) => {
  const site = await serveBody(body, typed(type));
  await expect(getter()(site.origin)).rejects.toMatchObject({ reason: 'not-a-page', retryable: false });
});

test.each([
  ['audio/mpeg', Buffer.alloc(1), 'page'],
  ['application/x-tar', Buffer.alloc(1), 'any'],
  ['application/zip', Buffer.concat([Buffer.from('PK\x03\x04'), noise(2000)]), 'any'],
  ['', noise(2000), 'page'],
  ['text/html', noise(2000), 'page'],
  ['application/gzip', gzipSync(noise(100_000)), 'any'],
])('endless body %# of type %j is dropped at its start', async (type, start, wants) => {
  const site = await serve((_, response) => response.writeHead(200, typed(type)).write(start));
  await expect(getter()(site.origin, { wants })).rejects.toMatchObject({ reason: 'not-a-page' });
  await expect.poll(() => site.sockets[0].destroyed).toBe(true);
});

test('a large coded page is decoded, and its headers describe what is given', async () => {
  const text = `<p>${noise(200_000).toString('hex')}`;
  for (const [coding, body] of Object.entries({ gzip: gzipSync(text), br: brotliCompressSync(text) })) {
    const site = await serveBody(body, { 'content-encoding': coding, 'content-length': body.length });
    const response = await getter()(site.origin);
    expect(`${response.body}`).toBe(text);
    expect(headerValue(response.headers, 'content-encoding')).toBeUndefined();
    expect(headerValue(response.headers, 'content-length')).toBe(`${text.length}`);
  }
});

test('the size limit holds for a stated length, an endless body and a bomb', async () => {
  const bomb = Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(5e6, ' '))));
  const sites = [
    await serveRaw('HTTP/1.1 200 OK\r\nContent-Length: 99999999\r\n\r\n', { close: false }),
    await serve((_, response) => response.write(Buffer.alloc(3e6, 'a'))),
    await serveBody(bomb, { 'content-encoding': 'gzip', 'content-type': 'text/html' }),
  ];
  for (const { origin } of sites) {
    await expect(getter()(origin)).rejects.toMatchObject({ reason: 'too-large', message: 'it is larger than 1 MB' });
  }
});

test('with truncate, a body of any type is cut at the limit', async () => {
  const text = 'Disallow: /a\n'.repeat(10_000);
  const sites = [
    await serve((_, response) => response.writeHead(200, typed('image/png')).write(text)),
    await serveBody(gzipSync(text), { 'content-encoding': 'gzip' }),
    await serveRaw(`HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n${text.slice(0, 130)}`),
  ];
  for (const { origin } of sites) {
    expect(`${(await getter()(origin, { maxBytes: 130, truncate: true, wants: 'any' })).body}`).toBe(
      text.slice(0, 130),
    );
  }
});
