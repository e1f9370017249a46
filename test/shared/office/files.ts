import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';

const FIXTURES = join(import.meta.dirname, 'fixtures');

export const fixture = (name: string) => readFileSync(join(FIXTURES, name));

/** A ZIP archive. `claimedSize` replaces the true size of its last part. */
export function zipOf(parts: Record<string, string | Buffer>, claimedSize?: number): Buffer {
  const [files, directory]: Buffer[][] = [[], []];
  const numbers = (bytes: number, ...values: number[]) =>
    Buffer.concat(values.map((value) => Buffer.from(Uint32Array.of(value).buffer, 0, bytes)));
  for (const [path, content] of Object.entries(parts)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const size = (path === Object.keys(parts).at(-1) && claimedSize) || bytes.length;
    const header = [
      numbers(2, 20, 0, 8, 0, 0),
      numbers(4, crc32(bytes), packed.length, size),
      numbers(2, name.length, 0),
    ];
    const offset = Buffer.concat(files).length;
    files.push(Buffer.from('PK\x03\x04'), ...header, name, packed);
    directory.push(Buffer.from('PK\x01\x02\x14\0'), ...header, Buffer.alloc(10), numbers(4, offset), name);
  }
  const [body, list, count] = [Buffer.concat(files), Buffer.concat(directory), Object.keys(parts).length];
  const end = [numbers(2, 0, 0, count, count), numbers(4, list.length, body.length), numbers(2, 0)];
  return Buffer.concat([body, list, Buffer.from('PK\x05\x06'), ...end]);
}

/** Each target's id is its type. */
export function relationships(targets: Record<string, string>): string {
  const each = Object.entries(targets).map(
    ([type, to]) => `<Relationship Id="${type}" Type="x/${type}" Target="${to}"/>`,
  );
  return `<Relationships>${each.join('')}</Relationships>`;
}

/** An OOXML file whose main part is `main.xml`. */
export function ooxmlOf(kind: string, main: string, parts: Record<string, string> = {}): Buffer {
  return zipOf({
    '[Content_Types].xml': `<Types><Override PartName="/main.xml" ContentType="x.${kind}.main+xml"/></Types>`,
    '_rels/.rels': relationships({ officeDocument: '/main.xml' }),
    '_rels/main.xml.rels': relationships(Object.fromEntries(Object.keys(parts).map((type) => [type, type]))),
    'main.xml': main,
    ...parts,
  });
}

export function odfOf(kind: string, content: string, claimedSize?: number): Buffer {
  return zipOf({ mimetype: `application/vnd.oasis.opendocument.${kind}`, 'content.xml': content }, claimedSize);
}

/** A few lines that stand for 17 billion cells. */
export const ENDLESS_SHEET = odfOf(
  'spreadsheet',
  '<table name="A"><table-row number-rows-repeated="9999999"><table-cell number-columns-repeated="99999"><p>again and again</p></table-cell></table-row></table>',
);
