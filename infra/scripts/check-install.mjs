// Installs crawldex outside the checkout, from `npm pack` and from its git URL, and crawls and searches with each.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ROOT } from './checkout.mjs';

const PAGES = {
  '/': '<title>Harbour</title><p>Welcome to the harbour. <a href="tides">When to sail</a>',
  '/tides': '<title>Tides</title><p>Printed almanacs are sold at the lighthouse.',
};

const PROGRAM = `import { Crawldex, type Hit, reportSearchLog } from 'crawldex';
const index = await Crawldex.open();
await index.add([{ id: 'oar', text: 'An ash oar', price: 4 }]);
export const hits: Hit[] = (await index.search('oar')).hits;
await reportSearchLog(index);
`;

const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(REDIS|S3|CRAWLDEX)_/.test(name)));
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, timeout: 900_000 })).stdout;

const site = createServer(({ url }, response) => {
  response.writeHead(url in PAGES ? 200 : 404, { 'content-type': 'text/html' }).end(PAGES[url]);
}).listen(0, '127.0.0.1');
await once(site, 'listening');
const seed = `http://127.0.0.1:${site.address().port}/`;
const work = mkdtempSync(join(tmpdir(), 'crawldex-install-'));

try {
  await run(ROOT, 'npm', 'pack', '--pack-destination', work);
  await check('packed', join(work, readdirSync(work)[0]));
  await checkTypes(join(work, 'packed'));
  await check('git', `git+${pathToFileURL(ROOT)}`);
} finally {
  site.close();
  rmSync(work, { recursive: true, force: true });
}

/** With the checks of libraries on, as they are by default. */
async function checkTypes(folder) {
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '@types/node@20');
  writeFileSync(join(folder, 'program.mts'), PROGRAM);
  const flags = '--noEmit --strict --module nodenext --target es2022 --types node'.split(' ');
  await run(folder, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'program.mts');
  console.log('The packed types compile.');
}

async function check(name, source) {
  const folder = join(work, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', source);

  const crawldex = join(folder, 'node_modules/.bin/crawldex');
  await run(folder, crawldex, 'crawl', seed);
  const { hits } = JSON.parse(await run(folder, crawldex, 'search', 'almanac', '--json'));
  assert.deepEqual(
    hits.map((hit) => hit.url),
    [`${seed}tides`],
  );
  await run(folder, process.execPath, '--input-type=module', '--eval', 'await import(process.argv[1])', 'crawldex');
  console.log(`The ${name} install crawls and searches.`);
}
