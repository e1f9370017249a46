import { expect, test } from 'vitest';
import { OfficeError } from '../../../shared/office/office-error.ts';
import { readSheets } from '../../../shared/office/read-sheets.ts';
import { ENDLESS_SHEET, fixture, ooxmlOf } from './files.ts';

test.each(['prices.xlsx', 'prices.ods'])('%s gives the values of each sheet, in their places', async (name) => {
  expect(await readSheets(fixture(name))).toEqual([
    {
      name: 'Goods',
      isHidden: false,
      rows: [
        ['Chandlery prices'],
        [],
        [],
        ['Rope & <twine>', 4.5, 4.5, null, new Date('2024-02-13'), true],
        ['Anchor', 9, null, 0.15, '14:30:00', 3],
      ],
    },
    { name: 'Склад', isHidden: false, rows: [['Якорь\n船锚']] },
    { name: 'Workings', isHidden: true, rows: [['margin']] },
  ]);
});

test('cells as Excel and export libraries write them', async () => {
  const book = ooxmlOf(
    'spreadsheetml',
    '<x:workbook><x:workbookPr date1904="1"/><x:sheets><x:sheet name="A" r:id="worksheet"/></x:sheets></x:workbook>',
    {
      styles: '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="31"/></cellXfs></styleSheet>',
      sharedStrings: '<sst><si><r><t>東</t></r><r><t>京_x000A_</t></r><rPh><t>トウキョウ</t></rPh></si></sst>',
      worksheet: `<sheetData><row><c t="s"><v>0</v></c><c t="inlineStr"><is><t>007</t></is></c>
        <c s="1"><v>1.5</v></c><c s="2"><v>366</v></c><c><v>0.30000000000000004</v></c><c s="1"/></row></sheetData>`,
    },
  );
  expect((await readSheets(book))[0].rows).toEqual([
    ['東京\n', '007', new Date('1904-01-02T12:00Z'), new Date('1905-01-01'), 0.3],
  ]);
});

test.each([
  ['old Excel format (.xls) is not read: save it as .xlsx', fixture('prices.xls')],
  ['office file needs a password', fixture('locked.ods')],
  ['office file needs a password', fixture('locked.docx')],
  ['not an xlsx or ods spreadsheet', fixture('report.docx')],
  ['not an xlsx or ods spreadsheet', Buffer.from('a,b')],
  ['damaged office file', fixture('prices.xlsx').subarray(0, 3000)],
  ['spreadsheet has more than 10 million cells', ENDLESS_SHEET],
])('refuses with "%s", case %#', async (cause, bytes) => {
  const error = await readSheets(bytes).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(OfficeError);
  expect(error.message).toBe(cause);
});
