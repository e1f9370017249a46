import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cacheFolder } from '../../../infra/local-redis/user-folders.ts';
import type { Crawldex, SearchOptions } from '../../../services/app/index.ts';
import { library, QUIET, runCli, tempFolder } from '../../support/crawldex.ts';
import { hasModel } from '../../support/embedding.ts';
import { startSite } from '../../support/site.ts';

const UNQUANTIZED = 'sentence-transformers/all-MiniLM-L6-v2';
const OPENING = 'We sell bicycles and their parts, and have done so in the same street for forty years. ';
const QUESTION = 'can I get my money back';
const DOCUMENTS = [
  {
    id: 'terms',
    url: 'https://shop.example/terms',
    html: `<title>Terms</title><h1>Terms</h1><p>${OPENING.repeat(3)}</p>
      <h2 id="delivery">Delivery</h2><p>Parcels leave our warehouse within two working days.</p>
      <h2 id="refunds">Refunds</h2><p>We reimburse the full price of any purchase that is returned unused within thirty days.</p>`,
  },
  {
    id: 'fees',
    url: 'https://bank.example/fees',
    title: 'Disputed payments',
    text: 'A wrong charge is refunded to your account.',
  },
  { id: 'vet', title: 'Veterinary care', text: 'Dogs and puppies need yearly vaccinations against rabies.' },
  { id: 'oven', title: 'Baking bread', text: 'Knead the dough, let it rise, and put it in a hot oven.' },
  {
    id: 'de',
    lang: 'de',
    title: 'Fahrrad kaufen',
    text: 'Ein Parcel mit dem Fahrrad verlässt unser Lager in zwei Tagen.',
  },
  { id: 'ru', lang: 'ru', title: 'Возврат денег', text: 'Мы вернём деньги за любую покупку в течение тридцати дней.' },
  ...Array.from({ length: 70 }, (_, at) => ({
    id: `tyre${at}`,
    title: `Model ${at}`,
    text: `A tyre of ${at} inches. ${'It grips well. '.repeat(at % 5)}`,
  })),
].map((document) => ({ lang: 'en', ...document }));

const folder = tempFolder();
afterAll(() => folder.remove());

