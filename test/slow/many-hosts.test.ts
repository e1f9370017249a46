import { expect, test } from 'vitest';
import { PROBE_PATH, page, until, useCrawler } from '../crawling/crawler.ts';
import { cliJson } from '../support/crawldex.ts';

const crawler = useCrawler();

test('of 1,000 hosts, those that hang hold up no other', { timeout: 300_000 }, async () => {
  const hang = () => undefined;
  const kinds = [{ '/robots.txt': hang }, { '/': hang }];
  const hanging = await Promise.all(Array.from({ length: 100 }, (_, number) => crawler.serve(kinds[number % 2])));
  const good = await Promise.all(
    Array.from({ length: 900 }, () => crawler.serve({ '/': page('home', '/a'), '/a': page('heron') })),
  );
  await crawler.crawldex.work();
  await crawler.crawldex.seed(
    [...hanging, ...good].map(({ url }) => url),
    { timeout: 600 },
  );
  await until(async () => (await crawler.crawldex.status()).documents === 2 * good.length);
  expect(hanging.filter(({ requests }) => requests.some(({ endedAt }) => !endedAt))).toHaveLength(hanging.length);
  const asked = good.map(({ requests }) => requests.map(({ path }) => path).filter((path) => !PROBE_PATH.test(path)));
  expect(new Set(asked.map((paths) => paths.sort().join(' ')))).toEqual(
    new Set(['/ /a /llms.txt /robots.txt /sitemap.xml']),
  );
});

// No worker runs on these indexes, so nothing is requested.
test.for([
  [
    'hosts',
    (number: number) =>
      `http://127.1.${number % 250}.${Math.floor(number / 250) % 250}:${1000 + Math.floor(number / 62_500)}/`,
  ],
  ['pages', (number: number) => `http://127.1.0.1:1000/posts/${number}/`],
] as const)('100,000 seeds that are %s are each queued once', { timeout: 300_000 }, async ([name, seedOf]) => {
  const input = Array.from({ length: 100_500 }, (_, number) => seedOf(number % 100_000)).join('\n');
  expect(await cliJson(['seed', '--seeds', '-'], { ...crawler.cli(name), input })).toMatchObject({ count: 100_000 });
  expect(await cliJson(['status'], crawler.cli(name))).toMatchObject({ crawls: 100_000, pending: 100_000 });
});
