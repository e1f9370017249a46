// What programs and scripts may rely on. A line that changes or goes in one of these snapshots is a break.
import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Command } from 'commander';
import { expect, onTestFinished, test } from 'vitest';
import { createProgram } from '../../../services/cli/program.ts';
import { cleanEnv, library, QUIET, tempFolder } from '../../support/crawldex.ts';
import { DIST } from '../../support/dist.ts';
import { html, startSite } from '../../support/site.ts';

const ROOT = join(import.meta.dirname, '../../..');

test('the library', async () => {
  const declared = readFileSync(join(DIST, 'services/app/crawldex.d.ts'), 'utf8').replace(
    /^(?:import .*|\s*\/\*\*.*)\n/gm,
    '',
  );
  await expect(`${Object.keys(library).sort().join('\n')}\n\n${declared}`).toMatchFileSnapshot(
    'public-api/library.txt',
  );
});

test('the commands', async () => {
  const linesOf = (command: Command, parents: string): string[] => {
    const name = `${parents}${command.name()} `;
    const words = command.registeredArguments.map((argument) => argument.name());
    const flags = command.options.map(({ flags, argChoices }) => `  ${flags} ${argChoices?.join('|') ?? ''}`.trimEnd());
    return [(name + words.join(' ')).trimEnd(), ...flags, ...command.commands.flatMap((inner) => linesOf(inner, name))];
  };
  await expect(`${linesOf(createProgram(), '').join('\n')}\n`).toMatchFileSnapshot('public-api/commands.txt');
});

test('the routes', async () => {
  const folder = tempFolder();
  const crawldex = await library.Crawldex.open({ data: folder.path, log: QUIET });
  onTestFinished(() => crawldex.close().then(folder.remove));
  const server = await crawldex.serve({ port: 0 });
  const { paths } = await (await fetch(`${server.url}/openapi.json`)).json();
  await server.close();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { parameters = [] }]) =>
      [method, path, ...parameters.map(({ name }) => name)].join(' '),
    ),
  );
  await expect(`${routes.sort().join('\n')}\n`).toMatchFileSnapshot('public-api/routes.txt');
});

test("the README's program passes the type checker, runs, and ends by itself", async () => {
  const [folder, site] = [
    tempFolder(),
    await startSite({ '/docs/': html('<p>Tide tables</p>', '<title>Tides</title>') }),
  ];
  onTestFinished(() => site.stop().then(folder.remove));
  const program = /```js\n([\s\S]*?)```/.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))[1];
  mkdirSync(join(folder.path, 'node_modules'));
  symlinkSync(join(DIST, '..'), join(folder.path, 'node_modules/crawldex'));
  for (const name of ['main.mjs', 'main.mts'])
    writeFileSync(join(folder.path, name), program.replace('https://example.org', site.origin));
  const tsc = [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--noEmit',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'main.mts',
  ];
  expect(spawnSync(process.execPath, tsc, { cwd: folder.path, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
  const { stdout } = await promisify(execFile)(process.execPath, ['main.mjs'], { cwd: folder.path, env: cleanEnv() });
  expect(stdout).toContain(`Tides ${site.origin}/docs/`);
});
