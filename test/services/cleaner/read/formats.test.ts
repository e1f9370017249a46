import { deflateSync, gzipSync } from 'node:zlib';
import { PDFDocument, PDFName, PDFString, setCharacterSpacing } from 'pdf-lib';
import { describe, expect, test } from 'vitest';
import { read, readPdf, UnreadableError } from './built.ts';
import { encode, STORY } from './pages.ts';

async function pdfOf(pages: string[], edit: (pdf: PDFDocument) => void = () => {}): Promise<Buffer> {
  const pdf = await PDFDocument.create();
  for (const text of pages) pdf.addPage().drawText(text, { x: 20, y: 700, size: 10 });
  edit(pdf);
  return Buffer.from(await pdf.save());
}

describe('sniffing', () => {
  test.each([
    [undefined, '<p>a', 'html'],
    ['application/octet-stream', '\ufeff <!-- x -->\n<!DOCTYPE html>a', 'html'],
    ['text/plain', '<html><body>a', 'html'],
    ['application/xml', '<?xml version="1.0"?><html>a</html>', 'html'],
    ['application/pdf', '<html>Log in first', 'html'],
    ['TEXT/HTML, text/html', 'a\0b', 'html'],
    ['text/plain', '<b> starts bold text', 'text'],
    [undefined, 'Files start with %PDF and end', 'text'],
    ['text/markdown', '# a', 'markdown'],
  ])('%s with %j is %s', async (contentType, body, type) => {
    expect((await read(body, contentType)).content.type).toBe(type);
  });

  test.each([
    ['text/html', gzipSync(STORY), 'binary data'],
    ['text/plain', 'GIF89a', 'binary data'],
    [undefined, Buffer.alloc(100), 'binary data'],
    ['application/json', '{}', 'unsupported type application/json'],
    ['text/css', 'p{}', 'unsupported type text/css'],
    ['text/xml', '<rss/>', 'unsupported type text/xml'],
    ['application/pdf', '%PDF-1.4 and no more', 'damaged PDF'],
  ])('%s is refused, case %#', async (contentType, body, cause) => {
    await expect(read(body, contentType)).rejects.toEqual(new UnreadableError(cause));
  });
});

test('plain text keeps its lines and angle brackets, and loses colour codes', async () => {
  const { content } = await read(
    encode('====\r\n\x1b[1;32mЁж\x1b[0m  и <b>\r\n\r\n&amp;', 'koi8-r'),
    'text/plain; charset=koi8-r',
  );
  expect(content).toMatchObject({ title: 'Ёж и <b>', text: '====\nЁж и <b>\n&amp;' });
});

describe('Markdown', () => {
  test('front matter, headings, links and code', async () => {
    const source =
      '---\rtitle: Tides\r\ndate: 2020-01-02\r\ntags: [sea, moon]\r\n---\r\n## High *water*!\r\n[More](b.md#x)\r\n\r\n    a < b\r\n## High water';
    const { content, hrefs } = await read(source, 'text/plain', 'https://example.org/a.md?raw');
    expect(content).toMatchObject({
      title: 'Tides',
      date: '2020-01-02',
      text: 'High water!\nMore\na < b\nHigh water',
      otherText: 'sea moon',
    });
    expect(content.anchors.map(({ id }) => id)).toEqual(['high-water', 'high-water-1']);
    expect(hrefs).toEqual(['b.md']);
  });

  test('text between two rules is not front matter', async () => {
    expect((await read('---\nplover\n\n---\ncurlew', 'text/markdown')).content.text).toBe('plover\ncurlew');
  });

  test('absurd nesting is read as plain text', async () => {
    expect((await read(`${'>'.repeat(20_000)} heron`, 'text/markdown')).content.text).toMatch(/heron$/);
  });
});

describe('PDF', () => {
  test('text, pages, links and properties, whatever the declared type', async () => {
    const body = await pdfOf(['The spring tide and the breakwa-\nter', 'Neap tide'], (pdf) => {
      pdf.setTitle('Microsoft Word - tides.doc');
      pdf.setSubject('Tables');
      pdf.setCreationDate(new Date('2021-03-04T12:00Z'));
      const link = {
        Subtype: 'Link',
        Rect: [0, 0, 9, 9],
        A: { S: 'URI', URI: PDFString.of('https://example.org/a#b') },
      };
      pdf.getPage(0).node.addAnnot(pdf.context.register(pdf.context.obj(link)));
    });
    const [{ content, hrefs }, other] = await Promise.all([read(body, 'text/html'), read(await pdfOf(['Other']))]);
    expect(content).toMatchObject({
      type: 'pdf',
      title: 'The spring tide and the breakwater',
      text: 'The spring tide and the breakwater\nNeap tide',
      anchors: [{ offset: 35, id: 'page=2' }],
      description: 'Tables',
      date: '2021-03-04',
      lang: 'en',
    });
    expect(hrefs).toEqual(['https://example.org/a']);
    expect(other.content.text).toBe('Other');
  });

  test.for([
    [
      'a self-\nmade press and a wheel-\nbarrow, the wheelbarrow',
      'a self-made press and a wheelbarrow, the wheelbarrow',
    ],
    ['la cr`eme br\u02c6ul\u00b4ee', 'la crème brûlée'],
  ])('mends %j', async ([drawn, text]) => {
    expect((await read(await pdfOf([drawn]))).content.text).toBe(text);
  });

  test('spaced letters are one word', async () => {
    const body = await pdfOf([''], (pdf) => {
      pdf.getPage(0).pushOperators(setCharacterSpacing(1.2));
      pdf.getPage(0).drawText('APPLE HARVEST', { x: 20, y: 700, size: 10 });
    });
    expect((await read(body)).content.text).toBe('APPLE HARVEST');
  });

  test('a scan has no text', async () => {
    await expect(read(await pdfOf(['']))).rejects.toThrow('PDF with no text');
  });

  test('a file that passes a limit stops no other', async () => {
    const bomb = await pdfOf(['x'], (pdf) => {
      const spaces = pdf.context.stream(deflateSync(Buffer.alloc(2 ** 27, ' '), { level: 1 }), {
        Filter: 'FlateDecode',
      });
      pdf.getPage(0).node.set(PDFName.of('Contents'), pdf.context.register(spaces));
    });
    await expect(readPdf(bomb, { timeoutMs: 1, maxGrowthBytes: 2 ** 30 })).rejects.toThrow('PDF takes too long');
    await expect(readPdf(bomb, { timeoutMs: 60_000, maxGrowthBytes: 2 ** 24 })).rejects.toThrow(
      'PDF needs too much memory',
    );
    expect((await read(await pdfOf(['heron']))).content.text).toBe('heron');
  });
});
