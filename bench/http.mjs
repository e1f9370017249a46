// Crawls a real site through `crawldex serve`, then prints the rates and latencies of /api/search under wrk.
// Usage: node bench/http.mjs [--site jdk] [--seconds 10] [--connections 8] [--processes 1]
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs, promisify } from 'node:util';
import { linesOf, siteSet } from './relevance-sets.mjs';

const TOKEN = 'benchmark';
const DEFAULTS = { site: 'jdk', seconds: '10', connections: '8', processes: '1' };
const { values } = parseArgs({
  options: Object.fromEntries(
    Object.entries(DEFAULTS).map(([name, value]) => [name, { type: 'string', default: value }]),
  ),
});

const cli = resolve(process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../dist'), 'services/cli/main.js');
const queries = linesOf(join(siteSet(values.site).set, 'load.txt')).map(encodeURIComponent);
const folder = mkdtempSync(join(tmpdir(), 'crawldex-bench-'));
const children = [];
let runs = 0;

async function listening(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, port: server.address().port };
}

/** Gives the address of a server whose last argument is its port. */
async function start(command, args) {
  const { server, port } = await listening();
  await once(server.close(), 'close');
  const child = spawn(command, [...args, port], {
    stdio: 'ignore',
    env: { ...process.env, CRAWLDEX_ADMIN_TOKEN: TOKEN },
  });
  children.push({ child, closed: once(child, 'close') });
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(url).catch(() => false))) {
    if (child.exitCode !== null) throw new Error(`${command} ${args.join(' ')} did not start`);
    await sleep(100);
  }
  return url;
}

async function warmUp(url, parameters) {
  for (const query of queries) await (await fetch(`${url}/api/search?${parameters}&q=${query}`)).arrayBuffer();
}

/** The cache's key is the URL, so a counter in it makes each request a miss. */
async function load(url, parameters, { isCached = false } = {}) {
  const script = join(folder, 'load.lua');
  const unique = isCached ? '' : ` .. "&n=${runs++}-" .. sent`;
  writeFileSync(
    script,
    `local queries, sent = {${queries.map((query) => `"${query}"`)}}, 0
    request = function()
      sent = sent + 1
      return wrk.format("GET", "/api/search?${parameters}&q=" .. queries[sent % #queries + 1]${unique})
    end
    done = function(s, latency)
      local errors = s.errors.status + s.errors.timeout + s.errors.read
      print(string.format("= %.0f/s, median %.2f ms, p99 %.1f ms, %d errors", s.requests * 1e6 / s.duration,
        latency:percentile(50) / 1000, latency:percentile(99) / 1000, errors))
    end`,
  );
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    `-c${values.connections}`,
    `-d${values.seconds}s`,
    '-s',
    script,
    url,
  ]);
  return /^= (.*)/m.exec(stdout)[1];
}

try {
  const site = await start(join(import.meta.dirname, 'tools/serve-site'), [values.site]);
  const url = await start(process.execPath, [
    cli,
    'serve',
    '--data',
    folder,
    '--processes',
    values.processes,
    '--port',
  ]);
  const admin = async (path, body) => {
    const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
    return (await fetch(url + path, { headers, method: body ? 'POST' : 'GET', body: JSON.stringify(body) })).json();
  };
  const crawl = (seed) => admin('/api/crawls', { urls: [seed], concurrency: 16, delay: 0 });

  await crawl(site);
  while ((await admin('/api/status')).pending > 0) await sleep(500);
  console.log(`${(await admin('/api/status')).documents} documents, ${queries.length} queries`);
  await warmUp(url, 'match=any');
  await load(url, 'match=all&snippets=false');
  console.log('all words, no snippets:', await load(url, 'match=all&snippets=false'));
  console.log('any word, no snippets:', await load(url, 'match=any&snippets=false'));
  console.log('all words, snippets:', await load(url, 'match=all'));
  await warmUp(url, 'match=all');
  await load(url, 'match=all', { isCached: true });
  console.log('repeated, snippets:', await load(url, 'match=all', { isCached: true }));

  const answer = Buffer.from(await (await fetch(`${url}/api/search?q=${queries[0]}`)).arrayBuffer());
  const floor = await listening((_request, response) => response.end(answer));
  console.log(
    'node:http sending one fixed answer:',
    await load(`http://127.0.0.1:${floor.port}`, '', { isCached: true }),
  );
  floor.server.close();

  // Under another name, the same site is all new pages.
  await crawl(site.replace('127.0.0.1', 'localhost'));
  const busy = await load(url, 'match=all');
  const note = (await admin('/api/status')).pending > 0 ? '' : ' (the crawl ended first)';
  console.log(`all words, snippets, during a crawl${note}:`, busy);
} finally {
  for (const { child } of children) child.kill();
  await Promise.all(children.map(({ closed }) => closed));
  rmSync(folder, { recursive: true, force: true });
}
