import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PDFDocument } from 'pdf-lib';
import { expect, test } from 'vitest';
import { MarkdownPaths } from '../../../services/files/markdown-paths.ts';
import { page, typed, useCrawler } from '../../crawling/crawler.ts';
import { fixture } from '../../shared/office/files.ts';
import { runCli } from '../../support/crawldex.ts';
import { html, redirect } from '../../support/site.ts';

const crawler = useCrawler();
const TABLE = '<table><tr><th>Boat<th>Fee<tr><td>Yawl<td>9</table>';
const MARKDOWN_TABLE = '| Boat | Fee |\n| --- | --- |\n| Yawl | 9 |\n';

test('crawled pages, PDF and office files are read by any URL that leads to them', async () => {
  const pdf = await PDFDocument.create();
  for (const text of ['Tide tables', '1. High *water*']) pdf.addPage().drawText(text, { x: 20, y: 700 });
  const site = await crawler.serve({
    '/': page('Papers', '/old', '/a.pdf', '/b.xlsx'),
    '/old': redirect('/fees'),
    '/fees': html(TABLE, '<title>Fees</title>'),
    '/a.pdf': typed('application/pdf', await pdf.save()),
    '/b.xlsx': typed('application/zip', fixture('prices.xlsx')),
  });
  await site.crawl();
  const read = (path: string) => crawler.crawldex.read(site.origin + path);
  for (const path of ['/fees', '/old', '/fees?utm_source=a#top'])
    expect(await read(path)).toMatchObject({ id: `${site.origin}/fees`, markdown: `# Fees\n\n${MARKDOWN_TABLE}` });
  expect(await read('/a.pdf')).toMatchObject({
    markdown: '# Tide tables\n\n1\\. High \\*water\\*\n',
    sections: [{ anchor: 'page=2', offset: 15 }],
  });
  expect((await read('/b.xlsx')).markdown).toMatch(/^\| --- \|.*\n(?:\|.*\n)*\|.*rigger/im);
  expect(await read('/none')).toBeUndefined();

  site.change({ '/fees': html('<p>Free', '<title>Fees</title>') });
  await site.crawl();
  expect((await read('/fees')).markdown).toBe('# Fees\n\nFree\n');

  const server = await crawler.crawldex.serve({ port: 0 });
  const get = (path: string) => fetch(`${server.url}/api/documents?format=markdown&id=${site.origin}${path}`);
  const [found, missing] = [await get('/fees'), await get('/none')];
  expect([found.headers.get('content-type'), await found.text(), missing.status]).toEqual([
    'text/markdown; charset=utf-8',
    '# Fees\n\nFree\n',
    404,
  ]);
  await server.close();
});

test('imports are read and exported, and nothing is written outside the folder', async () => {
  const crawldex = await crawler.open({ index: 'imports' });
  const [files, out, outside] = ['files', 'out', 'outside'].map((name) => join(crawler.folder, name));
  for (const folder of [files, out, outside]) mkdirSync(folder);
  writeFileSync(join(files, 'fees.html'), html(TABLE, '<title>Fees</title>'));
  await crawldex.import(files, { baseUrl: 'https://example.org/' });
  await crawldex.add([
    { id: '../../outside/a', title: 'Rope [new]', text: 'Ten metres\x1b[2J', description: 'For *sale*', price: 4 },
    { id: 'b', url: 'https://example.net/..%2F..%2Foutside%2Fb', html: `<h1>Costs</h1>${TABLE}` },
  ]);
  const options = crawler.cli('imports');
  expect((await runCli(['read', '../../outside/a'], options)).stdout).toBe(
    '# Rope [new]\n\nTen metres[2J\n\n- price: 4\n',
  );
  expect(await crawldex.read('https://example.net/..%2F..%2Foutside%2Fb#x')).toMatchObject({
    id: 'b',
    markdown: `# Costs\n\n${MARKDOWN_TABLE}`,
  });
  expect(await runCli(['read', 'c'], options)).toMatchObject({ code: 1, stderr: expect.stringContaining('no page c') });
  expect(await runCli(['export', '--format', 'markdown'], options)).toMatchObject({ code: 2 });

  mkdirSync(join(out, 'example.org'));
  symlinkSync(join(outside, 'fees'), join(out, 'example.org/fees.html.md'));
  expect((await runCli(['export', '--format', 'markdown', '--out', out], options)).stdout).toContain('Wrote 3 pages');
  expect(readFileSync(join(out, 'example.org/fees.html.md'), 'utf8')).toBe(
    `---\ntitle: "Fees"\nurl: "https://example.org/fees.html"\n---\n\n# Fees\n\n${MARKDOWN_TABLE}`,
  );
  const listing = readFileSync(join(out, 'llms.txt'), 'utf8');
  expect(listing).toMatch(/^# imports\n\n> .*\n\n## Documents\n\n- \[Rope \\\[new\\\]\]\(.*\): For \\\*sale\\\*\n/);
  const listed = [...listing.matchAll(/\]\((.*?)\)/g)].map(([, path]) => readFileSync(join(out, path), 'utf8'));
  expect(listed).toHaveLength(3);

  symlinkSync(outside, join(files, 'example.org'));
  await expect(crawldex.exportMarkdown(files)).rejects.toThrow('is a file or a link');
  expect(readdirSync(outside)).toEqual([]);
});

test('each page gets a path of its own that every file system takes', () => {
  const paths = new MarkdownPaths();
  const pathOf = (url: string) =>
    paths
      .of({ id: url, url })
      .join('/')
      .replace(/-[\da-f]{8}\./, '-HASH.');
  const expected = {
    'http://a.org:81/': 'a.org_81/index.html.md',
    'https://a.org/Read': 'a.org/Read.md',
    'https://a.org/read': 'a.org/read-HASH.md',
    'https://a.org/read.md/%D1%8F': 'a.org/read.md_/я.md',
    'https://a.org/x?q=a/b': 'a.org/x_q=a_b-HASH.md',
    'https://a.org/.git/..%5C/con/nul.txt': 'a.org/_git/_._/_con/_nul.txt-HASH.md',
    'https://llms.txt/a': 'llms.txt_/a.md',
    'file:///etc/passwd': 'documents/etc/passwd.md',
  };
  expect(Object.keys(expected).map(pathOf)).toEqual(Object.values(expected));
  const long = pathOf(`https://a.org/${`${'𠀀'.repeat(99)}/`.repeat(20)}${'𠀀'.repeat(99)}`);
  expect(Buffer.byteLength(long)).toBeLessThan(800);
  expect(Math.max(...long.split('/').map((name) => Buffer.byteLength(name) + 4))).toBeLessThan(256);
});
