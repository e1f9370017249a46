import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { findChromium, launchBrowser, screenFaults } from '../../support/browser.ts';
import { harbourPages, MARKUP, PATIENCE, type Served, send, useServers } from '../server/served.ts';

const chromium = findChromium();

// The tests follow one owner, in order.
describe.skipIf(!chromium)('the dashboard in Chromium', () => {
  const servers = useServers();
  const pages = harbourPages();
  const otherPages: Record<string, string> = {};
  const faults: string[] = [];
  let [browser, page, server, site, elsewhere] = [] as unknown as [Browser, Page, Served, string, string];

  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const follow = (name: string | RegExp) => page.getByRole('link', { name, exact: true }).click();
  const heading = (name: string) => page.getByRole('heading', { name, exact: true }).waitFor();
  const crawl = async () => (await server.admin(`/api/crawls/${encodeURIComponent(site)}`)).json;

  async function found(query: string): Promise<string[]> {
    const { hits } = (await server.ask(`/api/search?q=${encodeURIComponent(query)}`)).json;
    return hits.map(({ title, pinned }) => title + (pinned ? ', pinned' : ''));
  }

  const expectAccessible = async () => expect(await screenFaults(page)).toEqual([]);

  beforeAll(async () => {
    [site, elsewhere] = await Promise.all([servers.site(pages), servers.site(otherPages)]);
    pages['/pilot'] += Array.from({ length: 60 }, (_, at) => `<a href="${elsewhere}/${100 + at}">chart</a>`).join(' ');
    [browser, server] = await Promise.all([
      launchBrowser(chromium),
      servers.serve([site, '--delay', '0', '--timeout', '7.5', '--every', '90m', '--render', 'never'], {
        settings: { server: { cors: [`${elsewhere}/`] } },
      }),
    ]);
    await vi.waitUntil(async () => (await crawl()).state === 'finished', PATIENCE);
    page = await browser.newPage({ baseURL: server.url });
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    await page.goto('/admin');
    await page.getByLabel('The admin token').fill(server.token);
    await press('Sign in');
  });
  afterAll(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });

  test('a query with no hit gets a synonym, which holds at once and can be undone', async () => {
    await page.goto('/?q=beacon');
    await expect.poll(async () => (await server.admin('/api/search-log')).json.noHits, PATIENCE).toHaveLength(1);
    expect(await found('beacon')).toEqual([]);
    await page.goto('/admin/searches');
    await page.locator('section', { hasText: 'Queries with no hit' }).getByRole('link', { name: 'beacon' }).click();
    await heading('No hits');

    await page.getByLabel('Also finds').fill('Beacon');
    await press('Add the synonym');
    expect(await page.getByRole('alert').textContent()).toContain('not the word itself');
    await page.getByLabel('Also finds').fill('lighthouse, light tower');
    await press('Add the synonym');
    await heading('1 hit');
    expect(await found('beacon')).toEqual(['Tides']);
    await expectAccessible();
    await follow('Report');
    await page.getByRole('link', { name: 'beacon Synonym' }).first().waitFor();
    await expectAccessible();

    await follow('Synonyms and pins');
    await press('Remove');
    await heading('0 synonyms and 0 pins');
    expect(await found('beacon')).toEqual([]);
  });

  test('a hit and another page are pinned, come first for visitors, and are unpinned', async () => {
    const before = await found('mooring');
    await page.getByLabel('A query').fill('mooring');
    await press('Try it');
    await page.getByRole('listitem').filter({ hasText: before[4] }).getByRole('button', { name: 'Pin' }).click();
    await page.getByText('Pinned the page.').waitFor();
    await page.getByLabel("The page's words or URL").fill(`${site}/moon`);
    await press('Find');
    await page.getByRole('listitem').filter({ hasText: 'The moon' }).getByRole('button', { name: 'Pin' }).click();
    await heading('13 hits');
    const others = before.filter((title) => title !== before[4]).slice(0, 8);
    expect(await found('Mooring?')).toEqual([`${before[4]}, pinned`, 'The moon, pinned', ...others]);
    await expectAccessible();

    await follow('As visitors see it');
    await page.waitForURL('/?q=mooring');
    expect((await page.locator('.hits h2 a').allTextContents()).slice(0, 2)).toEqual([before[4], 'The moon']);
    await page.goBack();
    await page.getByRole('button', { name: 'Unpin' }).first().click();
    await page.getByText('Removed the pin.').waitFor();
    await press('Unpin');
    await heading('12 hits');
    expect(await found('mooring')).toEqual(before);
  });

  test('the API adds and removes them for the admin alone, and markup in them stays text', async () => {
    const body = { query: MARKUP, document: `${site}/markup` };
    expect((await server.ask('/api/pins', { body })).status).toBe(401);
    const pin = (await server.admin('/api/pins', { body })).json;
    const synonym = (await server.admin('/api/synonyms', { body: { word: MARKUP, synonyms: ['tide'] } })).json;
    expect((await server.admin('/api/pins')).json).toEqual({ pins: [pin] });
    expect((await server.admin('/api/synonyms')).json).toEqual({ synonyms: [synonym] });
    await page.goto(`/admin/searches/curation?q=${encodeURIComponent(MARKUP)}`);
    expect(await page.getByRole('row').filter({ hasText: MARKUP }).count()).toBe(2);
    expect(await page.locator('body script, [onerror]').count()).toBe(0);
    const statuses: unknown[] = [];
    for (const path of [`pins/${pin.id}`, `synonyms/${synonym.id}`, `pins/${pin.id}`]) {
      statuses.push((await server.admin(`/api/${path}`, { method: 'DELETE' })).status);
    }
    expect(statuses).toEqual([200, 200, 404]);
  });

  test('every count opens as many URLs as it says', async () => {
    const { id } = await crawl();
    for (const path of ['/admin', '/admin/hosts', `/admin/crawls/${id}`]) {
      await page.goto(path);
      const counts = await page
        .locator('a[href^="/admin/urls"]')
        .evaluateAll((links) =>
          links.map((link) => [link.getAttribute('href'), (link.nextElementSibling ?? link).textContent]),
        );
      expect(counts.length, path).toBeGreaterThan(1);
      for (const [href, count] of counts) {
        const { json } = await server.admin(href.replace('/admin', '/api'));
        expect([json.total, json.urls.length], href).toEqual([Number(count), Number(count)]);
      }
    }
    await follow('Outside the scope');
    await heading('60 URLs');
    await follow('Next →');
    await page.waitForURL(/page=2/);
    const rest = Array.from({ length: 10 }, (_, at) => `${new URL(elsewhere).host}/${150 + at}`);
    expect(await page.locator('td.main').allTextContents()).toEqual(rest);
    await expectAccessible();
  });

  test('the embed page checks the origin, and gives a tag and settings that work', async () => {
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    const copied = async (name: string): Promise<string> => {
      await press(`Copy ${name}`);
      await page.getByRole('button', { name: `Copied ${name}` }).waitFor();
      return page.evaluate('navigator.clipboard.readText()');
    };
    await follow('Embed');
    await page.getByText(`${site} is not yet allowed`).waitFor();
    expect(await copied('the setting')).toBe(`server:\n  cors: ["${elsewhere}/", "${site}"]`);
    await expectAccessible();
    const { url } = JSON.parse(await copied('the settings for HTTP')).mcpServers.crawldex;
    const call = { jsonrpc: '2.0', id: 1, method: 'tools/list' };
    const headers = { accept: 'application/json, text/event-stream' };
    expect((await send(url, { body: call, headers })).text).toContain('read_page');

    const placeholder = 'Ask "us" <now>';
    await page.getByLabel('Your site').fill(`${elsewhere}/docs/`);
    await page.getByLabel('Text in the empty box').fill(placeholder);
    await press('Update and check');
    await page.getByText(`${elsewhere} is allowed`).waitFor();
    otherPages['/'] = `<!doctype html><title>Own</title><p>Hello</p>${await copied('the tag')}`;
    for (const where of [page.url(), elsewhere]) {
      await page.goto(where);
      await press(placeholder);
      await page.getByRole('dialog').getByRole('combobox').fill('lighthouse');
      await page.getByRole('option').filter({ hasText: 'Tides' }).first().waitFor();
    }
  });

  test("a crawl's settings are edited, and those that were not touched stay", async () => {
    const before = await crawl();
    await page.goto('/admin/crawls');
    await follow('Edit');
    await page.getByLabel('Time for a response').fill('0');
    await page.getByLabel('Follow no link that fits').fill('*/tug\n*/punt');
    await press('Save and refresh');
    expect(await page.getByRole('alert').textContent()).toContain('timeout');
    await expectAccessible();
    await page.getByLabel('Time for a response').fill('7.5');
    await press('Save and refresh');
    await page.getByRole('link', { name: /^Left out by/ }).waitFor();
    await expect.poll(crawl, PATIENCE).toMatchObject({ state: 'finished', pages: 16 });
    expect((await crawl()).options).toEqual({ ...before.options, exclude: ['*/tug', '*/punt'] });

    const body = { exclude: null, every: null };
    expect((await server.admin(`/api/crawls/${before.id}`, { method: 'PATCH', body })).status).toBe(202);
    await expect.poll(crawl, PATIENCE).toMatchObject({ state: 'finished', pages: 18 });
    expect((await crawl()).options).toEqual({ ...before.options, every: undefined });
  });

  test('a crawl of shells, or one whose removals are held, is not plainly finished', async () => {
    const app = await servers.site({ '/': '<title>App</title><div id="app"></div><script src="/app.js"></script>' });
    await server.admin('/api/crawls', { body: { urls: [app], render: 'never' } });
    for (const path of Object.keys(pages)) delete pages[path];
    await page.goto('/admin/crawls');
    const rowOf = (url: string) => page.getByRole('row').filter({ hasText: `${new URL(url).host}/` });
    await rowOf(site).getByRole('button', { name: 'Refresh' }).click();
    await rowOf(app)
      .getByText(/No browser|Only empty pages/)
      .waitFor();
    await rowOf(site).getByText('Removals held').waitFor();
    expect(await page.getByText('Finished').count()).toBe(0);
    await rowOf(app).getByRole('link').first().click();
    await page.getByText('that setting is Run JavaScript under Edit').waitFor();
    await page.goBack();
    await rowOf(site).getByRole('link').first().click();
    await page.getByText('The refresh would have removed 18 of its 18 pages').waitFor();
    await expectAccessible();
  });
});
