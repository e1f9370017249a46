import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findChromium } from '../support/browser.ts';
import { cliJson, runCli, startCli } from '../support/crawldex.ts';
import { waitUntil } from '../support/processes.ts';
import { useCrawler } from './crawler.ts';
import { app, json, TEXT } from './scripted-pages.ts';

const crawler = useCrawler();
const chromium = findChromium();

/** Settings under which a command notes the id of the browser that it starts. */
function watchedBrowser(mark: string) {
  const path = join(crawler.folder, `${mark}.sh`);
  const pidFile = join(crawler.folder, `${mark}.pid`);
  writeFileSync(path, `#!/bin/sh\necho $$ >${pidFile}\nexec ${chromium} "$@"`, { mode: 0o755 });
  const leader = () => Number(readFileSync(pidFile, 'utf8'));
  // The browser leads a session of its own.
  const processes = () =>
    String(execFileSync('ps', ['-eo', 'sess=,stat=']))
      .split('\n')
      .filter((line) => Number.parseInt(line, 10) === leader() && !line.includes('Z'));
  return { env: { ...crawler.cli(mark).env, CRAWLDEX_BROWSER: path }, leader, processes };
}

test('with no browser, the summary and the list of crawls count the pages and give the install command', async () => {
  const site = await crawler.serve({ '/': app('') });
  const env = { ...crawler.cli('none').env, PATH: '/nowhere', CRAWLDEX_BROWSER: 'no-such-browser' };
  const advice = /1 page needs a browser.*names no-such-browser.*Install one with "\w+ .*chrom/;
  expect((await runCli(['crawl', site.url, '--render', 'auto'], { env })).stdout).toMatch(advice);
  expect((await runCli(['crawls'], { env })).stderr).toMatch(advice);
});

test.runIf(process.getuid?.() === 0)('root gets no browser without asking for one', async () => {
  const site = await crawler.serve({ '/': app('') });
  const { noBrowser } = await cliJson(['crawl', site.url], crawler.cli('root'));
  expect(noBrowser).toEqual({ pages: 1, advice: expect.stringMatching(/no sandbox as root.*--render auto/) });
});

describe.skipIf(!chromium || process.platform !== 'linux')('the browser', { timeout: 90_000 }, () => {
  test('is replaced when it dies, and ends with the command', async () => {
    const { env, leader, processes } = watchedBrowser('dies');
    const site = await crawler.serve({
      '/': app(`app.append('${TEXT} ', await (await fetch('/api')).json())`),
      '/api': (_request, _response, count) => (count === 1 ? void process.kill(leader(), 'SIGKILL') : json('windlass')),
    });
    expect(await cliJson(['crawl', site.url, '--render', 'auto'], { env })).toMatchObject({ pages: 1, shells: 0 });
    expect((await cliJson(['search', 'windlass'], { env })).total).toBe(1);
    await waitUntil(() => processes().length === 0, 'the browser to end', 10_000);
  });

  test('ends after kill -9 of the command, though a page loops', async () => {
    const { env, processes } = watchedBrowser('killed');
    const site = await crawler.serve({
      '/': app(`await fetch('/api'); fetch('/looping'); for (;;);`),
      '/api': json(1),
    });
    const crawl = startCli(['crawl', site.url, '--render', 'auto'], { env });
    await waitUntil(() => site.countOf('/looping'), 'the page to loop');
    expect(processes().length).toBeGreaterThan(1);
    await crawl.stop();
    await waitUntil(() => processes().length === 0, 'the browser to end', 20_000);
  });
});
