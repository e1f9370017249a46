import { afterAll, beforeAll, expect } from 'vitest';
import type { Crawldex, OpenOptions, RunOptions } from '../../services/app/crawldex.ts';
import { library, QUIET, tempFolder } from '../support/crawldex.ts';
import { startRedis, type TestRedis } from '../support/redis.ts';
import { hasLoopbackRange, html, links, type Page, type Reply, type Site, startSite } from '../support/site.ts';

/** The path that a crawl asks for to learn what the site's "not found" page is. */
export const PROBE_PATH = /^\/crawldex[\da-f]{12}$/;
export const PROBE = expect.stringMatching(PROBE_PATH);

type Pages = Record<string, Page>;

/** One Redis and one open index for a file's tests. Each site gets a loopback address of its own, or at least a port. */
export function useCrawler() {
  const folder = tempFolder();
  const opened: Crawldex[] = [];
  const sites: Promise<Site>[] = [];
  let redis: TestRedis;
  const open = async (options: OpenOptions = {}): Promise<Crawldex> => {
    const crawldex = await library.Crawldex.open({
      data: folder.path,
      redis: { url: redis.url },
      threads: 1,
      log: QUIET,
      ...options,
    });
    opened.push(crawldex);
    return crawldex;
  };
  beforeAll(async () => {
    redis = await startRedis();
    await open();
  });
  afterAll(async () => {
    await Promise.all(opened.map((crawldex) => crawldex.close()));
    await Promise.all(sites.map(async (site) => (await site).stop()));
    await redis.stop();
    folder.remove();
  });
  const serve = async (given: Pages | ((origin: string) => Pages), crawldex = opened[0]) => {
    const address = `127.0.${1 + Math.floor(sites.length / 250)}.${1 + (sites.length % 250)}`;
    const starting = startSite({}, hasLoopbackRange ? address : undefined);
    sites.push(starting);
    const site = await starting;
    const change = (pages: Pages): void => void Object.assign(site.pages, pages);
    change(typeof given === 'function' ? given(site.origin) : given);
    const own = (ids: string[]): string[] =>
      ids.flatMap((id) => (id.startsWith(site.url) ? id.slice(site.origin.length) : [])).sort();
    return {
      ...site,
      change,
      crawl: (options: RunOptions = {}, path = '/') => crawldex.crawl(site.origin + path, { delay: 0, ...options }),
      why: (path: string) => crawldex.why(site.origin + path),
      fate: async (path: string) => (await crawldex.why(site.origin + path)).fate,
      /** The paths of its pages that have all these words. */
      async find(query: string): Promise<string[]> {
        const { hits } = await crawldex.search(`${query} site:${site.host}`, { match: 'all', limit: 1000 });
        return own(hits.map(({ id }) => id));
      },
      /** The paths of its pages that can be found. */
      async indexed(): Promise<string[]> {
        const ids: string[] = [];
        for (const segment of (await (await crawldex.freshIndex()).reader.refresh()).segments) {
          ids.push(...(await segment.ids()).filter((_, doc) => segment.live[doc]));
        }
        return own(ids);
      },
    };
  };
  return {
    open,
    serve,
    folder: folder.path,
    get crawldex(): Crawldex {
      return opened[0];
    },
    /** For the command, on the same stores. */
    cli: (index: string) => ({ env: { REDIS_URL: redis.url, CRAWLDEX_DATA: folder.path, CRAWLDEX_INDEX: index } }),
  };
}

export function page(text: string, ...hrefs: string[]): string {
  return html(`<p>${text}</p>${links(...hrefs)}`);
}

export function typed(type: string, body: Reply['body'], headers: Reply['headers'] = {}): Reply {
  return { headers: { 'content-type': type, ...headers }, body };
}

export function robots(...lines: string[]): Reply {
  return typed('text/plain', lines.join('\n'));
}

export function sitemap(kind: 'url' | 'sitemap', ...urls: string[]): Reply & { body: string } {
  const root = kind === 'url' ? 'urlset' : 'sitemapindex';
  const body = `<${root}>${urls.map((url) => `<${kind}><loc>${url}</loc></${kind}>`).join('')}</${root}>`;
  return { ...typed('application/xml', body), body };
}

/** A page for every URL, made from it. */
export function byUrl(make: (url: URL) => string | Reply): Page {
  return (request) => {
    try {
      return make(new URL(request.url ?? '', 'http://site'));
    } catch {
      return { status: 500 };
    }
  };
}

/** Until `isSo` holds. The test's own time limit ends a wait in vain. */
export async function until(isSo: () => boolean | Promise<boolean>): Promise<void> {
  while (!(await isSo())) await new Promise((resolve) => setTimeout(resolve, 20));
}
