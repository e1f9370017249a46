import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { expect, test } from 'vitest';
import { fixture, ooxmlOf } from '../../shared/office/files.ts';
import { fileWith, folderWith } from '../../shared/text-files/files.ts';
import { importAll } from './imports.ts';

const csv = (content, options?) => importAll(fileWith(content, 'shop.csv'), options);
const encode = (text, charset) => Buffer.from(createSinglebyteEncoder(charset)(text));

/** The values of a column with these cells. */
async function column(heading, cells, options?) {
  const rows = cells.map((cell, at) => `${at};a;${cell}`);
  const { documents, warnings } = await csv([`id;title;${heading}`, ...rows].join('\n'), options);
  return { values: documents.map(({ date, fields }) => date ?? fields?.[heading]), warnings };
}

test.each([
  ['ID,Title,Text,Date,price', '2024-02-13'],
  ['Артикул;Название товара;Описание;Дата;price', '13 февраля 2024'],
  ['Référence;Nom du produit;Description;Date;price', '13 févr. 2024'],
  ['Art.-Nr.;Bezeichnung;Beschreibung;Datum;price', '13.02.2024'],
  ['Código\tNombre\tDescripción\tFecha\tprice', '13 de febrero de 2024'],
  ['商品编号,商品名称,描述,日期,price', '2024年2月13日'],
  ['Handle,Title,Body (HTML),created_at,price', '2/13/24'],
])('the columns of %s are found', async (header, date) => {
  const row = ['007', '"Pot &amp; lid"', '<p>Steel</p><ul><li>2 l</li></ul>', date, '4.5'].join(
    /[,;\t]/.exec(header)[0],
  );
  expect(await csv(`Price list\n\n${header}\n${row}`)).toMatchObject({
    documents: [{ id: '007', title: 'Pot & lid', text: 'Steel\n2 l', date: '2024-02-13', fields: { price: 4.5 } }],
    problems: [],
    warnings: [],
  });
});

test.each([
  ['price', ['4,5', '1.200', '1 234,50 €', '-3', 'n/a', ''], [4.5, 1200, 1234.5, -3, undefined, undefined]],
  ['price', ['$1,200.50', '1.200', '-$2', '１２'], [1200.5, 1.2, -2, 12]],
  ['price', ['$1', '2 €'], ['$1', '2 €']],
  ['area', ['01234', '98765'], ['01234', '98765']],
  ['PLZ', ['10115', '="01067"', "'01069"], ['10115', '01067', '01069']],
  ['serial', ['12345678901234567890'], ['12345678901234567890']],
  ['sold', ['TRUE', 'false'], [true, false]],
  ['published', ['1', '0'], [1, 0]],
  ['date', ['01/02/2024', '13/02/2024', '1707782400'], ['2024-02-01', '2024-02-13', '2024-02-13T00:00:00Z']],
  ['date', ['01/02/2024', '02/13/2024'], ['2024-01-02', '2024-02-13']],
])('%s holds %j', async (heading, cells, values) => {
  expect(await column(heading, cells)).toEqual({ values, warnings: [] });
});

test.each([
  ['price', ['1.200'], [1200], /line 2: "1.200" under "price" was read as 1200.*--decimal point \(1\)/],
  ['price', ['1', 'ask'], [1, 'ask'], /line 3: "ask" stands among the numbers/],
  ['date', ['01/02/2024', '03/04/2024'], ['01/02/2024', '03/04/2024'], /line 2: .*--date-order dmy or mdy \(2\)/],
  ['Datum', ['2024-02-30'], ['2024-02-30'], /the date "2024-02-30" cannot be read/],
])('%s with %j gives a warning', async (heading, cells, values, warning) => {
  expect(await column(heading, cells)).toEqual({ values, warnings: [expect.stringMatching(warning)] });
});

test('options settle what is ambiguous', async () => {
  expect(await column('price', ['1.200'], { decimal: 'point' })).toEqual({ values: [1.2], warnings: [] });
  expect(await column('date', ['01/02/2024'], { dateOrder: 'mdy' })).toEqual({ values: ['2024-01-02'], warnings: [] });
});

