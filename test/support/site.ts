import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
}

/** HTML, a reply, or a function that gives one or answers by itself. `count` is 1 for a path's first request. */
export type Page =
  string | Reply | ((request: IncomingMessage, response: ServerResponse, count: number) => string | Reply | undefined);

export interface SeenRequest {
  path: string;
  headers: IncomingHttpHeaders;
  startedAt: number;
  endedAt?: number;
}

export type Site = Awaited<ReturnType<typeof startSite>>;

/** macOS has no loopback address but 127.0.0.1, unless one is added by hand. */
export const hasLoopbackRange = await new Promise<boolean>((resolve) => {
  const server = createServer().on('error', () => resolve(false));
  server.listen(0, '127.0.1.1', () => server.close(() => resolve(true)));
});

export const HTML = { 'content-type': 'text/html; charset=utf-8' };

/** A site on loopback whose `pages` can change. `*` answers every other path but robots.txt and sitemaps. */
export async function startSite(pages: Record<string, Page> = {}, address = '127.0.0.1') {
  const requests: SeenRequest[] = [];
  const counts = new Map<string, number>();
  const server = createServer((request, response) => {
    const path = request.url ?? '';
    const seen: SeenRequest = { path, headers: request.headers, startedAt: performance.now() };
    requests.push(seen);
    counts.set(path, (counts.get(path) ?? 0) + 1);
    response.on('close', () => {
      seen.endedAt = performance.now();
    });
    const page = pages[path] ??
      (/robots\.txt|sitemap|llms\.txt/.test(path) ? undefined : pages['*']) ?? { status: 404 };
    const reply = typeof page === 'function' ? page(request, response, counts.get(path) ?? 0) : page;
    if (reply === undefined) return;
    const { status = 200, headers = HTML, body }: Reply = typeof reply === 'string' ? { body: reply } : reply;
    response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, address), 'listening');
  const host = `${address}:${(server.address() as AddressInfo).port}`;
  return {
    host,
    origin: `http://${host}`,
    url: `http://${host}/`,
    pages,
    requests,
    countOf: (path: string) => counts.get(path) ?? 0,
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

export function html(body: string, head = '<title>Page</title>'): string {
  return `<!doctype html><html lang="en"><head>${head}</head><body>${body}</body></html>`;
}

export function links(...hrefs: string[]): string {
  return hrefs.map((href) => `<a href="${href}">on</a>`).join(' ');
}

export function redirect(location: string, status = 301): Reply {
  return { status, headers: { location } };
}

/** A made-up word for each number, with no digit in it. */
export function wordOf(number: number): string {
  return `w${[...String(number)].map((digit) => 'bakurionts'[Number(digit)]).join('')}x`;
}

/** Pages `/`, `/1` and so on, as a tree. Each has a word of its own, and words that it shares with others. */
export function treeOfPages(size: number, edition = ''): Record<string, Page> {
  const entries = Array.from({ length: size }, (_, number) => {
    const children = [1, 2, 3, 4].map((child) => 4 * number + child).filter((child) => child < size);
    const text = `${wordOf(number)} harbour ${'tide '.repeat(number % 5)}group${number % 7} ${edition}`;
    const body = `<p>${text}</p><nav>${links('/', ...children.map((child) => `/${child}`))}</nav>`;
    return [number ? `/${number}` : '/', html(body, `<title>Page ${wordOf(number)}</title>`)];
  });
  return Object.fromEntries(entries);
}
