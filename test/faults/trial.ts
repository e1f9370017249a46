// The measure of every fault: afterwards, the documents and a set of queries are those of an undisturbed run.
import { join } from 'node:path';
import type { Crawldex, OpenOptions } from '../../services/app/index.ts';
import { type CliOptions, library, QUIET, type RunningCli, startCli, tempFolder } from '../support/crawldex.ts';
import { DIST, UNBUNDLED_CLI } from '../support/dist.ts';
import { html, links, type Page, redirect, startSite, treeOfPages, wordOf } from '../support/site.ts';

export const STAGES = ['fetcher', 'cleaner', 'tokenizer', 'indexer'] as const;
export const FAST = { delay: 0, concurrency: 4 };
export const FAST_FLAGS = ['--delay', '0', '--concurrency', '4'];
const QUERIES = ['harbour', 'tide group3', 'revised', wordOf(3), wordOf(11), 'twin', '"harbour tide"', 'newcomer'];

export interface StoreAddresses {
  url: string;
  cluster?: boolean;
  s3?: { endpoint: string; env: Record<string, string> };
  data?: string;
}

let trials = 0;

export function firstEdition(size: number): Record<string, Page> {
  const twin = html('<p>A twin of another page</p>');
  const hub = html(`<p>Leaf</p>${links('/twin', '/twin-b', '/twin-cc')}`);
  return { ...treeOfPages(size), [`/${size - 1}`]: hub, '/twin': twin, '/twin-b': twin, '/twin-cc': twin };
}

/** Most pages change, some go or move, some come, and the first of three copies goes. */
function secondEdition(size: number): Record<string, Page> {
  const revised = Object.entries(treeOfPages(size + 20, 'revised')).filter(
    (_, place) => place % 4 !== 3 || place >= size / 5,
  );
  const gone = { status: 404 };
  const newcomer = html('<p>A newcomer</p>');
  return {
    ...Object.fromEntries(revised),
    '/twin': gone,
    [`/${size - 2}`]: gone,
    [`/${size - 3}`]: redirect('/new'),
    '/new': newcomer,
  };
}

export async function picture(crawldex: Crawldex) {
  const documents = [];
  for await (const document of crawldex.documents()) documents.push(document);
  const answers = [];
  for (const query of QUERIES) {
    const { total, hits } = await crawldex.search(query, { match: 'all', limit: 50 });
    answers.push({ query, total, hits: hits.map(({ id, score, snippet }) => [id, score.toFixed(9), snippet]) });
  }
  return { documents: documents.sort((a, b) => (a.id < b.id ? -1 : 1)), answers };
}

/** A site, an index that faults are tried on, and one beside it that is left in peace. */
export async function startTrial(stores: StoreAddresses, { size = 40, pageMs = 0, shards = 1, peace = stores } = {}) {
  const [folder, calmFolder] = [tempFolder(), tempFolder()];
  const data = stores.data ?? folder.path;
  const index = `trial${process.pid}-${++trials}`;
  const site = await startSite();
  const publish = (pages: Record<string, Page>) => {
    for (const [path, page] of Object.entries(pages)) {
      site.pages[path] =
        pageMs && typeof page === 'string'
          ? (_, response) =>
              void setTimeout(() => response.writeHead(200, { 'content-type': 'text/html' }).end(page), pageMs)
          : page;
    }
  };
  publish(firstEdition(size));
  const s3 = stores.s3 && { endpoint: stores.s3.endpoint, bucket: 'trials' };
  const env = {
    REDIS_URL: stores.url,
    REDIS_CLUSTER: stores.cluster ? '1' : '',
    CRAWLDEX_DATA: data,
    CRAWLDEX_INDEX: index,
    ...(s3 && { ...stores.s3?.env, S3_ENDPOINT: s3.endpoint, S3_BUCKET: s3.bucket }),
  };
  const opened: Crawldex[] = [];
  const running: RunningCli[] = [];
  const open = async (options: OpenOptions = {}) => {
    const redis = stores.url ? { url: stores.url, cluster: stores.cluster } : undefined;
    const crawldex = await library.Crawldex.open({
      data,
      index,
      redis,
      s3,
      shards,
      threads: 1,
      log: QUIET,
      ...options,
    });
    opened.push(crawldex);
    return crawldex;
  };
  const run = (args: string[], options: CliOptions = {}) => {
    const cli = startCli(args, { ...options, env: { ...env, ...options.env } });
    running.push(cli);
    return cli;
  };
  return {
    site,
    data,
    index,
    open,
    run,
    revise: () => publish(secondEdition(size)),
    /** `fault` is as fault-hook.mjs takes it. */
    runWithFault: (args: string[], fault: string) =>
      run(args, {
        env: { FAULT: fault, FAULT_DIST: DIST },
        nodeArgs: ['--import', join(import.meta.dirname, '../support/fault-hook.mjs'), UNBUNDLED_CLI],
      }),
    /** Crawls or refreshes the site as it is now in the undisturbed index. */
    async undisturbed() {
      const redis = { url: peace.url, cluster: false };
      const calm = await open({ data: calmFolder.path, index: `${index}-calm`, redis, s3: undefined, shards: 1 });
      await calm.crawl(site.url, FAST);
      return picture(calm).finally(() => calm.close());
    },
    async crawlOnce() {
      const crawldex = await open();
      await crawldex.crawl(site.url, FAST).finally(() => crawldex.close());
    },
    /** What the disturbed index holds, and what `verify` and `status` say of it. */
    async outcome() {
      const crawldex = await open();
      const [{ damage }, { pending }] = [await crawldex.verify(), await crawldex.status()];
      return { ...(await picture(crawldex)), damage, pending };
    },
    async stop() {
      await Promise.all([
        ...running.map((cli) => cli.stop()),
        ...opened.map((crawldex) => crawldex.close()),
        site.stop(),
      ]);
      folder.remove();
      calmFolder.remove();
    },
  };
}

export type Trial = Awaited<ReturnType<typeof startTrial>>;

export function whole(expected: Awaited<ReturnType<typeof picture>>) {
  return { ...expected, damage: [], pending: 0 };
}

/** The same numbers in every run. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}
