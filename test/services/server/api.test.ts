import { beforeAll, expect, test } from 'vitest';
import { harbourPages, PATIENCE, type Served, useServers } from './served.ts';

const servers = useServers();
const pages = harbourPages();
let server: Served;
let site: string;
let crawlPath: string;

const search = async (query: string) => (await server.ask(`/api/search?${query}`)).json;
const idsOf = async (query: string) => (await search(query)).hits.map((hit: { id: string }) => hit.id);

beforeAll(async () => {
  [server, site] = await Promise.all([servers.serve(), servers.site(pages)]);
  const { status, json } = await server.admin('/api/crawls', { body: { urls: [site], delay: 0 } });
  expect([status, json.count]).toEqual([202, 1]);
  crawlPath = `/api/crawls/${json.ids[0]}`;
  await server.settled();
});

test('a search gives plain text and the ranges to highlight', async () => {
  const { total, hits } = await search('q=printed+tables&match=&rank=&limit=&offset=');
  expect(total).toBe(1);
  expect(hits[0]).toMatchObject({ id: `${site}/tides`, title: 'Tides' });
  expect(hits[0].highlights.map(([start, end]: number[]) => hits[0].snippet.slice(start, end))).toContain('Printed');
  expect((await search('q=printed&snippets=false')).hits[0].snippet).toBe('');
});

test('paging, facets, filters, typing and completion reach the searcher', async () => {
  const all = await idsOf('q=mooring&limit=12');
  expect(await idsOf('q=mooring&limit=3&offset=4')).toEqual(all.slice(4, 7));
  expect(await idsOf(`q=mooring&after=${(await search('q=mooring')).next}`)).toEqual(all.slice(10));
  expect((await search('q=mooring&facets=type,site')).facets.type).toEqual([{ value: 'html', count: 12 }]);
  expect((await search('q=mooring&filter=type:pdf')).total).toBe(0);
  expect((await search('q=mooring&filter=type:pdf&filter=type:html')).total).toBe(12);
  expect(await idsOf('q=lighth&typing=true')).toEqual([`${site}/tides`]);
  expect((await server.ask('/api/suggest?q=lighth')).json).toEqual({ suggestions: ['lighthouse'] });
});

test.each([
  ['/api/search', 400, /q:/],
  ['/api/search?q=a&q=b', 400, /q:/],
  ['/api/search?q=a&limit=ten', 400, /limit/],
  ['/api/search?q=a&limit=1001', 400, /limit.*1000/],
  ['/api/search?q=a&offset=-1', 400, /offset/],
  ['/api/search?q=a&match=most', 400, /match/],
  ['/api/search?q=a&after=nonsense', 400, /after/],
  [`/api/search?q=${'a'.repeat(2001)}`, 400, /2000 characters/],
  [`/api/search?q=${'a'.repeat(64_001)}`, 431, /64000 bytes/],
  ['/api/crawls/%E0%A4', 400, /valid/],
  ['/api/crawls/unknown', 404, /no such crawl/],
  ['/api/documents?id=unknown', 404, /no document/],
  ['/api/nothing', 404, /openapi/],
])('wrong request %# has the one shape of error', async (path, status, message) => {
  const answer = await server.admin(path);
  expect(answer.status).toBe(status);
  expect(answer.json).toEqual({ error: { status, code: expect.any(String), message: expect.stringMatching(message) } });
});

test('a wrong body starts nothing', async () => {
  const json = { 'content-type': 'application/json' };
  const refusalOf = async (body: string | object, headers = {}) =>
    (await server.admin('/api/crawls', { body, headers })).json.error;
  expect((await refusalOf({ urls: [`${site}/moon`, 'not a url'] })).message).toContain('"not a url"');
  expect((await refusalOf({ urls: [site], maxpages: 1 })).message).toContain('maxpages');
  expect((await refusalOf('{"urls": [', json)).status).toBe(400);
  expect(await refusalOf('urls=x', { 'content-type': 'text/plain' })).toMatchObject({
    status: 415,
    message: expect.stringContaining('Content-Type: application/json'),
  });
  const tooLarge = await refusalOf('{}', { ...json, 'content-length': '32000001' });
  expect(tooLarge).toMatchObject({ status: 413, message: expect.stringContaining('32 MB') });
  expect((await server.admin('/api/crawls')).json.total).toBe(1);
});

