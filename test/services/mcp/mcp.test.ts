import { Client, StreamableHTTPClientTransport, type Transport } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { resolveCrawlOptions } from '../../../shared/config/crawl-options.ts';
import { page, until, useCrawler } from '../../crawling/crawler.ts';
import { cleanEnv, runCli } from '../../support/crawldex.ts';
import { CLI } from '../../support/dist.ts';
import { html } from '../../support/site.ts';
import { send } from '../server/served.ts';

const crawler = useCrawler();
const READ_TOOLS = ['search', 'read_page', 'list_sites'];
const LOG = Array.from({ length: 900 }, (_, day) => `Day ${day} was calm at sea.`);
let site: Awaited<ReturnType<typeof crawler.serve>>;

beforeAll(async () => {
  const guide = `<h1>Guide</h1><p>Welcome.<h2 id=tides>Tides</h2><p>The lighthouse sells tables.<h2>Note</h2><p>Weak.
    <h2 id=log>Log</h2><p>${LOG.join('<p>')}<h2 id=calls>Calls</h2><dl><dt id=a>ahoy<dt id=b>hello<dd>A greeting<dt id=c>bye</dl>`;
  site = await crawler.serve({ '/': page('Harbour', '/guide'), '/guide': html(guide, '<title>Guide</title>') });
  await site.crawl();
  await crawler.crawldex.add([{ id: 'note-1', text: 'The lighthouse is shut on Sundays.' }]);
});

async function connect(transport: Transport, mode: 'legacy' | 'auto' = 'auto') {
  const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
  await client.connect(transport);
  onTestFinished(() => client.close());
  return {
    tools: async () => (await client.listTools()).tools.map(({ name }) => name),
    async call(name: string, input: Record<string, unknown> = {}, options?: Parameters<Client['callTool']>[1]) {
      const { content, isError } = await client.callTool({ name, arguments: input }, options);
      return (isError ? 'Error: ' : '') + (content[0] as { text: string }).text;
    },
  };
}

function stdio(index: string, ...flags: string[]): Transport {
  const env = cleanEnv(crawler.cli(index).env) as Record<string, string>;
  return new StdioClientTransport({ command: process.execPath, args: [CLI, 'mcp', ...flags], env, stderr: 'ignore' });
}

async function serve(crawldex = crawler.crawldex) {
  const { url, adminToken, close } = await crawldex.serve({ port: 0 });
  onTestFinished(close);
  const http = (token?: string): Transport =>
    new StreamableHTTPClientTransport(new URL('/mcp', url), {
      requestInit: { headers: token ? { authorization: `Bearer ${token}` } : {} },
    });
  const ping = (headers: Record<string, string>, body: object = { jsonrpc: '2.0', id: 1, method: 'ping' }) =>
    send(`${url}/mcp`, { headers: { accept: 'application/json, text/event-stream', ...headers }, body });
  return { url, adminToken, http, statusOf: async (...call: Parameters<typeof ping>) => (await ping(...call)).status };
}

describe.each([
  ['stdio', 'legacy'],
  ['stdio', 'auto'],
  ['HTTP', 'legacy'],
  ['HTTP', 'auto'],
] as const)('over %s, with %s negotiation', (kind, mode) => {
  test('an assistant searches, and reads what it found', async () => {
    const { tools, call } = await connect(kind === 'stdio' ? stdio('default') : (await serve()).http(), mode);
    expect(await tools()).toEqual(READ_TOOLS);
    expect(await call('list_sites')).toBe(`${site.host}: 2 pages\nOn other sites or with no URL: 1 page`);
    const link = `${site.origin}/guide#tides`;
    const found = await call('search', { query: 'lighthouse', site: site.host });
    expect(found).toContain(`1. Guide > Tides\n${link}\n`);
    expect(found).toContain('The lighthouse sells tables.');
    expect(found).not.toContain('note-1');
    expect(await call('read_page', { url: link })).toBe(
      `Page: Guide\nSource: ${link}\n\n## Tides\n\nThe lighthouse sells tables.\n\n## Note\n\nWeak.`,
    );
  });
});

test('a long page comes in stretches that add up to it', async () => {
  const { call } = await connect((await serve()).http());
  const url = `${site.origin}/guide`;
  expect(await call('read_page', { url })).toMatch(/offset \d+\.\]\n\nLater sections:\n- Calls\n/);
  const days: string[] = [];
  for (let offset: number | undefined = 0; offset !== undefined; ) {
    const text = await call('read_page', { url, section: 'Guide > log', offset });
    expect(text.length).toBeLessThan(8500);
    days.push(...text.match(/^Day.*/gm));
    offset = Number(/with offset (\d+)/.exec(text)?.[1]) || undefined;
  }
  expect(days).toEqual(LOG);
  expect(await call('read_page', { url, section: 'ahoy' })).toMatch(/\*\*hello\*\*\n\n {2}A greeting$/);
});

