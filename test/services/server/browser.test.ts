import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { accessibilityFaults, findChromium, launchBrowser, screenFaults } from '../../support/browser.ts';
import { harbourPages, MARKUP, PATIENCE, type Served, useServers } from './served.ts';

const chromium = findChromium();

// The tests follow one user, in order.
describe.skipIf(!chromium)('in Chromium', () => {
  const servers = useServers();
  const pages = harbourPages();
  const faults: string[] = [];
  let [browser, page, server, site] = [] as unknown as [Browser, Page, Served, string];

  async function openPage(options: BrowserContextOptions = {}): Promise<Page> {
    const opened = await browser.newPage({ baseURL: server.url, ...options });
    opened.setDefaultTimeout(PATIENCE.timeout);
    opened.on('pageerror', (error) => faults.push(error.message));
    opened.on('console', (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    return opened;
  }

  const searchLog = async () => (await server.admin('/api/search-log')).json;
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();

  beforeAll(async () => {
    site = await servers.site(pages);
    [browser, server] = await Promise.all([launchBrowser(chromium), servers.serve()]);
    page = await openPage();
  });
  afterAll(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });

  test('a newcomer signs in, seeds a site and watches it finish', async () => {
    await page.goto('/');
    await page.getByRole('link', { name: 'Add the first crawl' }).click();
    await page.getByLabel('The admin token').fill('wrong');
    await press('Sign in');
    expect(await page.getByRole('alert').textContent()).toContain('not the admin token');
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('The admin token').fill(server.token);
    await press('Sign in');

    await page.getByLabel('URLs, one a line').fill(site);
    await page.getByText('More options').click();
    await page.getByLabel('Wait between requests').fill('150');
    expect(await accessibilityFaults(page)).toEqual([]);
    await press('Start crawling');
    await page.getByText('Started 1 crawl.').waitFor();
    await page.getByRole('row').filter({ hasText: 'Finished' }).waitFor();
    await page.getByText('18 all searchable').waitFor();
  });

  test('hits come as one types, and only the query whose hit is opened is logged', async () => {
    await page.goto('/');
    await page.getByRole('searchbox').pressSequentially('lighth', { delay: 100 });
    await page.waitForURL('/?q=lighth');
    expect(await page.locator('.hits mark').textContent()).toBe('lighthouse');
    await page.keyboard.press('ArrowRight');
    await page.waitForURL('/?q=lighthouse');
    expect((await searchLog()).rows).toBe(0);
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await page.waitForURL((url) => url.href.startsWith(`${site}/tides`));
    const logged = {
      queries: [{ query: 'lighthouse', count: 1 }],
      clicksByRank: [{ rank: 1, count: 1 }],
      noClicks: [],
    };
    await expect.poll(searchLog, PATIENCE).toMatchObject(logged);
    expect((await server.ask('/click?hit=made.up', { method: 'POST' })).status).toBe(400);
  });

  test('without JavaScript it corrects spelling, pages, shows the cached text and logs clicks', async () => {
    const plain = await openPage({ javaScriptEnabled: false });
    await plain.goto('/');
    await plain.getByRole('searchbox').fill('mouring');
    await plain.keyboard.press('Enter');
    await plain.getByRole('link', { name: 'mooring', exact: true }).click();
    await plain.getByRole('link', { name: 'Next' }).click();
    await plain.waitForURL('/?q=mooring&page=2');
    expect(await plain.locator('.hits > li').count()).toBe(2);
    await plain.getByRole('link', { name: 'Cached text' }).first().click();
    expect(await plain.getByRole('article').textContent()).toContain('has a mooring');
    await plain.goBack();
    await plain.locator('.hits h2 a').last().click();
    await expect.poll(async () => (await searchLog()).clicksByRank, PATIENCE).toContainEqual({ rank: 12, count: 1 });
  });

  test('markup in a title, a text or a query stays text, even with no CSP', async () => {
    const documents = [{ id: MARKUP, url: "javascript:document.title='ran'", title: MARKUP, text: 'mischievous' }];
    await server.admin('/api/documents', { body: { documents } });
    await expect.poll(async () => (await server.ask('/api/search?q=mischievous')).json.total, PATIENCE).toBe(2);
    const bare = await openPage({ bypassCSP: true, storageState: await page.context().storageState() });
    const ids = [`${site}/markup`, MARKUP].map(encodeURIComponent);
    const about = ['/cached?id=', '/related?id=', '/admin/inspect?url='].flatMap((path) => ids.map((id) => path + id));
    for (const path of ['/?q=mischievous', `/?q=${ids[1]}`, '/admin/searches', ...about]) {
      await bare.goto(path);
      expect(await bare.locator('main').textContent(), path).toContain(MARKUP);
      expect(await bare.locator('body script, [onerror], [href^="javascript"]').count(), path).toBe(0);
      expect(await bare.title()).not.toBe('ran');
    }
    const { headers } = await server.admin(`/admin/inspect/raw?url=${ids[0]}`);
    expect(headers).toMatchObject({ 'content-type': 'application/octet-stream', 'x-content-type-options': 'nosniff' });
  });

  test('facets narrow the hits', async () => {
    await page.goto('/?q=mischievous');
    await page.getByRole('link', { name: 'Record' }).click();
    await page.waitForURL('/?q=mischievous&type=record');
    expect(await page.locator('.hits > li').count()).toBe(1);
  });

  test('every screen is accessible and fits, light on a desktop and dark on a phone', {
    timeout: 300_000,
  }, async () => {
    const [crawl] = (await server.admin('/api/crawls')).json.crawls;
    const admin = [
      '',
      '/crawls',
      '/crawls/new',
      `/crawls/${crawl.id}`,
      `/crawls/${crawl.id}/delete`,
      '/hosts',
      '/failures',
      '/links',
      '/links/broken',
      '/searches',
      '/terms?word=tide',
      `/inspect?url=${site}/tides`,
    ];
    for (const path of [
      '/',
      '/?q=mischievous',
      '/?q=qqqq',
      `/cached?id=${site}/tides`,
      `/related?id=${site}/tides`,
      ...admin.map((rest) => `/admin${rest}`),
    ]) {
      expect((await page.goto(path))?.status(), path).toBe(200);
      expect(await screenFaults(page), path).toEqual([]);
    }
  });

  test('Bull Board shows the queues', async () => {
    await page.goto('/admin');
    await page.getByRole('link', { name: 'Jobs' }).click();
    await page.getByRole('link', { name: 'tokenize' }).first().waitFor();
    expect(faults).toEqual([]);
  });

  test('an uploaded UTF-16 table is read, and its bad line is named', async () => {
    await page.goto('/admin/crawls/new');
    const buffer = Buffer.from(
      `\ufeffname,url\r\nTides,${site}/tides\r\nOld,ftp://127.0.0.1/\r\nMoon,${site}/moon\r\n`,
      'utf16le',
    );
    await page.getByLabel('Or a list in a file').setInputFiles({ name: 'sites.csv', mimeType: 'text/csv', buffer });
    await page.getByLabel('Most links away').fill('0');
    await press('Start crawling');
    await page.getByText('Started 2 crawls.').waitFor();
    expect(await page.locator('.notice.warn li').allTextContents()).toEqual([
      expect.stringContaining('sites.csv, line 3'),
    ]);
    expect((await server.admin(`/api/crawls/${encodeURIComponent(`${site}/moon`)}`)).json.options.depth).toBe(0);
  });

  test('the user retries a failure, deletes a crawl and signs out', async () => {
    pages['/gone'] = '<title>Back</title><p>The wreck was raised.</p>';
    await page.goto('/admin/failures');
    await press('Retry all');
    await page.getByText('Nothing has failed.').waitFor();
    await page.goto('/admin/crawls');
    await page.getByRole('row').filter({ hasText: '/moon' }).getByRole('link', { name: 'Delete' }).click();
    await press('Delete the crawl');
    await page.getByRole('heading', { name: '2 crawls' }).waitFor();
    await press('Sign out');
    await page.waitForURL('/admin/login');
    await page.goto('/admin/hosts');
    expect(page.url()).toContain('/admin/login?next=');
  });
});
