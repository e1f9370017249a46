// Stores a small index as the built crawldex writes it: several segments, deletes, copies and an unfinished crawl.
// Run it for each new format, and keep the older fixtures. Usage: node test/stored/write-fixture.mjs NAME
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';

const dist = resolve(process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../../dist'));
const { Crawldex } = await import(join(dist, 'services/app/index.js'));
const [HOST, PORT] = ['127.0.77.7', 17707];
const SEED = `http://${HOST}:${PORT}/`;
const QUERIES = ['tides', '"harbour pilot"', 'маяки', '潮汐', 'twin', 'gossip', 'berth:7'];

const page = (text, ...links) =>
  `<title>Harbour</title><p>${text}</p><nav>${links.map((to) => `<a href="${to}">on</a>`).join('')}</nav>`;
const site = {
  '/': page('The harbour pilot reads the tide', '/ru', '/zh', '/twin', '/twin-b', '/gone', '/queued'),
  '/ru': page('Старый маяк стоит на берегу и светит кораблям'),
  '/zh': page('这是港口的潮汐记录'),
  '/twin': page('A twin page'),
  '/twin-b': page('A twin page'),
  '/queued': page('A latecomer', '/behind'),
  '/behind': page('Another latecomer'),
};
const server = createServer(({ url }, response) => {
  if (url !== '/queued')
    response.writeHead(site[url] ? 200 : 404, { 'content-type': 'text/html; charset=utf-8' }).end(site[url]);
});
await once(server.listen(PORT, HOST), 'listening');

const data = mkdtempSync(join(tmpdir(), 'crawldex-fixture-'));
const writer = await Crawldex.open({ data, shards: 2 });
await writer.add(
  Array.from({ length: 12 }, (_, id) => ({ id: `note${id}`, text: id ? `Tides, note ${id}` : 'gossip', berth: id })),
);
await writer.add([{ id: 'note1', text: 'The harbour pilot has changed this' }]);
await writer.delete({ ids: ['note0'] });
await writer.seed(SEED, { delay: 0 });
await writer.work();
for (let status = {}; status.pending !== 1 || status.documents < 15; await sleep(50)) status = await writer.status();
await writer.close();
server.closeAllConnections();
server.close();

const crawldex = await Crawldex.open({ data });
await crawldex.queueDocuments([{ id: 'uncommitted', text: 'A latecomer in the ledger' }]);
const documents = [];
for await (const document of crawldex.documents()) documents.push(document);
const hits = {};
for (const query of QUERIES)
  hits[query] = (await crawldex.search(query, { match: 'all', rank: 'none', limit: 50 })).hits.map(({ id }) => id);

const { redis } = crawldex;
const READS = {
  string: ['GET'],
  hash: ['HGETALL'],
  set: ['SMEMBERS'],
  zset: ['ZRANGE', 0, -1, 'WITHSCORES'],
  list: ['LRANGE', 0, -1],
};
const keys = [];
for (const key of (await redis.keys('*')).sort()) {
  const type = await redis.type(key);
  // BullMQ's streams hold only past events.
  if (type === 'stream' || (await redis.pttl(key)) > 0) continue;
  const [command, ...rest] = READS[type];
  const values = [await redis.callBuffer(command, key, ...rest)].flat();
  keys.push([key, type, values.map((value) => value.toString('base64'))]);
}
await crawldex.close();

const root = join(data, 'objects');
const files = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
const objects = Object.fromEntries(files.map((path) => [path, readFileSync(join(root, path), 'base64')]));
const folder = join(import.meta.dirname, '../fixtures');
mkdirSync(folder, { recursive: true });
writeFileSync(
  join(folder, `${process.argv[2]}.json.gz`),
  gzipSync(JSON.stringify({ seed: SEED, site, documents, hits, keys, objects })),
);
rmSync(data, { recursive: true });