test('a map names columns by heading or by number, joins them and renames them', async () => {
  const map = { title: 'label', text: ['A', '4'], price: 'Preis' };
  expect((await csv('id,Label,A,B,title,Preis\n1,Pot,x,y,Dr,2', { map })).documents).toEqual([
    { id: '1', title: 'Pot', text: 'x\ny', fields: { title: 'Dr', price: 2 } },
  ]);
  expect((await csv('7,Pot', { map: { id: '1', text: '2' } })).documents).toEqual([{ id: '7', text: 'Pot' }]);
  expect((await csv('id,title\n1,a', { map })).problems).toEqual([expect.stringContaining('no column "label"')]);
  expect((await csv('x,y\n1,a')).problems).toEqual([expect.stringMatching(/"x", "y".*--map text=COLUMN/)]);
});

test('rows that cannot be documents, and ids that repeat, are told', async () => {
  const { documents, problems, warnings } = await csv('sku,name\n1,a\n,b\n2,\n1,c\n3,"d');
  expect(documents.map(({ id, fields }) => [id, fields.sku])).toEqual(Array(2).fill(['1', '1']));
  expect(problems).toEqual([/3: .*no id/, /4: .*no title/, /6: .*quote/].map((text) => expect.stringMatching(text)));
  expect(warnings).toEqual([expect.stringContaining('line 5: the row replaces an earlier one')]);
});

test('a little text in a legacy encoding is read, with a warning', async () => {
  const { documents, warnings } = await csv(encode('id;title\n1;Синий чайник', 'windows-1251'));
  expect(documents).toEqual([{ id: '1', title: 'Синий чайник' }]);
  expect(warnings).toEqual([expect.stringMatching(/line 2: .*windows-1251.*"Синий чайник".*--encoding/)]);
});

test('a folder gives its tables, whose rows get ids that differ, unless it has pages', async () => {
  const tables = { 'a/x.csv': 'title\nPot, red\nPan', 'b/x.tsv': 'title\tlink\nLid\thttps://a.test/lid\nCup\t' };
  const { documents, warnings } = await importAll(folderWith(tables));
  expect(documents.map(({ id, title }) => `${id} ${title}`)).toEqual([
    'a/x.csv#1 Pot, red',
    'a/x.csv#2 Pan',
    'https://a.test/lid Lid',
    'b/x.tsv#2 Cup',
  ]);
  expect(warnings[0]).toContain('--map id=COLUMN (2)');
  const site = folderWith({ ...tables, 'index.html': '<p>Shop' });
  expect((await importAll(site)).warnings).toEqual([expect.stringContaining('--format csv (2)')]);
  expect((await importAll(site, { format: 'csv' })).documents).toHaveLength(4);
});

test('the rows of a sheet keep their numbers and leading zeros', async () => {
  const headings = ['id', 'name', 'weight', 'area', 'date'].map(
    (text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`,
  );
  const book = ooxmlOf('spreadsheetml', '<workbook><sheets><sheet name="A" r:id="worksheet"/></sheets></workbook>', {
    styles: `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>
      <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    worksheet: `<sheetData><row>${headings.join('')}</row><row><c><v>0</v></c><c><v>1984</v></c><c><v>1.234</v></c>
      <c s="1"><v>1067</v></c><c s="2"><v>45335</v></c></row></sheetData>`,
  });
  expect(await importAll(fileWith(book, 'a.xlsx'), { format: 'csv' })).toMatchObject({
    documents: [{ id: '0', title: '1984', date: '2024-02-13', fields: { weight: 1.234, area: '01067' } }],
    warnings: [],
  });
});

test('each visible sheet is a table, and a locked file is told', async () => {
  const folder = folderWith({ 'a.ods': fixture('prices.ods'), 'b.ods': fixture('locked.ods'), '~$a.xlsx': 'x' });
  const { documents, problems } = await importAll(folder, { format: 'csv', map: { title: '1' } });
  expect(documents.map(({ id }) => id)).toEqual(['a.ods/Goods#1', 'a.ods/Goods#2', 'a.ods/Goods#3', 'a.ods/Склад#1']);
  expect(problems).toEqual([expect.stringContaining('b.ods: office file needs a password')]);
});
