import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, vi } from 'vitest';
import { CLI } from '../../support/dist.ts';
import { startRedis } from '../../support/redis.ts';

export const PATIENCE = { timeout: 60_000, interval: 100 };
export const MARKUP = `<img src=x onerror="document.title='ran'"><script>document.title='ran'</script>`;

interface Launch {
  index?: string;
  settings?: object;
  env?: Record<string, string>;
}

interface Call {
  method?: string;
  headers?: Record<string, string>;
  /** An object is sent as JSON. */
  body?: string | object;
}

export type Served = Awaited<ReturnType<ReturnType<typeof useServers>['serve']>>;

/** Runs the built command for one test file, on a Redis of its own, and ends all of it afterwards. */
export function useServers() {
  const folder = mkdtempSync(join(tmpdir(), 'crawldex-http-'));
  const stops: (() => Promise<unknown>)[] = [];
  let redis: Awaited<ReturnType<typeof startRedis>>;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(async () => {
    await Promise.all(stops.map((stop) => stop()));
    await redis.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  function launch(args: string[], { index = 'default', settings = {}, env }: Launch = {}) {
    const config = join(folder, `settings-${stops.length}.json`);
    writeFileSync(config, JSON.stringify(settings));
    const child = spawn(process.execPath, [CLI, ...args, '--data', folder, '--index', index, '--config', config], {
      env: { PATH: process.env.PATH, REDIS_URL: redis.url, ...env },
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
      });
    }
    const exited = once(child, 'close').then(([code]) => code as number | null);
    const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
      child.kill(signal);
      return exited;
    };
    stops.push(() => stop('SIGKILL'));
    const says = (pattern: RegExp) =>
      vi.waitFor(() => pattern.exec(output) ?? Promise.reject(new Error(`No ${pattern} in:\n${output}`)), PATIENCE);
    return { output: () => output, says, exited, stop };
  }

  async function serve(args: string[] = [], options: Launch = {}) {
    const running = launch(['serve', '--port', '0', ...args], options);
    const [, url] = await running.says(/(http:\S+)\/admin/);
    const token = options.env?.CRAWLDEX_ADMIN_TOKEN ?? (await running.says(/token:? +([\da-f]{40})/i))[1];
    const ask = (path: string, call?: Call) => send(url + path, call);
    const admin = (path: string, call: Call = {}) =>
      ask(path, { ...call, headers: { authorization: `Bearer ${token}`, ...call.headers } });
    const settled = () => vi.waitUntil(async () => (await admin('/api/status')).json.pending === 0, PATIENCE);
    return { ...running, url, token, ask, admin, settled };
  }

  /** A site of the pages that are in `pages` at the time of each request. */
  async function site(pages: Record<string, string>) {
    const server = createServer(({ url = '' }, response) => {
      const page = pages[url];
      response.writeHead(page ? 200 : 404, { 'content-type': 'text/html; charset=utf-8' }).end(page);
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    stops.push(async () => server.close().closeAllConnections());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  return { launch, serve, site, folder };
}

/** Unlike fetch, it sends any header, follows no redirect, and opens a connection each time. */
export async function send(url: string, { method, headers, body }: Call = {}) {
  const type = typeof body === 'object' ? { 'content-type': 'application/json' } : {};
  const sent = request(url, {
    method: method ?? (body ? 'POST' : 'GET'),
    headers: { ...type, ...headers },
    agent: false,
  });
  sent.end(typeof body === 'object' ? JSON.stringify(body) : body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  const content = await text(response);
  const json = response.headers['content-type']?.includes('json') ? JSON.parse(content) : undefined;
  return { status: response.statusCode, headers: response.headers, text: content, json };
}

function page(title: string, body: string): string {
  return `<!doctype html><html lang="en"><title>${title}</title><main>${body}</main>`;
}

/** 18 pages and one broken link. Two pages link to both /tides and /moon. */
export function harbourPages(): Record<string, string> {
  const boats = [
    'ketch',
    'yawl',
    'sloop',
    'cutter',
    'dinghy',
    'barge',
    'trawler',
    'ferry',
    'tug',
    'skiff',
    'punt',
    'dory',
  ];
  const pair = '<a href="/tides">Tides</a> <a href="/moon">Moon</a>';
  const links = [...boats, 'markup', 'almanac', 'pilot', 'gone'].map((name) => `<a href="/${name}">${name}</a>`);
  const escaped = MARKUP.replaceAll('<', '&lt;');
  return {
    '/': page('Harbour guide', `<p>All about the harbour.</p>${links.join(' ')}`),
    '/tides': page('Tides', '<h2>Tables</h2><p>Printed tide tables are sold at the lighthouse.</p>'),
    '/moon': page('The moon', '<p>Spring water follows the full moon by two days.</p>'),
    '/almanac': page('Almanac', `<p>What the year will bring to the coast.</p>${pair}`),
    '/pilot': page('Pilot book', `<p>How to come in over the bar at night.</p>${pair}`),
    '/markup': page(
      escaped,
      `<p>A mischievous page ${escaped} that ends here.</p><script>document.title='ran'</script>`,
    ),
    ...Object.fromEntries(
      boats.map((boat) => [`/${boat}`, page(`The ${boat}`, `<p>Each ${boat} has a mooring for a ${boat}.</p>`)]),
    ),
  };
}
