import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'cheerio';
import { beforeAll, expect, test, vi } from 'vitest';
import { findChromium, launchBrowser, screenFaults } from '../../../support/browser.ts';
import { PATIENCE, type Served, useServers } from '../../server/served.ts';

const chromium = findChromium();
const servers = useServers();
const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><rect width="2" height="1"/></svg>';
const NAME = 'Kiln & <Glaze>';
const GLAZES = `<title>Glazes | Pottery</title><main><h1>Glazes</h1><p>A glaze is a thin coat of glass.</p>
  <h2 id="dark">Tenmoku</h2><p>Iron makes it black.</p>
  <h2 id="mixing">Mixing</h2><p>Weigh the powders, stir them into water, and sieve all of it twice for a smooth tenmoku.</p></main>`;
let server: Served;

async function open(path: string, headers: Record<string, string> = {}) {
  const $ = load((await server.ask(path, { headers })).text);
  return Object.assign($, {
    texts: (selector: string) =>
      $(selector)
        .toArray()
        .map((one) => $(one).text().trim()),
  });
}

beforeAll(async () => {
  writeFileSync(join(servers.folder, 'logo.svg'), LOGO);
  const brand = { name: NAME, logo: 'logo.svg', color: '#fc0', placeholder: 'Ask the potter' };
  server = await servers.serve([], { settings: { server: brand } });
  const documents = [
    ...Array.from({ length: 92 }, (_, at) => ({
      id: `bowl-${at}`,
      lang: 'en',
      title: `Chapter ${at}. ${['Stoneware bowls', 'Stoneware bowls of the north', 'Porcelain cups'][at % 3]}`,
      text: `Batch ${at} is made of clay.`,
    })),
    { id: 'kiln', lang: 'en', title: 'Firing', text: 'Load the shelves.\nWe fired the kiln, and both kilns <held>.' },
    { id: 'glazes', url: 'https://pottery.example/glazes', html: GLAZES },
    { id: 'ru', lang: 'ru', title: 'Обжиг глины', text: 'Печь нагревают медленно.' },
    { id: 'zh', lang: 'zh', title: '陶瓷历史', text: '陶瓷的历史很长。' },
  ];
  await server.admin('/api/documents', { body: { documents } });
  await vi.waitUntil(async () => (await server.ask('/api/search?q=*')).json.total === documents.length, PATIENCE);
});

test("a visitor sees the owner's name, logo and placeholder, and only an operator the dashboard's link", async () => {
  const $ = await open('/');
  expect([$('title').text(), $('.brand').text()]).toEqual([`Search · ${NAME}`, NAME]);
  expect($('[name=q]').attr('placeholder')).toBe('Ask the potter');
  expect(await server.ask($('.brand img').attr('src') ?? '')).toMatchObject({ text: LOGO });
  expect($.html()).not.toMatch(/crawldex|\/admin/);
  const { headers } = await server.ask('/admin/login', {
    body: `token=${server.token}`,
    headers: { 'content-type': 'application/x-www-form-urlencoded', origin: server.url },
  });
  const cookie = headers['set-cookie']?.[0].split(';')[0] ?? '';
  expect((await open('/', { cookie })).texts('[href="/admin"]')).toEqual(['Dashboard']);
});

test('a logo may be a URL, and a wrong logo or colour stops the server with the cause', async () => {
  const launch = (brand: object) =>
    servers.launch(['serve', '--port', '0', '--no-workers'], { settings: { server: brand } });
  await launch({ logo: 'none.png' }).says(/server\.logo: cannot read .*none\.png/);
  await launch({ color: null }).says(/server\.color: write it in hex digits and in quotes/);
  const other = await servers.serve(['--no-workers'], { settings: { server: { logo: 'http://127.0.0.2:81/a.png' } } });
  expect((await other.ask('/')).headers['content-security-policy']).toContain("img-src http://127.0.0.2:81 'self';");
});

