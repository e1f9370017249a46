import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture } from '../shared/office/files.ts';
import { cliJson, runCli } from '../support/crawldex.ts';
import { page, typed, useCrawler } from './crawler.ts';

const crawler = useCrawler();

test('links to office files are followed, whatever the server calls the files', async () => {
  const files = {
    '/report.docx': typed('application/zip', fixture('report.docx')),
    '/forms/logout.doc': typed('application/msword', fixture('guide.rtf')),
    '/download?id=7': typed('text/html; charset=utf-8', fixture('prices.xlsx')),
    '/talk.ppsx': { headers: {}, body: fixture('talk.ppsx') },
    '/locked.docx': typed('application/octet-stream', fixture('locked.docx')),
    '/old.xls': typed('application/vnd.ms-excel', fixture('prices.xls')),
  };
  const site = await crawler.serve({ '/': page('Papers', ...Object.keys(files)), ...files });
  await site.crawl();
  const queries = ['granite type:docx', 'смотритель type:rtf', 'rigger filetype:xlsx', '大潮 type:pptx'];
  expect(await Promise.all(queries.map(site.find))).toEqual(
    Object.keys(files)
      .slice(0, 4)
      .map((path) => [path]),
  );
  expect([await site.why('/locked.docx'), await site.why('/old.xls')]).toMatchObject([
    { fate: 'unreadable', reason: expect.stringContaining('needs a password') },
    { fate: 'unreadable', reason: expect.stringContaining('save it as .xlsx') },
  ]);
});

test("a folder's office files are imported, and its lock files are not", async () => {
  const folder = join(crawler.folder, 'papers');
  mkdirSync(folder);
  const files = {
    'a.DOCM': 'report.docm',
    '~$a.DOCM': 'report.docm',
    'b.txt': 'report.odt',
    c: 'report.doc',
    'd.xls': 'prices.xls',
  };
  for (const [name, source] of Object.entries(files)) writeFileSync(join(folder, name), fixture(source));
  const options = crawler.cli('papers');
  const { stdout, stderr } = await runCli(['import', folder], options);
  expect(stdout + stderr).toContain('save it as .xlsx');
  const { hits } = await cliJson(['search', 'granite'], options);
  expect(hits.map(({ type }) => type).sort()).toEqual(['doc', 'docx', 'odt']);
});