test('answers say what to do next', async () => {
  const { call } = await connect((await serve()).http());
  const url = `${site.origin}/guide`;
  expect(await call('search', { query: 'Sundays' })).toContain('id: note-1');
  expect(await call('read_page', { url: 'note-1' })).toContain('shut on Sundays');
  expect(await call('search', { query: 'xylophone' })).toMatch(/^No page matches/);
  expect(await call('search', { query: 'a', limit: 500 })).toMatch(/^Error: .*limit/);
  expect(await call('read_page', { url, section: 'Moon' })).toMatch(
    /^Error: .*no section "Moon".\nIt has:\n- Guide\n- Tides/,
  );
  expect(await call('read_page', { url, offset: 1e6 })).toMatch(/^Error: The page has only \d+ characters/);
  expect(await call('read_page', { url: `${url}s` })).toMatch(/^Error: The index has no page/);
  expect(site.countOf('/guides')).toBe(0);
});

test('the command ends with its input, and prints nothing but messages', async () => {
  expect(await runCli(['mcp'], { ...crawler.cli('default'), input: 'no JSON\n' })).toMatchObject({
    code: 0,
    stdout: '',
  });
});

test('/mcp is behind the tokens, and the checks of Host and Origin', async () => {
  const open = await serve();
  expect(await open.statusOf({ origin: open.url })).toBe(200);
  expect(await open.statusOf({ origin: 'https://example.org' })).toBe(403);
  expect(await open.statusOf({ host: 'example.org' })).toBe(403);
  expect(await open.statusOf({ authorization: 'Bearer wrong' })).toBe(401);
  expect(await open.statusOf({}, [{ jsonrpc: '2.0', id: 1, method: 'ping' }])).toBe(400);
  expect(await (await connect(open.http(open.adminToken))).tools()).toEqual([...READ_TOOLS, 'crawl']);

  const token = 'a-token-for-searching';
  vi.stubEnv('CRAWLDEX_SEARCH_TOKEN', token);
  const closed = await serve(await crawler.open().finally(vi.unstubAllEnvs));
  expect(await closed.statusOf({})).toBe(401);
  const reader = await connect(closed.http(token));
  expect(await reader.tools()).toEqual(READ_TOOLS);
  await expect(reader.call('crawl', { url: site.url })).rejects.toThrow(/not found/);
  expect(await (await connect(closed.http(closed.adminToken))).tools()).toContain('crawl');
});

describe('crawl', () => {
  test('reports progress, and ends when the pages are searchable', async () => {
    const inner = await crawler.serve({ '/': page('Moorings', '/a'), '/a': page('Buoys') });
    const { call } = await connect(stdio('fresh', '--allow-crawl', '--allow-private'), 'legacy');
    expect(await call('search', { query: 'buoys' })).toMatch(/^The index is empty/);
    const progress: number[] = [];
    const onprogress = (update: { progress: number }) => void progress.push(update.progress);
    expect(await call('crawl', { url: inner.url }, { onprogress })).toMatch(/^Crawled 2 pages/);
    expect(progress[0]).toBe(0);
    expect(progress).toEqual([...new Set(progress)].sort());
    expect(await call('search', { query: 'buoys' })).toContain(`${inner.origin}/a`);
  });

  test('refuses private addresses', async () => {
    const inner = await crawler.serve({ '/': page('Secret') });
    const server = await serve();
    for (const transport of [stdio('default', '--allow-crawl'), server.http(server.adminToken)]) {
      const { call } = await connect(transport, 'legacy');
      expect(await call('crawl', { url: inner.url })).toMatch(/^Error: .* is a private address/);
    }
    expect(inner.requests).toEqual([]);
  });

  test('is held by the fetcher too, for a name that turns private after the first check', async () => {
    const { crawldex } = crawler;
    const inner = await crawler.serve({ '/': page('Secret') });
    site.change({ '/admin/': page('Secret') });
    const urls = [inner.url, `${site.origin}/admin/`];
    await crawldex.stores.frontier.seed(urls, { settings: { ...resolveCrawlOptions(), isUntrusted: true } });
    await until(async () => (await crawldex.status()).pending === 0);
    expect([await inner.fate('/'), await site.fate('/admin/')]).toEqual(['private-address', 'private-address']);
    expect([inner.requests.length, site.countOf('/admin/')]).toEqual([0, 0]);
  });

  test("keeps the options of the operator's crawl", async () => {
    const crawldex = await crawler.open({ index: 'intranet', crawl: { allowPrivate: true } });
    const inner = await crawler.serve({ '/': page('Top', '/a', '/b'), '*': page('Below') }, crawldex);
    await inner.crawl({ exclude: ['*/b'] });
    const server = await serve(crawldex);
    const { call } = await connect(server.http(server.adminToken));
    const onprogress = vi.fn();
    expect(await call('crawl', { url: inner.url, max_pages: 1 }, { onprogress })).toMatch(/^Crawled 2 pages/);
    expect(onprogress).toHaveBeenCalled();
    await crawldex.controlCrawl(inner.url, 'pause');
    expect(await call('crawl', { url: inner.url })).toMatch(/^Error: The operator has paused/);
  });
});
