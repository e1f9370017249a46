import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import { UsageError } from '../../shared/errors/errors.ts';
import { parseSeed } from '../../shared/frontier/seed-url.ts';
import type { CrawlFlags } from './flags.ts';
import { count, say } from './terminal.ts';

const MAX_SHOWN = 10;
const CRAWL_OPTIONS = [
  'scope',
  'include',
  'exclude',
  'maxPages',
  'depth',
  'concurrency',
  'delay',
  'timeout',
  'render',
  'every',
  'allowPrivate',
  'followTraps',
  'ignoreNofollow',
  'allowRemovals',
  'force',
] as const;

/** The seeds of the arguments and of --seeds, or undefined if there are none. What is wrong throws before any is given. */
export async function seedsOf(
  urls: string[],
  file: string | undefined,
): Promise<Iterable<string> | AsyncIterable<string> | undefined> {
  const given = urls.map((url) => parseSeed(url).href);
  if (file === undefined) return given.length ? given : undefined;
  const listed = goodSeeds(file);
  const first = await listed.next();
  if (first.done && !given.length)
    throw new UsageError(`${file === '-' ? 'Standard input' : file} holds no URL to crawl`);
  return (async function* () {
    yield* given;
    if (!first.done) yield first.value;
    yield* listed;
  })();
}

export function crawlOptionsOf(flags: CrawlFlags): CrawlOptions & { force?: boolean } {
  return Object.fromEntries(CRAWL_OPTIONS.map((name) => [name, flags[name]]));
}

async function* goodSeeds(file: string): AsyncGenerator<string, void> {
  const { readSeeds } = await import('../files/read-seeds.ts');
  let problems = 0;
  for await (const item of readSeeds(file)) {
    if ('url' in item) yield item.url;
    else if (++problems <= MAX_SHOWN) say(`${item.problem.place}: ${item.problem.reason}`);
  }
  if (problems > MAX_SHOWN) say(`${count(problems, 'line')} in all gave no URL.`);
}
