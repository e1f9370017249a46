// The CPU time of storing and reading raw records, beside warcio: many small documents, and the pages of a folder.
// Usage: node bench/raw-records.mjs HTML_FOLDER
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WARCParser, WARCRecord } from 'warcio';
import { WARCSerializer } from 'warcio/node';

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: node bench/raw-records.mjs HTML_FOLDER');
  process.exit(2);
}
const dist = resolve(process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../dist'));
const { decodeBatch, encodeRecord } = await import(pathToFileURL(join(dist, 'shared/warc/raw-batch.js')));

const version = Date.now() * 1000;
const pages = readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith('.html'))
  .map((name) => ({
    kind: 'response',
    version,
    url: `https://example.org/${name}`,
    status: 200,
    headers: [['content-type', 'text/html']],
    body: readFileSync(join(folder, name)),
    imported: false,
  }));
const prose = pages
  .slice(0, 200)
  .map(({ body }) => `${body}`.replace(/<[^>]*>|\s+/g, ' ').replace(/ +/g, ' '))
  .join('');
const documents = (count, length) =>
  Array.from({ length: count }, (_, id) => ({
    kind: 'document',
    version: version + id * 10,
    document: { id: `${id}`, text: prose.slice((id * 97) % (prose.length - length)).slice(0, length) },
  }));

async function cpuOf(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

const sets = {
  '200-character documents': documents(10_000, 200),
  '1,200-character documents': documents(10_000, 1200),
  pages,
};
const codecs = {
  crawldex: { encode: encodeRecord, decode: (batch) => [...decodeBatch(batch)].length },
  warcio: {
    encode({ url, document, headers, body = Buffer.from(JSON.stringify(document)) }) {
      const head = url
        ? { url, type: 'response', httpHeaders: headers, statusline: 'HTTP/1.1 200 OK' }
        : { url: `urn:document:${document.id}`, type: 'resource' };
      const record = WARCRecord.create({ ...head, warcVersion: 'WARC/1.1' }, [body]);
      return WARCSerializer.serialize(record, { gzip: true });
    },
    async decode(batch) {
      for await (const record of new WARCParser([batch])) await record.readFully();
    },
  },
};
for (const [name, records] of Object.entries(sets)) {
  for (const [codec, { encode, decode }] of Object.entries(codecs)) {
    const batches = [];
    const encodeUs = await cpuOf(async () => {
      for (let at = 0; at < records.length; at += 200) {
        batches.push(Buffer.concat(await Promise.all(records.slice(at, at + 200).map((record) => encode(record)))));
      }
    });
    const decodeUs = await cpuOf(async () => {
      for (const batch of batches) await decode(batch);
    });
    const each = (total) => (total / records.length).toFixed(1);
    const bytes = batches.reduce((sum, batch) => sum + batch.length, 0);
    const figures = `encode ${each(encodeUs)} µs, decode ${each(decodeUs)} µs, ${each(bytes)} bytes`;
    console.log(`${codec}, ${records.length} ${name}, each: ${figures}`);
  }
}
