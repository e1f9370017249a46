import CFB from 'cfb';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { OfficeError } from '../../../shared/office/office-error.ts';
import { officeToHtml } from '../../../shared/office/office-to-html.ts';
import { ENDLESS_SHEET, fixture, odfOf, ooxmlOf, relationships, zipOf } from './files.ts';

async function mainOf(bytes: Buffer): Promise<string> {
  const { html } = await officeToHtml(bytes);
  return (/<main [^>]*>(.*)<\/main>/s.exec(html)?.[1] ?? '').replaceAll('<p> ', '<p>');
}

const note = (text: string) => `<div role="note"><p>${text}</p></div>`;
const row = (...cells: string[]) => `<tr>${cells.map((cell) => `<td>${cell && `<p>${cell}</p>`}</td>`).join('')}</tr>`;

test.each(['docx', 'docm', 'odt', 'ott', 'doc', 'rtf'])('a report that LibreOffice saved as %s', async (extension) => {
  expect(await mainOf(fixture(`report.${extension}`))).toBe(
    [
      `<h1>Tides</h1><p>The breakwater holds at &lt;high&gt; tide.</p>${note('Built of granite.')}`,
      `<p>See <a href="https://example.org/tables?a=1&amp;b=2">the timetable</a> first.</p>${note('Check the almanac.')}`,
      '<ul><li>Buoys</li><li>Beacons</li></ul><h2>Причалы</h2>',
      `<table>${row('Berth', '', 'Depth')}${row('Северный', '北码头', '12')}</table>`,
      `<p>L’été, le cœur du port s’éveille.</p>${note('Dès juin.')}${note('Boxed warning')}`,
    ].join(''),
  );
});

test.each(['guide.docx', 'guide.odt'])('%s keeps its nested lists', async (name) => {
  expect(await mainOf(fixture(name))).toContain(
    '<ol><li>Проверить линзу</li><li>Завести механизм<ul><li>смазать шестерни</li></ul></li></ol>',
  );
});

test('Word: inherited headings, fields, and text that is written twice', async () => {
  const text = (words: string) => `<w:r><w:t>${words}</w:t></w:r>`;
  const mark = (type: string) => `<w:r><w:fldChar w:fldCharType="${type}"/></w:r>`;
  const box = `<w:txbxContent><w:p>${text('Boxed')}</w:p></w:txbxContent>`;
  const file = ooxmlOf(
    'wordprocessingml',
    `<w:body><w:p><w:pPr><w:pStyle w:val="a3"/></w:pPr>${text('Глава')}</w:p>
      <w:p>${mark('begin')}<w:r><w:instrText> HYPERLINK "b.docx" \\l "top"</w:instrText></w:r>${mark('separate')}
        ${text('next')}${mark('end')}<mc:AlternateContent><mc:Choice>${box}</mc:Choice><mc:Fallback>${box}</mc:Fallback></mc:AlternateContent>
      </w:p></w:body>`,
    {
      styles: `<w:styles><w:style w:styleId="a3"><w:basedOn w:val="2"/></w:style>
        <w:style w:styleId="2"><w:basedOn w:val="a3"/><w:pPr><w:outlineLvl w:val="1"/></w:pPr></w:style></w:styles>`,
    },
  );
  expect(await mainOf(file)).toBe(`<h2>Глава</h2><p><a href="b.docx">next</a></p>${note('Boxed')}`);
});

test('PowerPoint: a title in a text box, SmartArt, comments and a hidden slide', async () => {
  const paragraph = (text: string) => `<a:p><a:r><a:t>${text}</a:t></a:r></a:p>`;
  const number = `<p:sp><p:nvSpPr><p:nvPr><p:ph type="sldNum"/></p:nvPr></p:nvSpPr>${paragraph('7')}</p:sp>`;
  const file = ooxmlOf(
    'presentationml',
    '<p:sldIdLst><p:sldId id="256" r:id="b"/><p:sldId r:id="a" id="257"/></p:sldIdLst>',
    {
      a: `<p:sld show="0"><p:sp>${paragraph('Spare')}</p:sp></p:sld>`,
      b: `<p:sld>${number}<p:grpSp><p:sp>${paragraph('Plan')}</p:sp></p:grpSp></p:sld>`,
      '_rels/b.rels': relationships({ diagramData: 'diagram', comments: 'remarks' }),
      diagram: `<dgm:pt><dgm:t>${paragraph('Dredge')}</dgm:t></dgm:pt>`,
      remarks: '<p:cm><p:text>Too soon</p:text></p:cm>',
    },
  );
  expect(await mainOf(file)).toBe(`<section><h2 id="slide=1">Plan</h2><p>Dredge</p>${note('Too soon')}</section>`);
  expect((await officeToHtml(file)).html).toContain('<aside><section><h2 id="slide=2">Spare</h2>');
});