describe.skipIf(!(await hasModel()))('with the default model', () => {
  let crawldex: Crawldex;
  const ids = async (query: string, options?: SearchOptions) =>
    (await crawldex.search(query, options)).hits.map(({ id }) => id);

  beforeAll(async () => {
    crawldex = await library.Crawldex.open({ data: folder.path, semantic: true, threads: 1, log: QUIET });
    await crawldex.add(DOCUMENTS);
  });
  afterAll(() => crawldex.close());

  test('a question in other words finds its page, and shows and links to the passage', async () => {
    expect(await ids(QUESTION, { mode: 'words' })).toEqual([]);
    const { hits, mode, total } = await crawldex.search(QUESTION);
    expect([mode, total]).toEqual(['hybrid', 2]);
    expect(hits.find(({ id }) => id === 'terms')).toMatchObject({
      link: 'https://shop.example/terms#refunds',
      section: expect.arrayContaining(['Refunds']),
      snippet: expect.stringMatching(/^We reimburse/),
    });
    expect(await ids('canine')).toEqual(['vet']);
  });

  test.each(['money back to your wallet', 'get the money back for this', 'is a repayment of that possible'])(
    'function words do not order the hits of "%s", which the words do not find',
    async (query) => {
      const { hits } = await crawldex.search(query, { explain: true });
      expect(await ids(query, { mode: 'words' })).toEqual([]);
      expect(hits.map(({ id }) => id)).toEqual(await ids(query, { mode: 'meaning' }));
      const [{ score, explanation = [] }] = hits;
      expect(explanation.find(({ kind }) => kind === 'meaning')?.score).toBe(score);
    },
  );

  test("the query's words are marked in that passage", async () => {
    const [{ snippet, highlights }] = (await crawldex.search('money back for returning purchases')).hits;
    expect(highlights.map((range) => snippet.slice(...range))).toEqual(['purchase', 'returned']);
  });

  test.each(['hybrid', 'meaning'] as const)(
    'filters, exclusions, phrases and facets hold in the mode %s',
    async (mode) => {
      expect(await ids(`${QUESTION} site:bank.example`, { mode })).toEqual(['fees']);
      expect(await ids(QUESTION, { mode, filters: { site: 'shop.example' } })).toEqual(['terms']);
      expect(await ids(`${QUESTION} -warehouse`, { mode })).toEqual(['fees']);
      expect(await ids(`${QUESTION} "thirty days"`, { mode })).toEqual(['terms']);
      expect(await ids(QUESTION, { mode, match: 'all' })).toEqual([]);
      const { facets } = await crawldex.search(QUESTION, { mode, facets: ['site'] });
      expect(facets?.site.map(({ value }) => value)).toEqual(['bank.example', 'shop.example']);
    },
  );

  test.each(['asdfghjkl', 'wqxz vbnmk', 'grxlpt', '9081726354', 'volcanic eruption', 'как приготовить борщ'])(
    '"%s" finds nothing',
    async (query) => expect([await ids(query), await ids(query, { mode: 'meaning' })]).toEqual([[], []]),
  );

  test('a page in a language that the model does not know keeps its place', async () => {
    for (const query of ['вернуть деньги за покупку', 'Fahrrad Lager parcel', 'parcel', 'parcel of tyres']) {
      const [words, hybrid] = [await ids(query, { mode: 'words', limit: 50 }), await ids(query, { limit: 50 })];
      expect(words.some((id) => id === 'de' || id === 'ru')).toBe(true);
      for (const id of ['de', 'ru']) expect(hybrid.indexOf(id)).toBe(words.indexOf(id));
    }
  });

  test('every way of paging sees one order, with each match once, and scores add up', async () => {
    const query = 'tyres to buy for my bicycle';
    const { hits, total } = await crawldex.search(query, { limit: 200, explain: true });
    const all = hits.map(({ id }) => id);
    expect([total > 70, new Set(all).size]).toEqual([true, total]);
    for (const { score, explanation = [] } of hits)
      expect(explanation.reduce((sum, part) => sum + part.score, 0)).toBeCloseTo(score, 6);
    for (let offset = 0, after: string | undefined; offset < total; offset += 9) {
      const page = await crawldex.search(query, { limit: 9, after });
      expect([page.hits.map(({ id }) => id), await ids(query, { limit: 9, offset })]).toEqual(
        Array(2).fill(all.slice(offset, offset + 9)),
      );
      after = page.next ?? undefined;
    }
  });

  test('the API and the search page take a mode, and the status has the fifth stage', async () => {
    const server = await crawldex.serve({ port: 0 });
    const get = (path: string) =>
      fetch(server.url + path, { headers: { authorization: `Bearer ${server.adminToken}` } });
    const q = encodeURIComponent(QUESTION);
    try {
      expect(await (await get(`/api/search?q=${q}`)).json()).toMatchObject({ mode: 'hybrid', total: 2 });
      expect(await (await get(`/api/search?q=${q}&mode=words`)).json()).toMatchObject({ total: 0 });
      expect(await (await get(`/?q=${q}`)).text()).toContain('terms#refunds');
      expect(await (await get(`/?q=${q}&mode=words`)).text()).not.toContain('terms#refunds');
      expect(await (await get('/admin')).text()).toContain('<h2>Embed</h2>');
      expect(await (await get('/metrics')).text()).toContain('crawldex_stage_done_total{stage="embed"}');
    } finally {
      await server.close();
    }
  });

  test('a model from a folder that has only safetensors is quantized, and agrees with the published one', async ({
    skip,
  }) => {
    if (!(await hasModel(UNQUANTIZED))) skip();
    const kept = join(cacheFolder(), 'models', UNQUANTIZED.replace('/', '--'));
    const model = join(folder.path, 'model');
    cpSync(join(kept, readdirSync(kept).findLast((name) => !name.startsWith('.')) ?? ''), model, {
      recursive: true,
      filter: (path) => !path.includes('onnx'),
    });
    const other = await library.Crawldex.open({ data: folder.path, index: 'other', semantic: { model }, log: QUIET });
    await other.add(DOCUMENTS.slice(0, 4));
    const [own, published] = await Promise.all(
      [other, crawldex].map((index) => index.search(QUESTION, { mode: 'meaning' })),
    );
    await other.close();
    expect(own.hits.map(({ id }) => id)).toEqual(published.hits.map(({ id }) => id));
    expect(Math.abs(own.hits[0].score - published.hits[0].score)).toBeLessThan(0.04);
  });
});

test('a model that cannot be had is refused with what to do, before anything is fetched', async () => {
  const hub = await startSite();
  const crawl = (model: string) =>
    runCli(['--data', folder.path, '--index', 'refused', 'crawl', hub.url, '--semantic-model', model], {
      env: { HF_ENDPOINT: hub.origin },
    });
  expect(await crawl('nobody/nothing')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/does not give out.*404/),
  });
  expect(hub.countOf('/')).toBe(0);
  expect(await crawl('./nowhere')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/folder .*nowhere does not exist/),
  });
  await hub.stop();
  expect(await crawl('nobody/nothing')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/could not be downloaded.*folder/),
  });
});
