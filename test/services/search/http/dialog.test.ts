import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { accessibilityFaults, findChromium, launchBrowser } from '../../../support/browser.ts';
import { MARKUP, PATIENCE, type Served, useServers } from '../../server/served.ts';

const chromium = findChromium();
const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true };
const BOATS = ['ketch', 'yawl', 'sloop', 'cutter', 'dinghy', 'barge', 'trawler', 'ferry', 'skiff', 'punt'];
const TIDES = `<title>Tide guide</title><main><h1>Tide guide</h1><p>The water comes and goes.</p>
  <h2 id="tables">Printed tables</h2><p>Each spring the harbour office prints them, and the lighthouse sells the tables.</p>
  <h2 id="reading">Reading the tables</h2><p>Add an hour to the tables in summer.</p></main>`;

describe.skipIf(!chromium)('the dialog on another origin', () => {
  const servers = useServers();
  const pages: Record<string, string> = Object.fromEntries(['tides', ...BOATS].map((name) => [`/${name}`, TIDES]));
  const faults: string[] = [];
  let [browser, page, server, site, origin] = [] as unknown as [Browser, Page, Served, string, string];

  const tag = (attributes = '') => `<script src="${origin}/assets/embed.js" ${attributes} defer></script>`;
  const button = () => page.locator('.crawldex-search').getByRole('button');
  const box = () => page.getByRole('combobox');
  const selected = () => page.getByRole('option', { selected: true });
  const isOpen = () => page.getByRole('dialog').isVisible();
  const searchLog = async () => (await server.admin('/api/search-log')).json;
  const panelStyle = (name: string) =>
    page.locator('.panel').evaluate((panel, name) => getComputedStyle(panel).getPropertyValue(name), name);

  async function visit(
    body = tag(),
    {
      head = '',
      lang = 'en',
      from = site,
      ...options
    }: BrowserContextOptions & { head?: string; lang?: string; from?: string } = {},
  ) {
    pages['/own'] = `<!doctype html><html lang="${lang}"><title>Own</title>${head}<main><h1>Own</h1>${body}</main>`;
    page = await browser.newPage(options);
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'console',
      (message) => /Content.Security.Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    await page.goto(`${from}/own`);
  }

  async function search(query: string) {
    if (!(await isOpen())) await button().click();
    await box().fill(query);
    await page.locator(`.all[href*="?${new URLSearchParams({ q: query })}&"]`).waitFor({ state: 'attached' });
  }

  beforeAll(async () => {
    site = await servers.site(pages);
    [browser, server] = await Promise.all([
      launchBrowser(chromium),
      servers.serve([], { settings: { server: { cors: [site] } } }),
    ]);
    // Another host name makes it another site too, which gets no cookies.
    origin = server.url.replace('127.0.0.1', 'localhost');
    const documents = [
      { id: 'tides', url: `${site}/tides`, html: TIDES },
      { id: 'far', url: 'http://127.0.0.2/far', title: 'Far tables', text: 'Tables of another port.' },
      { id: 'namesake', url: 'http://127.0.0.2/ferry', title: 'The ferry', text: 'It sails at noon.' },
      { id: 'chinese', url: `${site}/zh`, title: '潮汐', text: '港口的潮汐表在灯塔出售。' },
      { id: MARKUP, url: "javascript:document.title='ran'", title: MARKUP, text: `mischievous ${MARKUP}` },
      ...BOATS.map((boat) => ({
        id: boat,
        url: `${site}/${boat}`,
        title: `The ${boat}`,
        text: `Each ${boat} has a mooring for a ${boat}.`,
      })),
    ];
    await server.admin('/api/documents', { body: { documents } });
    await vi.waitUntil(async () => (await server.ask('/api/search?q=*')).json.total === documents.length, PATIENCE);
  });
  afterEach(async () => {
    await page.close();
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => browser.close());

  test('the log counts a typed query once: when it finds nothing, is given up, or leads to a hit', async () => {
    await visit();
    await search('qqqq');
    await page.locator('.note').getByText('Nothing matches “qqqq”').waitFor();
    await expect.poll(async () => (await searchLog()).noHits, PATIENCE).toEqual([{ query: 'qqqq', count: 1 }]);
    for (const query of ['moo', 'moori', 'mooring']) await search(query);
    await page.keyboard.press('Escape');
    for (const query of ['yaw', 'yawl']) await search(query);
    await page.keyboard.press('Enter');
    await page.waitForURL(`${site}/yawl`);
    await expect.poll(searchLog, PATIENCE).toMatchObject({
      rows: 3,
      users: 1,
      noHits: [{ query: 'qqqq', count: 1 }],
      noClicks: [{ query: 'mooring', count: 1 }],
      clicksByRank: [{ rank: 1, count: 1 }],
    });
  });

  test('a tag of the first release keeps its place, site and placeholder, and all results are counted once', async () => {
    const { host } = new URL(site);
    await visit(`<p id="here"></p>${tag(`data-target="#here" data-site="${host}" data-placeholder="Ask us"`)}`);
    expect(await page.locator('#here > .crawldex-search').getByRole('button', { name: 'Ask us' }).count()).toBe(1);
    await search('tables');
    expect(await box().getAttribute('placeholder')).toBe('Ask us');
    await page.getByRole('link', { name: 'All results (1)' }).click();
    await page.waitForURL(`${origin}/?${new URLSearchParams({ q: 'tables', site: host, hl: 'en' })}`);
    await expect.poll(async () => (await searchLog()).queries, PATIENCE).toContainEqual({ query: 'tables', count: 1 });
  });

  test('only the tag loads until it is wanted, and all of it is under 15 kB', async () => {
    await visit();
    const loaded = () => page.evaluate<string[]>(`performance.getEntriesByType('resource').map(({ name }) => name)`);
    const ours = async () => (await loaded()).filter((url) => url.startsWith(origin));
    expect(await ours()).toEqual([`${origin}/assets/embed.js`]);
    await page.keyboard.press('/');
    await box().waitFor();
    let bytes = 0;
    for (const url of await ours()) {
      const { headers } = await server.ask(url.slice(origin.length), { headers: { 'accept-encoding': 'gzip' } });
      bytes += Number(headers['content-length']);
    }
    expect(bytes).toBeGreaterThan(5000);
    expect(bytes).toBeLessThan(15_000);
  });

  test('keys alone open it, move through a page and its sections, and come back to a recent search', async () => {
    await visit();
    await button().focus();
    await page.keyboard.press('Control+k');
    await page.keyboard.type('reading tables');
    const options = page.getByRole('group', { name: 'Tide guide' }).getByRole('option');
    await selected().getByText('Reading the tables').waitFor();
    expect(await options.locator('.title').allTextContents()).toEqual([
      'Tide guide',
      'Reading the tables',
      'Printed tables',
    ]);
    await expect
      .poll(() => selected().locator('.title mark').allTextContents(), PATIENCE)
      .toEqual(['Reading', 'tables']);
    await page.keyboard.press('ArrowDown');
    expect(await box().getAttribute('aria-activedescendant')).toBe(await options.nth(2).getAttribute('id'));
    for (const name of ['Close', 'All results (1)', '']) {
      await page.keyboard.press('Tab');
      expect(await page.locator('dialog :focus').textContent()).toBe(name);
    }
    await page.keyboard.press('Enter');
    await page.waitForURL(`${site}/tides#tables`);

    await page.goto(`${site}/own`);
    await button().press('Enter');
    await page.getByRole('option', { name: 'reading tables' }).click();
    await options.first().waitFor();
    await page.keyboard.press('Escape');
    expect([await isOpen(), await page.locator('button:focus').count()]).toEqual([false, 1]);
    await page.keyboard.press('/');
    await page.getByRole('button', { name: 'Clear' }).click();
    expect(await page.getByRole('option').count()).toBe(0);
  });

  test('pages of two sites with one title show their site', async () => {
    await visit();
    await search('ferry');
    expect((await page.locator('.badge').allTextContents()).sort()).toEqual([new URL(site).host, '127.0.0.2']);
    await search('ketch');
    expect(await page.locator('.badge').count()).toBe(0);
  });

  test('keys that come while it loads are kept, and Enter waits for their hits', async () => {
    await visit();
    let release = () => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    await page.route('**/dialog.js', (route) => held.then(() => route.continue()));
    await page.keyboard.type('/slo');
    release();
    await box().waitFor();
    await page.keyboard.type('op\n');
    await page.waitForURL(`${site}/sloop`);
  });

  test('an input method is left alone until it has made characters', async () => {
    await visit();
    const asked: (string | null)[] = [];
    page.on('request', (sent) => sent.url().includes('/hits') && asked.push(new URL(sent.url()).searchParams.get('q')));
    await button().click();
    await box().waitFor();
    const input = await page.context().newCDPSession(page);
    await input.send('Input.imeSetComposition', { text: 'chaoxi', selectionStart: 6, selectionEnd: 6 });
    for (const key of ['Enter', 'Escape'])
      await input.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', key, windowsVirtualKeyCode: 229 });
    // Longer than the pause after which a query is sent.
    await page.waitForTimeout(200);
    await input.send('Input.insertText', { text: '潮汐' });
    await selected().getByText('灯塔').waitFor();
    expect(asked).toEqual(['潮汐']);
  });

  test("the page's own shortcuts come first unless the tag names them, and hear nothing of the dialog", async () => {
    const own = `<input aria-label="Own"><script>heard = []; onload = () => addEventListener('keydown', (event) => {
      heard.push(event.key); if (event.key === '/') event.preventDefault(); })</script>`;
    await visit(own + tag());
    await page.keyboard.press('/');
    await page.keyboard.press('Control+k');
    await box().pressSequentially('a/b');
    expect([await box().inputValue(), await page.evaluate('heard.join()')]).toEqual(['a/b', '/,Control,k']);
    await page.close();

    await visit(own + tag('data-keys="/"'));
    await page.getByLabel('Own').press('/');
    await page.getByLabel('Own').blur();
    await page.keyboard.press('/');
    await box().waitFor();
    expect([await box().inputValue(), await page.evaluate('heard.join()')]).toEqual(['', '/']);
  });

  test('a page that navigates by script keeps one button, and its router can take the hit', async () => {
    await visit(`<nav></nav>${tag('data-target="nav"')}`);
    await search('ketch');
    await page.evaluate(`new Promise((onload) => {
      const { src } = document.querySelector('script');
      document.body = Object.assign(document.createElement('body'), { innerHTML: '<nav id="new"></nav>' });
      const again = Object.assign(document.createElement('script'), { src, onload: () => onload() });
      again.dataset.target = 'nav';
      document.body.append(again);
      document.addEventListener('crawldex:navigate', (event) => { event.preventDefault(); window.routed = event.detail.url; });
    })`);
    expect(await page.locator('#new .crawldex-search').count()).toBe(1);
    await page.evaluate(`document.querySelector('nav').replaceChildren()`);
    await search('barge');
    await selected().click();
    expect([await page.evaluate('routed'), page.url(), await isOpen()]).toEqual([
      `${site}/barge`,
      `${site}/own`,
      false,
    ]);
  });

  test("a site's own button opens it, under a strict Content-Security-Policy, and markup stays text", async () => {
    const policy = `default-src 'none'; img-src 'self'; script-src 'nonce-n'; connect-src ${origin}; require-trusted-types-for 'script'`;
    const head = `<meta http-equiv="Content-Security-Policy" content="${policy}">`;
    await visit(`<button class="own">Find</button>${tag('nonce="n" data-trigger=".own"')}`, { head });
    await page.getByRole('button').click();
    await box().fill('mischievous');
    expect(await selected().locator('.title').textContent()).toBe(MARKUP);
    expect(await selected().getAttribute('href')).toContain(`${origin}/cached?id=`);
    expect([await page.locator('img').count(), await panelStyle('position')]).toEqual([0, 'fixed']);
  });

  test('from an origin that is not listed, Enter leads to the search page', async () => {
    await visit(tag(), { from: await servers.site(pages) });
    await button().click();
    await box().fill('dinghy');
    await page.keyboard.press('Enter');
    await page.waitForURL(`${origin}/?q=dinghy&hl=en`);
  });

  test("it follows the page's dark mode and its variables, and none of its other styles", async () => {
    const head = `<style>div, a, input, dialog { display: none !important; letter-spacing: 9px !important }
      .crawldex-search { display: block !important } html { font-size: 5px; text-transform: uppercase }
      .night { color: oklch(0.9 0.01 200) } :root { --crawldex-width: 500px }</style>`;
    await visit(tag(), { head });
    await search('ferry');
    const names = ['background-color', 'width', 'font-size', 'letter-spacing', 'text-transform'];
    expect(await Promise.all(names.map(panelStyle))).toEqual(['rgb(255, 255, 255)', '500px', '16px', 'normal', 'none']);
    await page.mouse.click(5, 5);
    await page.evaluate(`document.documentElement.className = 'night'`);
    await search('ferry');
    expect(await panelStyle('color-scheme')).toBe('dark');
  });

  test.each([
    ['fr', 'en-US', '', 'Rechercher', 'Tous les résultats (10)'],
    ['en', 'ru-RU', '', 'Поиск', 'Все результаты (10)'],
    ['de', 'es', 'data-lang="zh-CN"', '搜索', '全部结果 (10)'],
  ])('a page in %s and a browser in %s %s give "%s"', async (lang, locale, attributes, label, all) => {
    await visit(tag(attributes), { lang, locale });
    expect(await button().getAttribute('aria-label')).toBe(label);
    await search('mooring');
    expect(await page.getByRole('link').textContent()).toBe(all);
  });

  test.each([
    ['light on a desktop', {}],
    ['dark on a phone', { ...PHONE, colorScheme: 'dark' }],
  ] as const)('each state is accessible, %s', { timeout: 120_000 }, async (_, options) => {
    await visit(tag(), { ...options, head: '<style>html { color-scheme: light dark; background: Canvas }</style>' });
    await page.evaluate(`localStorage['crawldex:recent:${origin} '] = '["tides"]'`);
    expect(await accessibilityFaults(page)).toEqual([]);
    for (const query of ['', 'tabels', 'mooring', 'qqqq']) {
      await search(query);
      expect(await accessibilityFaults(page), query).toEqual([]);
    }
    const { width, height } = (await page.locator('.panel').boundingBox()) ?? {};
    expect(width === PHONE.viewport.width && height === PHONE.viewport.height).toBe('viewport' in options);
  });
});
