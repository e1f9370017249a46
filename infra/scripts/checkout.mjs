// Brings a checkout to the point where it runs. It imports nothing from node_modules, which may not exist yet.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = join(dirname(fileURLToPath(import.meta.url)), '../..');
export const MAIN = join(ROOT, 'dist/services/cli/main.js');
export const BUILD_STAMP = join(ROOT, 'node_modules/.cache/crawldex-build');

/** Installs and builds, each only if needed. Exits if either fails. */
export function prepareCheckout() {
  const { engines, dependencies, devDependencies } = readJson('package.json');
  const oldest = engines.node.replace('>=', '');
  if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
    fail(`crawldex needs Node ${oldest} or later, and this is ${process.versions.node}`);
  }
  if (!isInstalled(Object.keys({ ...dependencies, ...devDependencies }))) {
    // `npm ci` would first delete node_modules, under the feet of anything that runs from it.
    const verb = existsSync(join(ROOT, 'node_modules')) ? ['install', '--no-save'] : ['ci'];
    const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    step('Installing dependencies', 'npm', [...verb, ...flags], { shell: process.platform === 'win32' });
  }
  if (!existsSync(MAIN) || !existsSync(BUILD_STAMP) || readFileSync(BUILD_STAMP, 'utf8') !== sourceHash()) {
    step('Building', process.execPath, ['infra/scripts/build.mjs']);
  }
}

/** The files under the source folders of `root`, as paths from it with forward slashes. */
export function sourceFiles(root = ROOT) {
  const walk = (folder) =>
    readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      return entry.isDirectory() ? walk(path) : entry.isFile() ? [path] : [];
    });
  return ['infra', 'services', 'shared'].filter((folder) => existsSync(join(root, folder))).flatMap(walk);
}

export function sourceHash() {
  const hash = createHash('sha256');
  for (const file of ['package-lock.json', 'tsconfig.json', ...sourceFiles().sort()]) {
    if (existsSync(join(ROOT, file))) hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  }
  return hash.digest('hex');
}

function isInstalled(names) {
  const locked = readJson('package-lock.json').packages;
  // npm writes its own list last, so an install that was cut short has none.
  return (
    existsSync(join(ROOT, 'node_modules/.package-lock.json')) &&
    names.every((name) => {
      const installed = readJson(`node_modules/${name}/package.json`);
      return installed && installed.version === locked[`node_modules/${name}`]?.version;
    })
  );
}

function readJson(file) {
  return existsSync(join(ROOT, file)) ? JSON.parse(readFileSync(join(ROOT, file), 'utf8')) : undefined;
}

function step(title, command, args, options) {
  console.error(`${title}…`);
  const { status, signal, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) fail(`${title} failed: ${error?.message ?? signal ?? 'see the lines above'}`);
}

function fail(line) {
  console.error(line);
  process.exit(1);
}
