// What each released format stored must open whole. write-fixture.mjs made the fixtures; never make one again.
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { INDEX_FORMAT } from '../../shared/messages/index-format.ts';
import { PROBE_PATH } from '../crawling/crawler.ts';
import { library, QUIET, tempFolder } from '../support/crawldex.ts';
import { waitUntil } from '../support/processes.ts';
import { startRedis } from '../support/redis.ts';
import { hasLoopbackRange } from '../support/site.ts';

const FOLDER = join(import.meta.dirname, '../fixtures');
const CURRENT = `format-${INDEX_FORMAT}.json.gz`;
const WRITES = { string: 'SET', hash: 'HSET', set: 'SADD', zset: 'ZADD', list: 'RPUSH' };

describe.each(readdirSync(FOLDER))('%s', (name) => {
  const fixture = JSON.parse(gunzipSync(readFileSync(join(FOLDER, name))).toString());

  async function restore(keys, beforeOpen = async (_options) => {}) {
    const [folder, redis] = [tempFolder(), await startRedis()];
    for (const [key, content] of Object.entries(fixture.objects)) {
      const path = join(folder.path, 'objects', key);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content, 'base64');
    }
    const client = new Redis(redis.url);
    for (const [key, type, encoded] of keys) {
      const values = encoded.map((value) => Buffer.from(value, 'base64'));
      await client.call(WRITES[type], key, ...(type === 'zset' ? values.reverse() : values));
    }
    const options = { data: folder.path, redis: { url: redis.url }, log: QUIET };
    await beforeOpen(options);
    const crawldex = await library.Crawldex.open(options);
    onTestFinished(async () => {
      await crawldex.close();
      client.disconnect();
      await redis.stop();
      folder.remove();
    });
    return { crawldex, client };
  }

  async function expectWhole(crawldex) {
    // Fields that came later, such as `sections`, are not in the fixture.
    for (const document of fixture.documents) expect(await crawldex.document(document.id)).toMatchObject(document);
    for (const [query, ids] of Object.entries(fixture.hits)) {
      const { hits } = await crawldex.search(query, { match: 'all', rank: 'none', limit: 50 });
      expect([query, hits.map(({ id }) => id)]).toEqual([query, ids]);
    }
    expect((await crawldex.verify()).damage).toEqual([]);
  }

  test.skipIf(!hasLoopbackRange)('opens whole, and its crawl and its queued batch go on', async () => {
    const { crawldex } = await restore(fixture.keys);
    await expectWhole(crawldex);
    // An upgrade indexes the queued batch too.
    const documents = fixture.documents.length + (name === CURRENT ? 0 : 1);
    expect(await crawldex.status()).toMatchObject({ documents, copies: 1, pending: 2, failed: 1 });

    const requested = [];
    const server = createServer(({ url }, response) => {
      requested.push(url);
      response.writeHead(fixture.site[url] ? 200 : 404, { 'content-type': 'text/html' }).end(fixture.site[url]);
    });
    const { hostname, port } = new URL(fixture.seed);
    await once(server.listen(Number(port), hostname), 'listening');
    onTestFinished(() => void server.close());
    await crawldex.crawl(fixture.seed, { delay: 0 });
    await waitUntil(async () => (await crawldex.search('latecomer')).total === 3, 'the rest of the work');
    expect(requested.filter((path) => path !== '/robots.txt' && !PROBE_PATH.test(path))).toEqual([
      '/queued',
      '/behind',
    ]);
    await expectWhole(crawldex);
  });

  test.skipIf(name === CURRENT)('is not upgraded while a raw batch is missing', async () => {
    const batch = Object.keys(fixture.objects).find((key) => key.includes('.warc'));
    const { crawldex } = await restore(fixture.keys, async (options) => {
      const path = join(options.data, 'objects', batch);
      rmSync(path);
      await expect(library.Crawldex.open(options)).rejects.toThrow(`lacks ${batch}`);
      writeFileSync(path, fixture.objects[batch], 'base64');
    });
    await expectWhole(crawldex);
  });

  test('is rebuilt from its objects alone', async () => {
    const { crawldex } = await restore([]);
    expect(await crawldex.reindex()).toMatchObject({ documents: fixture.documents.length + 1 });
    await expectWhole(crawldex);
    expect((await crawldex.crawls()).crawls).toMatchObject([{ seed: fixture.seed }]);
  });

  test('is refused with advice if it names a newer format', async () => {
    const { crawldex, client } = await restore(fixture.keys);
    await client.hset('crawldex:default:{control}:catalog', 'format', 999);
    await expect(crawldex.search('tides')).rejects.toThrow(/format 999.*upgrade crawldex/);
  });
});
