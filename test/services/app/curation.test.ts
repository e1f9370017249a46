import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Crawldex } from '../../../services/app/index.ts';
import { cliJson, library, QUIET, runCli, tempFolder } from '../../support/crawldex.ts';
import { startRedis } from '../../support/redis.ts';
import { html, links, redirect, startSite } from '../../support/site.ts';

const [folder, redis] = [tempFolder(), await startRedis()];
const site = await startSite({
  '/': html(`<p>Harbour office</p>${links('/old', '/v1/fees', '/v2/fees')}`),
  '/old': redirect('/sofa'),
  '/sofa': html('<p>There is a sofa in the waiting room.</p>'),
  '/v1/fees': html('<h1>Fees</h1><p>Mooring fees were paid in cash.</p>'),
  '/v2/fees': html('<h1>Fees</h1><p>Mooring fees are paid by card at the gate.</p>'),
});
const open = () => library.Crawldex.open({ data: folder.path, redis: { url: redis.url }, log: QUIET });
const cli = { env: { REDIS_URL: redis.url, CRAWLDEX_DATA: folder.path } };
let [owner, other]: Crawldex[] = [];
let server: Awaited<ReturnType<Crawldex['serve']>>;

/** Through the other one's server, and so through its result cache. */
async function served(query: string): Promise<string[]> {
  const { hits } = await (await fetch(`${server.url}/api/search?q=${query}`)).json();
  return hits.map(({ id, pinned }) => id.replace(site.origin, '') + (pinned ? ' pinned' : ''));
}

beforeAll(async () => {
  [owner, other] = await Promise.all([open(), open()]);
  await owner.crawl(site.url, { delay: 0, render: 'never' });
  server = await other.serve({ port: 0 });
});
afterAll(async () => {
  await server.close();
  await Promise.all([owner.close(), other.close(), site.stop()]);
  await redis.stop();
  folder.remove();
});

test('a synonym and a pin hold at once in another process, and so does their removal', async () => {
  expect([await served('couch'), await served('lounge')]).toEqual([[], []]);
  const synonym = await owner.addSynonym({ word: 'couch', synonyms: ['sofas'] });
  expect(await served('couch')).toEqual(['/sofa']);
  const pin = await cliJson(['pins', 'add', 'lounge', `${site.origin}/old`], cli);
  expect(await served('lounge')).toEqual(['/sofa pinned']);
  expect(await owner.addSynonym({ word: 'Sofas', synonyms: ['couch'] })).toEqual(synonym);
  expect([await other.synonyms(), await other.pins()]).toEqual([[synonym], [pin]]);

  expect([await owner.removePin(pin.id), await owner.removePin(pin.id)]).toEqual([true, false]);
  expect(await served('lounge')).toEqual([]);
  await cliJson(['synonyms', 'remove', synonym.id], cli);
  expect(await served('couch')).toEqual([]);
});

test('a one-way synonym leaves the search for the other word alone', async () => {
  await owner.addSynonym({ word: 'office', synonyms: ['waiting room'], oneWay: true });
  expect([(await served('office')).sort(), await served('waiting+room')]).toEqual([['/', '/sofa'], ['/sofa']]);
});

test("a pinned version of a page leaves the other version's alternates", async () => {
  expect((await owner.search('mooring')).hits).toMatchObject([{ version: 'v2', alternates: [{ version: 'v1' }] }]);
  await owner.addPin({ query: 'mooring', document: `${site.origin}/v1/fees` });
  expect((await owner.search('mooring')).hits).toMatchObject([
    { version: 'v1', pinned: true },
    { version: 'v2', alternates: [] },
  ]);
});

test('changes that come together are all kept', async () => {
  const words = ['alpha', 'beta', 'gamma', 'delta'];
  await Promise.all(words.map((word, at) => [owner, other][at % 2].addSynonym({ word, synonyms: ['card'] })));
  expect((await owner.synonyms()).map(({ word }) => word).sort()).toEqual([...words, 'office'].sort());
});

test('what would do nothing is refused with its cause', async () => {
  await expect(owner.addSynonym({ word: 'sofa', synonyms: ['SOFA'] })).rejects.toThrow(/not the word itself/);
  await expect(owner.addSynonym({ word: 'sofa', synonyms: ['...'] })).rejects.toThrow(/"\.\.\." has no word/);
  await expect(owner.addPin({ query: '?', document: site.url })).rejects.toThrow(/has no word/);
  await expect(owner.addPin({ query: 'x', document: `${site.url}none` })).rejects.toThrow(/none is not in the index/);
});

test('they outlive a rebuild and the loss of Redis', async () => {
  await other.redis.flushall();
  await owner.reindex();
  expect([await served('gamma'), await served('mooring')]).toEqual([['/v2/fees'], ['/v1/fees pinned', '/v2/fees']]);
  expect((await runCli(['search', 'mooring'], cli)).stdout).toContain('1. Fees (pinned)');
});

test('with a damaged file searches go on, and no change replaces it', async () => {
  writeFileSync(join(folder.path, 'objects/default/curation.json'), '{"format": 1, "syn');
  const damaged = /curation\.json is damaged/;
  expect(await runCli(['search', 'sofa'], cli)).toMatchObject({ code: 0, stderr: expect.stringMatching(damaged) });
  await expect(owner.addSynonym({ word: 'couch', synonyms: ['sofa'] })).rejects.toThrow(damaged);
  expect((await owner.verify()).damage).toMatchObject([{ problem: expect.stringMatching(damaged) }]);
});
