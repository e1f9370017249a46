// What the benchmarks on generated files share: seeded numbers, writing the file, and measuring one command on it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const dist = resolve(process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../dist'));
export const folder = mkdtempSync(join(tmpdir(), 'crawldex-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

let state = 1;
/** From 0 up to 1. */
export function random() {
  state = (state + 0x9e3779b9) | 0;
  const once = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return ((twice ^ (twice >>> 15)) >>> 0) / 2 ** 32;
}

export function writeLines(name, count, lineAt) {
  const path = join(folder, name);
  const file = openSync(path, 'w');
  for (let at = 0; at < count; ) {
    let text = '';
    for (const end = Math.min(count, at + 20_000); at < end; at++) text += `${lineAt(at)}\n`;
    writeFileSync(file, text);
  }
  closeSync(file);
  return path;
}

/** Runs crawldex, gives its output to `read`, and describes the time and peak memory of its process with all threads. */
export async function measure(args, read) {
  const [hook, usage] = [join(folder, 'hook.cjs'), join(folder, 'usage.json')];
  const save = `require('fs').writeFileSync(${JSON.stringify(usage)}, JSON.stringify(process.resourceUsage()))`;
  writeFileSync(hook, `if (require('worker_threads').isMainThread) process.on('exit', () => ${save});`);
  const start = performance.now();
  const child = spawn(process.execPath, ['--require', hook, join(dist, 'services/cli/main.js'), ...args], {
    env: { ...process.env, CRAWLDEX_DATA: join(folder, 'data') },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [[code]] = await Promise.all([once(child, 'close'), read(child.stdout)]);
  if (code !== 0) throw new Error(`crawldex ended with ${code}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(readFileSync(usage, 'utf8'));
  const seconds = [(performance.now() - start) / 1000, (userCPUTime + systemCPUTime) / 1e6].map((s) => s.toFixed(1));
  return `${seconds[0]} s, ${seconds[1]} s of CPU, ${Math.round(maxRSS / 1024)} MB`;
}
