// Runs the `console` blocks of docs/tutorial.md as they stand there. check-install.mjs covers the installation.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { findChromium, launchBrowser } from '../support/browser.ts';
import { cleanEnv, tempFolder } from '../support/crawldex.ts';
import { CLI } from '../support/dist.ts';
import { freePort, startProcess, type TestProcess, waitUntil } from '../support/processes.ts';

const ROOT = resolve(import.meta.dirname, '../..');
const SERVER = /^(?:node serve\.mjs|crawldex serve) /;

const chromium = findChromium();
const home = tempFolder();
const [sitePort, searchPort] = [await freePort(), await freePort()];
const servers: TestProcess[] = [];

afterAll(async () => {
  for (const server of servers.filter((server) => server.isRunning())) await server.signal('SIGTERM');
  await Promise.all(servers.map((server) => server.ended));
  home.remove();
});

function readSteps(): { command: string; output: string }[] {
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8').replace(/\b(?:8000|7700)\b/g, (port) =>
    String(port === '8000' ? sitePort : searchPort),
  );
  const session = Array.from(page.matchAll(/^```console\n(.*?)^```$/gms), ([, block]) => block).join('');
  return session
    .split(/^\$ /m)
    .slice(1)
    .map((step) => {
      const [command, ...lines] = step.split('\n');
      return { command, output: lines.join('\n') };
    });
}

/** Masks what the page says will differ: times, scores and the token. */
function masked(output: string): string {
  return output
    .replace(/ in [\d.]+ s\./g, ' in TIME.')
    .replace(/ \([\d.]+\)$/gm, ' (SCORE)')
    .replace(/\b[\da-f]{40}\b/g, 'TOKEN');
}

test('every command of the tutorial prints what the page shows', { timeout: 300_000 }, async () => {
  const bin = join(home.path, 'bin');
  mkdirSync(bin);
  symlinkSync(CLI, join(bin, 'crawldex'));
  const env = cleanEnv({
    HOME: home.path,
    PATH: `${bin}${delimiter}${process.env.PATH}`,
    // A Redis that has been unpacked for the other tests serves this one too.
    XDG_CACHE_HOME: process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'),
  });
  const steps = readSteps();
  expect(steps.filter(({ command }) => SERVER.test(command))).toHaveLength(2);

  let cwd = ROOT;
  const run = async (command: string) => (await promisify(execFile)('sh', ['-c', command], { cwd, env })).stdout;
  for (const { command, output } of steps) {
    if (command.startsWith('cd ')) cwd = (await run(`${command} && pwd`)).trim();
    else if (SERVER.test(command)) {
      const server = startProcess('sh', ['-c', `exec ${command}`], { cwd, env });
      servers.push(server);
      const printed = () => masked(server.output());
      await waitUntil(() => printed().includes(masked(output)) || !server.isRunning(), command).catch(() => {});
      expect(printed(), command).toContain(masked(output));
    } else expect(masked(await run(command)), command).toBe(masked(output));
  }
});

test.skipIf(!chromium)('the search box that the tutorial has added finds the new page', async () => {
  const browser = await launchBrowser(chromium);
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${sitePort}/`);
    await page.getByRole('button', { name: /search/i }).click();
    await page.getByRole('combobox').fill('race');
    await page
      .getByRole('option', { name: /Regatta/ })
      .first()
      .click();
    await page.waitForURL('**/regatta.html');
    expect(await page.title()).toBe('Regatta');
  } finally {
    await browser.close();
  }
});
