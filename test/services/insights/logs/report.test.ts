import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createKeywordTokenizer } from '../../../../services/insights/logs/keywords.ts';
import { reportLogFile, reportQueryLog } from '../../../../services/insights/logs/report.ts';
import { StringTable } from '../../../../services/insights/logs/string-table.ts';
import { SearchTally } from '../../../../services/insights/logs/tally.ts';
import type { QueryLogEntry } from '../../../../shared/query-log/query-log.ts';
import { fileWith } from '../../../shared/text-files/files.ts';
import { sharedData } from '../../../support/shared-data.ts';

const ROW = '13:05:00\t007\t[地震]\t8 3\texample.org/\n';

test.each([
  ROW,
  '13:05:00\t007\t地震\t8\t3\texample.org/\r\n\r\n',
  '\ufefftime\tuser\tquery\trank\torder\turl\n20111230130500\t007\t地震\t8\t3\texample.org/',
  '2024-01-02 1:05:00 PM\t007\t[地震]\t8 3\t\n',
  Buffer.from(ROW.replace('地震', '\xb5\xd8\xd5\xf0'), 'latin1'),
  '"13:05:00"\t"007"\t"[地震]"\t"8 3"\t"example.org/"',
  gzipSync(ROW),
])('reads the row %j', async (content) => {
  expect(await reportLogFile(fileWith(content))).toEqual({
    rows: 1,
    users: 1,
    badRows: 0,
    problems: [],
    queries: [{ query: '地震', count: 1 }],
    keywords: [{ word: '地震', count: 1 }],
    userKeywords: [{ user: '007', word: '地震', count: 1 }],
    hours: [{ hour: 13, count: 1 }],
    clicksByRank: [{ rank: 8, count: 1 }],
    noHits: [],
    noClicks: [],
  });
});

test('counts bad rows and shows the first few', async () => {
  const bad = [
    'junk\n',
    ROW.replace('13', '25'),
    ROW.replace('地震', ''),
    ROW.replace('8 3', 'x'),
    ROW.replace('007', ''),
  ];
  const { rows, badRows, problems } = await reportLogFile(fileWith([ROW, ...bad, ...bad, ROW].join('')));
  expect([rows, badRows]).toEqual([2, 10]);
  expect(problems.map(({ place, reason }) => `${place.split(', ')[1]}: ${reason}`)).toEqual([
    'line 2: expected 5 or 6 columns with tabs between them, found 1',
    'line 3: "25:05:00" is not a time such as 23:59:59',
    'line 4: the query is empty',
    'line 5: "x example.org/" is not a rank and a click order',
    'line 6: the user is empty',
  ]);
  await expect(reportLogFile(fileWith('a,b\n'))).rejects.toThrow(/No row of .* SogouQ format .*line 1/);
  expect(await reportLogFile(fileWith(''))).toMatchObject({ rows: 0, queries: [], hours: [] });
});

test('cuts keywords in any script, and drops and replaces them', () => {
  const cut = createKeywordTokenizer({
    userDictionary: ['博学谷'],
    drop: ['的', 'The'],
    replace: { JS: 'javascript' },
  });
  expect(cut('博学谷的救灾物资+ＭＰ３')).toEqual(['博学', '博学谷', '救灾', '救灾物资', '物资', 'mp3']);
  expect(cut('the js "C++" 3.5 привет地震 constructor')).toEqual(
    'javascript c++ 3.5 привет 地震 constructor'.split(' '),
  );
});

