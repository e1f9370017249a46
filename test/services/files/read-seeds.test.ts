import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readSeeds } from '../../../services/files/read-seeds.ts';
import { collect, fileWith } from '../../shared/text-files/files.ts';

const read = async (content, name) =>
  (await collect(readSeeds(fileWith(content, name)))).map(
    (item) => item.url ?? /line \d+$/.exec(item.problem.place)[0],
  );
const [A, B] = ['https://a.org/', 'https://b.org/x?y=1,2'];

test.each([
  `# sites\r\n\r\n  a.org  # ours\r\n${B}`,
  `\`\`\`\n- [Home](${A})\n2. <${B}>\n\`\`\``,
  JSON.stringify([A, B], null, 2),
  `${A} ${B}`,
  `name,url\nBoth,"${A}\n${B}"`,
  `Report\nname,url\n"Smith, J",a.org\n,\nB,"${B}"`,
  `name;link;home\nA;${A};https://c.org\nB;${B};https://c.org`,
  `1\ta.org\n2\t${B}`,
  `name,url,note\n"two\nlines",${A},"see\n# https://c.org\n"\nB,"${B}",""`,
  `name,url\nA,${A}\nB,${B}`,
  Buffer.from(`\ufeffurl\r\n${A}\r\n${B}`, 'utf16le'),
  gzipSync(`${A}\n${B}\n`),
])('list %# gives its URLs', async (content) => {
  expect(await read(content)).toEqual([A, B]);
});

test('a line with no URL is told, and the rest is read', async () => {
  expect(await read(`${A}\nnot one\nftp://a.org/\nhttp://\n${B}`)).toEqual([A, 'line 2', 'line 3', 'line 4', B]);
});

test('a quote that is never closed swallows no row', async () => {
  expect(await read(`url,name\n${A},"A\n${A},A\n"${B}",B`, 'a.csv')).toEqual([A, A, B]);
});

test('a page or a sitemap is refused', async () => {
  await expect(read('<?xml version="1.0"?>\n<urlset/>')).rejects.toThrow('not a list of URLs');
});

test('rows that span lines are read across batches', async () => {
  const urls = Array.from({ length: 30_000 }, (_, number) => `https://h${number}.org/`);
  const rows = urls.map((url) => `"a\n\nb",${url}\n`);
  expect((await read(`note,url\n${rows.join('')}`)).join() === urls.join()).toBe(true);
});

test('bytes of a legacy encoding lose a URL only if they stand in it', async () => {
  const table = `sep=;\nname;url\n\xc4\xee\xec;${A}\nB;${B}\nC;${A}\xe4\xee\xec`;
  expect(await read(Buffer.from(table, 'latin1'), 'a.csv')).toEqual([A, B, 'line 5']);
});
