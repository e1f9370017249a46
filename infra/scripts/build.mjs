// Compiles the source into dist/, copies the browser assets and the PDF character maps beside it, and bundles the command.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bundleCommand } from './bundle.mjs';
import { BUILD_STAMP, MAIN, ROOT, sourceHash } from './checkout.mjs';

process.chdir(ROOT);
const hash = sourceHash();
for (const path of [BUILD_STAMP, 'dist']) rmSync(path, { recursive: true, force: true });
const { status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
for (const service of readdirSync('services')) {
  const assets = join('services', service, 'assets');
  if (existsSync(assets)) cpSync(assets, join('dist', assets), { recursive: true });
}
const cMaps = new URL('cmaps', import.meta.resolve('pdfjs-dist/package.json'));
cpSync(cMaps, 'dist/services/cleaner/read/cmaps', { recursive: true });
if (status !== 0) process.exit(status ?? 1);
await bundleCommand();
chmodSync(MAIN, 0o755);
mkdirSync(dirname(BUILD_STAMP), { recursive: true });
writeFileSync(BUILD_STAMP, hash);
