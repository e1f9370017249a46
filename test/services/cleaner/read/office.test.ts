import { expect, test } from 'vitest';
import { fixture, odfOf } from '../../../shared/office/files.ts';
import { read, UnreadableError } from './built.ts';

const cell = (text: string) => `<table-cell><p>${text}</p></table-cell>`;

test.each(['docx', 'odt', 'doc', 'rtf'])(
  'the properties and margins of a %s, whatever its declared type',
  async (type) => {
    const { content, hrefs } = await read(fixture(`report.${type}`), 'text/html');
    expect(content).toMatchObject({
      type,
      title: 'Harbour report – Отчёт',
      description: 'A year of tides',
      date: expect.stringMatching(/^2021-03-04/),
      headings: ['Tides', 'Причалы'],
      otherText: 'dredging\nPort office',
    });
    expect(hrefs).toEqual(['https://example.org/tables?a=1&b=2']);
  },
);

test.each(['docx', 'odt', 'rtf', 'epub'])('Russian that pandoc wrote as %s', async (type) => {
  const { content, hrefs } = await read(fixture(`guide.${type}`));
  expect(content).toMatchObject({ type, title: 'Лоция залива', lang: 'ru' });
  expect(content.headings.slice(-2)).toEqual(['Маяки', 'Глубины']);
  for (const line of ['Зимой раньше.', '\nПролив\n18']) expect(content.text).toContain(line);
  expect(hrefs).toEqual(['https://example.org/lights']);
});

test.each(['pptx', 'ppsx', 'odp'])('the slides of a %s are sections', async (extension) => {
  const { content, hrefs } = await read(fixture(`talk.${extension}`));
  expect(content).toMatchObject({ title: '港口安全培训', lang: 'zh', headings: ['港口安全培训', '潮汐', '泊位'] });
  const [, tides, berths] = content.sections;
  expect([tides.anchor, berths.anchor]).toEqual(['slide=2', 'slide=3']);
  expect(content.text.slice(tides.offset)).toBe(
    '潮汐\n船舶进港之前必须查看潮汐表\n值班电话\n提醒学员注意大潮\n泊位\n名称\n水深\n北码头\n12',
  );
  expect(hrefs).toEqual(['https://example.org/duty']);
});

test.each(['xlsx', 'ods'])('the sheets of a %s are sections', async (type) => {
  const { content, hrefs } = await read(fixture(`prices.${type}`));
  expect(content).toMatchObject({
    type,
    title: 'Chandlery prices',
    headings: ['Goods', 'Склад'],
    otherText: 'Workings\nmargin',
  });
  expect(content.text).toContain(
    'Rope & <twine>\nAsk the rigger\n4.5\n4.5\n2024-02-13\ntrue\nAnchor\n9\n15%\n14:30:00',
  );
  expect(hrefs).toEqual(['https://example.org/anchors']);
});

test('a spreadsheet with no title is named after its file, and a huge sheet does not hide the next', async () => {
  const huge = `<table name="Sheet1"><table-row number-rows-repeated="130000">${cell('a')}</table-row></table>`;
  const file = odfOf('spreadsheet', `${huge}<table name="Totals"><table-row>${cell('b')}</table-row></table>`);
  const { content } = await read(file, undefined, 'https://example.org/Смета_2024.ods?v=1');
  expect(content).toMatchObject({ title: 'Смета 2024', headings: ['Sheet1', 'Totals'] });
  expect(content.text).toMatch(/a\nTotals\nb$/);
});

test('HTML under the name of an Excel file is HTML', async () => {
  expect((await read('<table><tr><td>a', 'application/vnd.ms-excel')).content.type).toBe('html');
});

test.each([
  ['office file needs a password', fixture('locked.docx')],
  ['office file with no text', odfOf('text', '<p/>')],
  ['damaged office file', Buffer.alloc(100)],
])('is unreadable: %s', async (cause, body) => {
  await expect(read(body, 'application/msword')).rejects.toEqual(new UnreadableError(cause));
});