test('a commit ends what the cache holds', async () => {
  expect(await idsOf('q=albatross')).toEqual([]);
  const documents = [{ id: 'bird', title: 'Albatross', text: 'It glides.', wings: 2 }];
  expect((await server.admin('/api/documents', { body: { documents } })).json).toEqual({ ids: ['bird'] });
  await expect.poll(() => idsOf('q=albatross'), PATIENCE).toEqual(['bird']);
  expect((await server.ask('/api/documents?id=bird')).json).toMatchObject({ text: 'It glides.', fields: { wings: 2 } });
  expect((await server.admin('/api/documents', { method: 'DELETE' })).status).toBe(400);
  expect((await server.admin('/api/documents?id=bird', { method: 'DELETE' })).json).toEqual({ deleted: 1 });
  await expect.poll(() => idsOf('q=albatross'), PATIENCE).toEqual([]);
});

test('the reports tell of the crawl', async () => {
  const report = async (path: string) => (await server.admin(path)).json;
  expect(await report(`/api/crawls/${encodeURIComponent(`${site}/`)}`)).toMatchObject({
    state: 'finished',
    pages: 18,
    failed: 1,
  });
  expect((await report('/api/hosts')).hosts).toMatchObject([{ host: new URL(site).host, pages: 18 }]);
  expect((await report('/api/failures?fate=not-found')).failures).toMatchObject([{ id: `${site}/gone` }]);
  expect((await report('/api/broken-links')).links).toMatchObject([{ url: `${site}/gone`, pages: [`${site}/`] }]);
  expect(await report(`/api/why?url=${site}/moon`)).toMatchObject({ fate: 'indexed', searchable: true });
  expect(await report('/api/term?word=moorings')).toMatchObject({ df: 12 });
  await expect.poll(async () => (await report('/api/top-pages?by=inlinks')).pages[0]?.inlinks, PATIENCE).toBe(2);
  expect((await server.ask(`/api/related?id=${site}/tides`)).json.related).toMatchObject([{ title: 'The moon' }]);
  const metrics = (await server.ask('/metrics')).text;
  expect(metrics).toMatch(/^crawldex_stage_workers\{stage="index"\} 1$/m);
  expect(metrics).toMatch(/^crawldex_query_duration_seconds_count [1-9]/m);
});

test('OpenAPI has the limits that requests are checked by, and no pages', async () => {
  const { paths } = (await server.ask('/openapi.json')).json;
  const limit = paths['/api/search'].get.parameters.find(({ name }: { name: string }) => name === 'limit');
  expect(limit).toMatchObject({ in: 'query', schema: { type: 'integer', maximum: 1000 } });
  expect(paths['/api/crawls'].post.requestBody.content['application/json'].schema.required).toEqual(['urls']);
  expect(Object.keys(paths).filter((path) => !path.startsWith('/api/'))).toEqual(['/healthz', '/metrics']);
});

test('a crawl can be retried, paused, resumed, refreshed, cancelled and deleted', async () => {
  const act = async (action: string) => (await server.admin(`${crawlPath}/${action}`, { method: 'POST' })).json.state;
  pages['/gone'] = '<title>Back</title><p>The wreck was raised.</p>';
  expect((await server.admin('/api/retry', { method: 'POST' })).json).toEqual({ requeued: 1 });
  await expect.poll(() => idsOf('q=wreck'), PATIENCE).toEqual([`${site}/gone`]);

  await server.admin('/api/crawls', { body: { urls: [site], delay: 1000 } });
  expect([await act('pause'), await act('resume'), await act('cancel'), await act('refresh')]).toEqual([
    'paused',
    'running',
    'cancelled',
    'running',
  ]);
  const headers = { 'content-type': 'application/json' };
  expect((await server.admin(crawlPath, { method: 'DELETE', headers })).status).toBe(202);
  await expect.poll(() => idsOf('q=mooring'), PATIENCE).toEqual([]);
});