describe('RTF', () => {
  const fonts = String.raw`{\fonttbl{\f0\fcharset0 Arial;}{\f1\fcharset204 Arial;}{\f2\fcharset134 SimSun;}{\f3\fcharset128 Mincho;}}`;
  const privet = String.raw`\'cf\'f0\'e8\'e2\'e5\'f2`;
  test.each([
    [String.raw`\ansicpg1251${fonts}\f1 ${privet} {\f0 \'e9t\'e9} \'ff`, 'Привет été я'],
    [String.raw`\ansicpg1251{\fonttbl\f0\fcharset0 Arial;}\f0 ${privet}`, 'Привет'],
    [String.raw`\ansicpg1252\deff1${fonts}\f0 c\'9cur \plain ${privet}`, 'cœur Привет'],
    [String.raw`\ansi ${privet}, \'ea\'e0\'ea \'e4\'e5\'eb\'e0 \'e2 \'ef\'ee\'f0\'f2\'f3`, 'Привет, как дела в порту'],
    [String.raw`\ansi d\'e9j\'e0 vu`, 'déjà vu'],
    [`\\ansicpg1252${fonts}\\loch\\f0\\dbch\\af2 \\'d6\r\n\\'d0\\'ce\\'c4`, '中文'],
    [String.raw`${fonts}\f3 \'95\\\'8e\'a6`, '表示'],
    [String.raw`\uc2\u20013\'d6\'d0{\uc0\u-10179\u-8704 }\u25991 ??!`, '中😀文!'],
    [String.raw`a{\pict\bin3 }}}}{\*\unknown b}\~\{c\}`, 'a\xa0{c}'],
  ])('%s', async (source, text) => {
    expect(await mainOf(Buffer.from(`{\\rtf1${source}}`))).toBe(`<p>${text}</p>`);
  });
});

const bookOf = (chapter: string, parts = {}) =>
  zipOf({
    'META-INF/container.xml': '<rootfile full-path="книга/book.opf"/>',
    'книга/book.opf': '<package><item id="a" href="one%20two.html"/><itemref idref="a"/></package>',
    'книга/one two.html': chapter,
    ...parts,
  });

test('EPUB: only structure, text and links to the web are kept', async () => {
  const chapter = `<html><head><title/><script src="a.js"/><meta name="robots" content="noindex"/></head>
    <body><p onclick="x()">Caf&eacute;<a epub:type="noteref" href="notes.html#1">1</a></p></body></html>`;
  expect((await mainOf(bookOf(chapter))).replace(/\n */, '')).toBe('<section><p>Café 1</p></section>');
});

function templateOf(kind: string, listed: string): Buffer {
  return zipOf({
    mimetype: `application/vnd.oasis.opendocument.${kind}-template`,
    'META-INF/manifest.xml': `<manifest><file-entry full-path="${listed}"/></manifest>`,
    'styles.xml': '<document-styles/>',
  });
}

test.each(['text', 'spreadsheet', 'presentation'])('a %s template with only styles has no text', async (kind) => {
  expect(await mainOf(templateOf(kind, 'styles.xml'))).toBe('');
});

function compoundOf(stream: string, content: Buffer): Buffer {
  const container = CFB.utils.cfb_new();
  CFB.utils.cfb_add(container, stream, content);
  return CFB.write(container, { type: 'buffer' });
}

test.each([
  ['office file needs a password', fixture('locked.docx')],
  ['office file needs a password', fixture('locked.doc')],
  ['office file needs a password', fixture('locked.ods')],
  [
    'EPUB is protected by DRM',
    bookOf('?', { 'META-INF/encryption.xml': '<CipherReference URI="книга/one%20two.html"/>' }),
  ],
  ['old Excel format (.xls) is not read: save it as .xlsx', fixture('prices.xls')],
  ['old PowerPoint format (.ppt) is not read: save it as .pptx', compoundOf('PowerPoint Document', Buffer.alloc(9))],
  ['Word 95 and older formats are not read', compoundOf('WordDocument', Buffer.from([0xdc, 0xa5, 104, 0]))],
  ['unsupported type application/zip', zipOf({ 'a.txt': 'a' })],
  ['unsupported type application/vnd.oasis.opendocument.graphics', odfOf('graphics', '<a/>')],
  ['damaged office file', fixture('report.docx').subarray(0, 5000)],
  ['damaged office file', fixture('report.doc').subarray(0, 5000)],
  ['damaged office file', odfOf('text', '<text><p>cut')],
  ['damaged office file', odfOf('text', `${'<p>'.repeat(300)}${'</p>'.repeat(300)}`)],
  ['damaged office file', odfOf('text', `<p>${' '.repeat(1 << 20)}</p>`, 100)],
  ['damaged office file', templateOf('text', 'content.xml')],
  ['office file unpacks to more than 256 MB', odfOf('text', '<p/>', 2 ** 30)],
])('refuses with "%s", case %#', async (cause, bytes) => {
  await expect(officeToHtml(bytes)).rejects.toMatchObject({ name: 'OfficeError', message: cause });
});

test('repeated cells and entities do not inflate without end', async () => {
  expect((await officeToHtml(ENDLESS_SHEET)).html).toHaveLength(30_000_000);
  const entity = '<!DOCTYPE p [<!ENTITY a SYSTEM "secret.txt">]><p>&a;</p>';
  expect(await mainOf(odfOf('text', entity))).toBe('<p>&amp;a;</p>');
});

test('what a download script leaves after the file is ignored', async () => {
  const file = fixture('report.docx');
  expect(await mainOf(Buffer.concat([file, Buffer.from('\n</html>')]))).toBe(await mainOf(file));
});

test('an archive with a changed byte is refused, or gives the same text', async () => {
  const file = fixture('guide.odt');
  const whole = await mainOf(file);
  const change = fc.asyncProperty(fc.nat(file.length - 1), fc.integer({ min: 1, max: 255 }), async (at, bits) => {
    const changed = Buffer.from(file);
    changed[at] ^= bits;
    const result = await mainOf(changed).catch((error) => error);
    if (!(result instanceof OfficeError)) expect(result).toBe(whole);
  });
  await fc.assert(change, { seed: 1, numRuns: 60 });
});
