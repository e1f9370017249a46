import { expect, test } from 'vitest';
import { page, robots, typed, useCrawler } from './crawler.ts';

const crawler = useCrawler();
const text = (...lines: string[]) => typed('text/plain', lines.join('\r\n'));
const markdown = (words: string) => typed('text/markdown', `# ${words}`);

test('an llms.txt is read as a sitemap, and each page is taken once', async () => {
  const site = await crawler.serve((origin) => ({
    '/': page('Home'),
    '/robots.txt': robots('User-agent: *', 'Disallow: /private'),
    '/llms.txt': text(
      '\ufeff# Harbour',
      `> See ${origin}/bare, or all in [one file](/llms-full.txt).`,
      '- [Tides](/tides.html.md): tables',
      `- [Fees](${origin}/fees.md "Fees"), [Boats](boats/index.md#top)`,
      '- [Notes (old)](</notes (old).md>) and [more](/more/llms.txt)',
      '- [Private](/private.md)',
      '```',
      `curl ${origin}/example`,
      '```',
    ),
    '/more/llms.txt': text('- [Buoys](buoys_(red))'),
    '/bare': page('Bare'),
    '/tides.html': page('Tides'),
    '/fees': page('Fees'),
    '/boats/': page('Boats'),
    '/notes%20(old).md': markdown('Notes'),
    '/more/buoys_(red)': page('Buoys'),
  }));
  const pages = ['/', '/bare', '/boats/', '/fees', '/more/buoys_(red)', '/notes%20(old).md', '/tides.html'];
  for (const _ of ['crawl', 'refresh']) {
    expect((await site.crawl()).failed).toEqual({});
    expect(await site.indexed()).toEqual(pages);
  }
  const unwanted = site.requests.filter(({ path }) => /\.md$|full|example|private/.test(path));
  expect(new Set(unwanted.map(({ path }) => path))).toEqual(new Set(['/notes%20(old).md']));
  expect(await site.why('/fees')).toMatchObject({ linkedFrom: `${site.origin}/llms.txt` });
});

test('an llms.txt can be the seed, and globs can ask for the Markdown itself', async () => {
  const site = await crawler.serve({
    '/docs/llms.txt': text('- [A](a.md)'),
    '/docs/a': page('Anchors'),
    '/docs/a.md': markdown('Anchors'),
  });
  await site.crawl({ include: ['*.md'] }, '/docs/llms.txt');
  expect(await site.indexed()).toEqual(['/docs/a.md']);
});

test.each([{ status: 404 }, { status: 403 }, page('Sorry', '/other'), text('Not found')])(
  'a site with none is asked once, and nothing fails: %#',
  async (answer) => {
    const site = await crawler.serve({ '/': page('Home'), '/llms.txt': answer });
    expect((await site.crawl()).failed).toEqual({});
    expect([site.countOf('/llms.txt'), await site.fate('/llms.txt')]).toEqual([1, 'no-sitemap']);
    expect(await site.indexed()).toEqual(['/']);
  },
);
