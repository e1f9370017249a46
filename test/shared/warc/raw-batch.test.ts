import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WARCParser } from 'warcio';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { compressMember } from '../../../shared/warc/gzip-member.ts';
import { decodeBatch, encodeRecord } from '../../../shared/warc/raw-batch.ts';

const anyText = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('a\r\n\r\nWARC/1.1\r\n', ' padded ', '\ud800', 'https://example.org/é <b>'),
);
const version = fc.maxSafeNat();
const body = fc.uint8Array().map((bytes) => Buffer.from(bytes));
const recordOf = (model) => fc.record({ version, ...model }, { noNullPrototype: true });
const anyRecord = fc.oneof(
  recordOf({
    kind: fc.constant('response'),
    url: anyText,
    status: fc.integer({ min: 100, max: 599 }),
    headers: fc.array(fc.tuple(fc.constantFrom('etag', 'x-robots-tag', 'odd name:'), anyText), { maxLength: 3 }),
    body,
    imported: fc.boolean(),
    lang: anyText,
  }),
  recordOf({ kind: fc.constant('file'), id: anyText, url: fc.option(anyText), contentType: anyText, body }),
  recordOf({ kind: fc.constant('document'), document: fc.record({ id: anyText, text: anyText }) }),
  recordOf({ kind: fc.constant('delete'), id: anyText }),
  recordOf({
    kind: fc.constant('revisit'),
    url: anyText,
    original: fc.record({ batch: anyText, offset: fc.nat(), length: fc.nat() }),
  }),
);

const page = (change = {}) => ({
  kind: 'response',
  version: Date.UTC(2024, 0, 2) * 1000,
  url: 'https://example.org/',
  status: 200,
  headers: [['content-type', 'text/html']],
  body: Buffer.from('<p>Tides</p>'),
  imported: false,
  ...change,
});
const encodeBatch = async (records) => Buffer.concat(await Promise.all(records.map(encodeRecord)));
const recordsOf = (bytes) => [...decodeBatch(bytes)].map((entry) => entry.record);

async function readWithWarcio(batch) {
  const records = [];
  for await (const record of new WARCParser([batch])) {
    records.push({ record, content: Buffer.from(await record.readFully(true)) });
  }
  return records;
}

test('any records go round, whole and by range, and warcio finds each', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(anyRecord, { minLength: 1, maxLength: 5 }), async (records) => {
      const batch = await encodeBatch(records);
      expect(recordsOf(batch)).toEqual(records);
      for (const { record, offset, length } of decodeBatch(batch)) {
        expect(recordsOf(batch.subarray(offset, offset + length))).toEqual([record]);
      }
      expect(await readWithWarcio(batch)).toHaveLength(records.length);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test.each([400, 900, 15_000, 17_000, 3_000_000])(
  'a body of %i bytes that does not compress goes round',
  async (size) => {
    const record = page({ body: randomBytes(size) });
    expect(recordsOf(await encodeRecord(record))[0].body.equals(record.body)).toBe(true);
  },
);

test('stored headers claim no coding or wrong length, and hold no cookie', async () => {
  const headers = [
    ['content-encoding', 'gzip'],
    ['transfer-encoding', 'chunked'],
    ['content-length', '3'],
    ['set-cookie', 'session=secret'],
    ['etag', '"1"'],
  ];
  const batch = await encodeRecord(page({ headers }));
  expect(recordsOf(batch)[0].headers).toEqual([
    ['content-length', '12'],
    ['etag', '"1"'],
  ]);
  expect(gunzipSync(batch).toString()).not.toContain('secret');
  const [{ record, content }] = await readWithWarcio(batch);
  expect(record).toMatchObject({
    warcType: 'response',
    warcTargetURI: 'https://example.org/',
    warcDate: '2024-01-02T00:00:00.000Z',
  });
  expect(content.toString()).toBe('<p>Tides</p>');
});

test.each([1, 100])('any damage or cut is refused with the offset of its record (%i lines)', async (lines) => {
  const first = await encodeRecord(page());
  const batch = Buffer.concat([first, await encodeRecord(page({ body: Buffer.from('<p>Tides</p>'.repeat(lines)) }))]);
  const message = `offset ${first.length} is damaged`;
  for (let at = first.length + 1; at < batch.length; at++) {
    const damaged = Buffer.from(batch);
    damaged[at] ^= 0xff;
    expect(() => recordsOf(damaged)).toThrow(message);
    expect(() => recordsOf(batch.subarray(0, at))).toThrow(message);
  }
  const [intact] = decodeBatch(batch.subarray(0, -1));
  expect(intact.record).toEqual(page());
  expect(() => recordsOf(Buffer.alloc(100))).toThrow(CrawldexError);
});

test('a newer format is refused', async () => {
  const text = gunzipSync(await encodeRecord(page())).toString();
  const newer = await compressMember(Buffer.from(text.replace('Crawldex-Format: 1', 'Crawldex-Format: 3')));
  expect(() => recordsOf(newer)).toThrow(/has format 3.*upgrade crawldex/);
});