test('finds the searches with no hit and with no click', async () => {
  const time = new Date(2024, 0, 2, 9).getTime();
  const query = (visitor: string, text: string, total: number) => ({
    type: 'query',
    time,
    visitor,
    query: text,
    total,
  });
  const click = { type: 'click', time, visitor: 'a', query: 'tea', rank: 2, order: 1, url: 'u' };
  async function* entries() {
    const log = [query('a', 'tea', 5), query('b', 'tea', 5), click, query('a', 'tea', 5), query('b', 'zz', 0)];
    yield* log as QueryLogEntry[];
  }
  expect(await reportQueryLog({ entries }, { top: 1 })).toMatchObject({
    rows: 4,
    users: 2,
    queries: [{ query: 'tea', count: 3 }],
    hours: [{ hour: 9, count: 4 }],
    noHits: [{ query: 'zz', count: 1 }],
    noClicks: [{ query: 'tea', count: 1 }],
    clicksByRank: [{ rank: 2, count: 1 }],
  });
});

test('the tally equals counting with maps', () => {
  const words = fc.array(fc.constantFrom('a', 'b', 'c', 'dé', 'e'), { maxLength: 3 });
  const logs = fc.array(fc.tuple(fc.constantFrom('u', 'v', 'w'), words), { maxLength: 60, size: 'max' });
  const countOf = (keys: string[]) =>
    [...new Set(keys)]
      .map((key) => [key, keys.filter((other) => other === key).length] as const)
      .sort((a, b) => b[1] - a[1]);
  const property = fc.property(logs, fc.integer({ min: 1, max: 6 }), (rows, top) => {
    const tally = new SearchTally({});
    for (const [user, query] of rows) tally.addSearch(user, query.join(' '), 0);
    expect([...tally.queries(top)].map(Object.values)).toEqual(countOf(rows.map(([, q]) => q.join(' '))).slice(0, top));
    expect([...tally.keywords(top)].map(Object.values)).toEqual(countOf(rows.flatMap(([, q]) => q)).slice(0, top));
    const all = [...tally.userKeywords(Number.POSITIVE_INFINITY)];
    const pairs = countOf(rows.flatMap(([user, query]) => query.map((word) => user + word)));
    expect(all.map(({ user, word, count }) => [user + word, count]).sort()).toEqual(pairs.sort());
    expect([...tally.userKeywords(top)]).toEqual(all.sort((a, b) => b.count - a.count).slice(0, top));
  });
  fc.assert(property, { seed: 1 });
});

test('a string table keeps its ids as it grows', () => {
  const table = new StringTable();
  const texts = Array.from({ length: 40_000 }, (_, id) => '语'.repeat(id % 1000 === 0 ? 4000 : id % 7) + id);
  for (const text of texts) table.idOf(text);
  expect(texts.filter((text, id) => table.idOf(text) !== id || table.textOf(id) !== text)).toEqual([]);
});

const data = sharedData('sogouq');
test.skipIf(!data)('matches the reference on the SogouQ sample', async () => {
  expect(await reportLogFile(`${data}/SogouQ.sample`, { top: 1 })).toMatchObject({
    rows: 10_000,
    users: 4787,
    badRows: 0,
    queries: [{ query: '汶川地震原因', count: 335 }],
    keywords: [{ word: '地震', count: 615 }],
  });
});

test('a long log in a third encoding is not read as GBK', async () => {
  const queries = ['расписание поездов', 'погода на завтра', 'как испечь хлеб дома'];
  const rows = Array.from({ length: 150 }, (_, row) => ROW.replace('地震', queries[row % 3])).join('');
  const windows1251 = Buffer.from([...rows].map((letter) => letter.charCodeAt(0) - (letter >= 'а' ? 0x350 : 0)));
  expect((await reportLogFile(fileWith(windows1251))).queries.map(({ query }) => query)).toEqual(queries);
});

test('a short log in a third encoding is read with a warning', async () => {
  const row = ROW.replace('地震', 'Море рыба');
  const windows1251 = Buffer.from([...row].map((letter) => letter.charCodeAt(0) - (letter >= 'А' ? 0x350 : 0)));
  expect(await reportLogFile(fileWith(windows1251))).toMatchObject({
    queries: [{ query: 'Море рыба' }],
    warnings: [{ kind: 'encoding', reason: expect.stringMatching(/windows-1251.*--encoding/) }],
  });
});