test("the examples come from titles in the visitor's language", async () => {
  const examples = async (language: string) => (await open('/', { 'accept-language': language })).texts('.tips code');
  expect(await examples('fr')).toEqual([
    '"stoneware bowls"',
    'stoneware -north',
    'bowls OR porcelain',
    'stonew*',
    'title:cups',
  ]);
  expect(await examples('ru')).toContain('"обжиг глины"');
  expect(await examples('zh')).toContain('"陶瓷历史"');
});

test("it speaks the browser's language, and keeps one that the URL names", async () => {
  const russian = await open('/?q=clay', { 'accept-language': 'uk, ru;q=0.8, en;q=0.5' });
  expect([russian('html').attr('lang'), russian('h1').text()]).toEqual([
    'ru',
    expect.stringMatching(/^92 результата за/),
  ]);
  const german = await open('/?q=clay&hl=de', { 'accept-language': 'ru' });
  expect(german('[rel=next]').text()).toBe('Weiter');
  expect(german('a[href^="/"]:not([href*="hl=de"])')).toHaveLength(0);
  expect((await open('/cached?id=none&hl=es'))('h1').text()).toBe('No encontrado');
});

test.each([
  [1, '1 2 3 4 5 … 10 Next'],
  [6, 'Previous 1 … 4 5 6 7 8 … 10 Next'],
  [10, 'Previous 1 … 6 7 8 9 10'],
])('page %i has the links %s', async (page, links) => {
  const $ = await open(`/?q=clay&page=${page}`);
  expect($.texts('.pages a, .pages span').join(' ')).toBe(links);
  expect($('[aria-current=page]').text()).toBe(String(page));
});

test("a hit's own heading is marked, and the line of another section starts near its mark", async () => {
  const $ = await open('/?q=tenmoku');
  expect($.texts('.section mark')).toEqual(['Tenmoku']);
  expect($.texts('.sections li')).toEqual(['Mixing … all of it twice for a smooth tenmoku.']);
});

test('the cached copy does not repeat the title as its first heading', async () => {
  expect((await open('/cached?id=glazes')).texts('article :is(h1, h2)')).toEqual([
    'Glazes | Pottery',
    'Tenmoku',
    'Mixing',
  ]);
});

test.each([
  ['the kiln fires', ['Firing', 'fired', 'kiln', 'kilns']],
  ['shelvse -cups', ['shelves']],
  ['"both kilns"', ['both', 'kilns']],
  ['', []],
])('the cached copy marks the words of "%s"', async (q, marks) => {
  const $ = await open(`/cached?${new URLSearchParams({ id: 'kiln', q })}`);
  expect($.texts('mark')).toEqual(marks);
  expect($('article').text()).toContain('We fired the kiln, and both kilns <held>.');
  expect($('#match mark').length > 0).toBe(marks.length > 0);
});

test.skipIf(!chromium)(
  'a pale colour stays legible, and a typed query with no hit is counted once',
  { timeout: 120_000 },
  async () => {
    const browser = await launchBrowser(chromium);
    try {
      const page = await browser.newPage({ baseURL: server.url, locale: 'de' });
      for (const path of ['/', '/?q=claay&page=6', '/cached?id=kiln&q=kiln', '/?q=tenmoku']) {
        await page.goto(path);
        expect(await screenFaults(page), path).toEqual([]);
      }
      await page.emulateMedia({ colorScheme: 'dark' });
      expect(await page.evaluate(`getComputedStyle(document.querySelector('.primary')).backgroundColor`)).toBe(
        'rgb(255, 204, 0)',
      );

      const noHits = async () => (await server.admin('/api/search-log')).json.noHits;
      await page.getByRole('searchbox').fill('qqqq');
      await expect.poll(noHits, PATIENCE).toEqual([{ query: 'qqqq', count: 1 }]);
      await page.keyboard.press('Enter');
      await page.goto('/?q=zzzz');
      await expect.poll(noHits, PATIENCE).toEqual([
        { query: 'qqqq', count: 1 },
        { query: 'zzzz', count: 1 },
      ]);
    } finally {
      await browser.close();
    }
  },
);
