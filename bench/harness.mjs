// What the benchmarks of whole commands share: a real site, a data folder, and a command's time and memory.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';

const DIST = resolve(process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../dist'));
export const CLI = join(DIST, 'services/cli/main.js');
const SERVE_SITE = join(import.meta.dirname, 'tools/serve-site');

const scratch = mkdtempSync(join(tmpdir(), 'crawldex-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const FULL_SPEED = ['--concurrency', '16', '--delay', '0'];
export const { Crawldex } = await import(pathToFileURL(join(DIST, 'services/app/index.js')));

export function newFolder() {
  return mkdtempSync(join(scratch, 'data-'));
}

export function folderOfSite(name) {
  return execFileSync(SERVE_SITE, [name, '--path'], { encoding: 'utf8' }).trim();
}

/** Serves a site on 127.0.0.1 to 127.0.0.32 until this process ends, and gives its port. */
export async function serveSite(name) {
  folderOfSite(name);
  const port = await freePort();
  const server = spawn(SERVE_SITE, [name, String(port)], { stdio: 'ignore' });
  server.unref();
  process.on('exit', () => server.kill());
  await untilServed(port);
  return port;
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

export async function untilServed(port) {
  while (!(await fetch(`http://127.0.0.1:${port}/`, { method: 'HEAD' }).catch(() => false))) await sleep(50);
}

/** Queries a second, as the median of the last five of ten slices. Lucene is timed in the same way. */
export async function rateInSlices(queries, secondsToAsk) {
  const size = Math.floor(queries.length / 10);
  const rates = [];
  for (let at = 0; rates.length < 10; at += size) rates.push(size / (await secondsToAsk(queries.slice(at, at + size))));
  return median(rates.slice(5));
}

/** Runs a command on a data folder. Memory is resident memory, sampled five times a second. */
export async function measure(data, args) {
  const began = performance.now();
  const child = spawn(process.execPath, [CLI, '--json', '--data', data, ...args], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const chunks = [];
  child.stdout.on('data', (chunk) => chunks.push(chunk));
  const peak = { totalMb: 0, workersMb: 0, redisMb: 0 };
  let redis = [];
  const sampler = setInterval(() => {
    if (!redis.length) redis = processesIn(data);
    const [workersMb, redisMb] = [residentMb(child.pid), redis.reduce((sum, pid) => sum + residentMb(pid), 0)];
    const now = { totalMb: workersMb + redisMb, workersMb, redisMb };
    for (const name of Object.keys(peak)) peak[name] = Math.max(peak[name], now[name]);
  }, 200);
  const [code] = await once(child, 'close');
  clearInterval(sampler);
  if (code !== 0) throw new Error(`crawldex ${args.join(' ')} exited with ${code}`);
  const output = Buffer.concat(chunks).toString();
  return { seconds: (performance.now() - began) / 1000, ...peak, result: output.startsWith('{') && JSON.parse(output) };
}

export function median(numbers) {
  return percentile(numbers, 0.5);
}

export function percentile(numbers, share) {
  return numbers.toSorted((a, b) => a - b)[Math.floor(share * numbers.length)];
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

/** The memory of a process and all that it has started. A page that several of them share counts once. */
export function proportionalMbBelow(pid) {
  const read = (name) => orElse('', () => readFileSync(`/proc/${pid}/${name}`, 'utf8'));
  const threads = orElse([], () => readdirSync(`/proc/${pid}/task`));
  const children = threads.flatMap((thread) => read(`task/${thread}/children`).match(/\d+/g) ?? []);
  const own = Math.round(Number(/^Pss:\s*(\d+)/m.exec(read('smaps_rollup'))?.[1] ?? 0) / 1024);
  return children.reduce((sum, child) => sum + proportionalMbBelow(child), own);
}

/** The data folder's Redis works in that folder. */
function processesIn(folder) {
  return readdirSync('/proc').filter(
    (name) => /^\d+$/.test(name) && orElse('', () => readlinkSync(`/proc/${name}/cwd`)).startsWith(folder),
  );
}

function residentMb(pid) {
  const status = orElse('', () => readFileSync(`/proc/${pid}/status`, 'utf8'));
  return Math.round(Number(/VmRSS:\s*(\d+)/.exec(status)?.[1] ?? 0) / 1024);
}

/** A process may end while it is being looked at. */
function orElse(fallback, read) {
  try {
    return read();
  } catch {
    return fallback;
  }
}
