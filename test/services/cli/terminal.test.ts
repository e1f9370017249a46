import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findOnPath } from '../../../infra/local-redis/programs.ts';
import { findRedisProgram } from '../../../infra/local-redis/redis-program.ts';
import { cleanEnv, cliJson, runCli, tempFolder } from '../../support/crawldex.ts';
import { CLI } from '../../support/dist.ts';
import { lacksRedisProgram } from '../../support/redis.ts';
import { html, links, startSite } from '../../support/site.ts';

const folder = tempFolder();
const TITLE = 'Tide tables for the harbour and for the whole of the northern coast';
const site = await startSite({
  '/': html(
    `<p>${'Printed tide tables are sold at the lighthouse on every working day. '.repeat(3)}</p>${links('/logo.png')}`,
    `<title>${TITLE}</title>`,
  ),
});
afterAll(() => site.stop().then(folder.remove));

const newFolder = () => fs.mkdtempSync(join(folder.path, 'folder-'));
/** The one of util-linux, which gives a command a terminal. */
const script = process.platform === 'linux' ? findOnPath('script') : undefined;

/** Runs the command on a terminal of 40 columns, and types the answer when it is asked for one. */
async function onTerminal(args: string, env: NodeJS.ProcessEnv, answer = '') {
  const line = `${findOnPath('stty')} cols 40; exec "${process.execPath}" "${CLI}" ${args}`;
  const child = spawn(script, ['-qec', line, '/dev/null'], {
    env: cleanEnv({ SHELL: '/bin/sh', NO_COLOR: '1', ...env }),
  });
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += String(chunk).replaceAll('\r', '');
    if (output.endsWith('[y/N] ')) child.stdin.write(answer);
  });
  const [code] = await once(child, 'close');
  return { code, output };
}

test.each([['search', 'tide'], ['status'], ['why', 'example.org'], ['export'], ['crawls'], ['reindex']])(
  '%s names a mistyped data folder, and makes nothing',
  async (...args) => {
    const cwd = newFolder();
    const result = await runCli([...args, '--data', 'dta'], { cwd });
    expect(result).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/There is no data folder .*dta:/),
    });
    expect(fs.readdirSync(cwd)).toEqual([]);
  },
);

test('a folder of other files is not taken for a data folder', async () => {
  const cwd = newFolder();
  fs.writeFileSync(join(cwd, 'notes.txt'), '');
  expect((await runCli(['status', '--data', '.'], { cwd })).stderr).toContain('is not a data folder');
  expect(fs.readdirSync(cwd)).toEqual(['notes.txt']);
});

describe.skipIf(await lacksRedisProgram())('after a crawl', () => {
  const env = { CRAWLDEX_DATA: join(folder.path, 'data') };
  beforeAll(() => cliJson(['crawl', site.url, '--render', 'never'], { env }));

  test('why and term read standard input', async () => {
    expect(await cliJson(['why', '-'], { env, input: `\ufeff${site.url}\r\n` })).toMatchObject({ fate: 'indexed' });
    expect(await cliJson(['term', '-'], { env, input: 'tides\n' })).toMatchObject({ word: 'tides', df: 1 });
    expect((await runCli(['why', '-'], { env, input: 'a\nb\n' })).stderr).toContain(
      'one URL, and it has several lines',
    );
  });

  test('urls lists what a count stands for', async () => {
    const { stdout } = await runCli(['urls', '--crawl', site.url, '--fate', 'not-a-page'], { env });
    expect(stdout).toBe(`${site.url}logo.png  media, an archive or another file that is not a page\n`);
  });

  test.skipIf(!script)('titles and snippets wrap at word ends, and keep their indent', async () => {
    const { output } = await onTerminal('search lighthouse', env);
    const [first, ...others] = output.slice(output.indexOf('1. ')).trimEnd().split('\n');
    expect(first).toBe('1. Tide tables for the harbour and for');
    expect(others.filter((line) => !/^ {3}\S.{0,36}$/.test(line))).toEqual([]);
    const { hits } = await cliJson(['search', 'lighthouse'], { env });
    expect(others.map((line) => line.trim()).join(' ')).toContain(`${site.url} ${hits[0].snippet}`);
  });
});

describe.skipIf(!script || (await lacksRedisProgram()))('with no Redis', () => {
  /** A system whose only programs are stand-ins. Its package manager notes its arguments, and installs the real Redis. */
  async function system(manager: string, { works = true } = {}) {
    const [PATH, redis] = [newFolder(), await findRedisProgram(console.warn)];
    const install = works ? `${findOnPath('ln')} -s "${redis.command}" "${PATH}/valkey-server"` : 'exit 1';
    for (const [name, body] of Object.entries({
      sudo: 'exec "$@"',
      [manager]: `echo "$@" >"${PATH}/asked"; ${install}`,
    })) {
      fs.writeFileSync(join(PATH, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
    }
    const asked = () => (fs.existsSync(join(PATH, 'asked')) ? fs.readFileSync(join(PATH, 'asked'), 'utf8') : undefined);
    return { env: { ...redis.env, PATH, XDG_CACHE_HOME: PATH, CRAWLDEX_DATA: join(PATH, 'data') }, asked };
  }
  const crawl = `crawl ${site.url} --render never`;

  test('a yes installs it, and the crawl goes on', async () => {
    const { env, asked } = await system('dnf');
    const output = expect.stringMatching(/dnf install -y valkey\n\nRun it now\? [\s\S]*Crawled 1 page/);
    expect(await onTerminal(crawl, env, 'y\n')).toEqual({ code: 0, output });
    expect(asked()).toBe('install -y valkey\n');
  });

  test.each([
    ['Enter', '\n'],
    ['Ctrl-C', '\x03'],
    ['Ctrl-D', '\x04'],
  ])('%s installs nothing', async (_, key) => {
    const { env, asked } = await system('apk');
    expect(await onTerminal(crawl, env, key)).toEqual({ code: 1, output: expect.stringContaining('is not installed') });
    expect(asked()).toBeUndefined();
  });

  test('an install that fails ends the command', async () => {
    const { env } = await system('pacman', { works: false });
    expect(await onTerminal(crawl, env, 'yes\n')).toEqual({ code: 1, output: expect.stringContaining('above failed') });
  });

  test("a script is asked nothing, and is told of Redis's own packages where apt's are too old", async () => {
    const { env, asked } = await system('apt-get');
    const unpacked = join(env.PATH, 'crawldex', `redis-${process.arch}`);
    fs.mkdirSync(unpacked, { recursive: true });
    fs.writeFileSync(join(unpacked, 'redis-server'), '#!/bin/sh\necho Redis server v=6.0.16\n', { mode: 0o755 });
    const { code, stderr } = await runCli(crawl.split(' '), { env, input: 'y\n' });
    expect({ code, asked: asked() }).toEqual({ code: 1, asked: undefined });
    expect(stderr).toMatch(/Found no Redis 6.2 or later: run ".*sources\.list\.d.*install -y redis-server"/);
  });
});
