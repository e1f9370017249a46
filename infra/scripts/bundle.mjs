// Node takes about a millisecond to find, read and link each ES module, and a crawl loads hundreds in three threads.
// So the command and the threads that it starts run from a few chunks in dist/bundle/. The library stays as compiled.
import { renameSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { build } from 'rolldown';
import { MAIN, ROOT } from './checkout.mjs';

const FOLDER = join(ROOT, 'dist/bundle');
/** Rolldown rewrites some syntax into calls of these, and has their code itself. No user has the package. */
const HELPERS = '@oxc-project/runtime/';
const OWN_FILE = /new URL\(['"](\.(?![^'"]*assets\/)[^'"]+\.js)['"], import\.meta\.url\)|import\.meta\.(url|dirname)/g;

const quotedPath = (from, to) => JSON.stringify(relative(from, to).replaceAll('\\', '/'));

/** A thread's code joins the bundle. Other files are still found from the place where their module was compiled to. */
const resolveOwnFiles = {
  name: 'resolve-own-files',
  transform(code, file) {
    return code.replace(OWN_FILE, (_, thread, property) => {
      if (thread) {
        const id = resolve(dirname(file), thread);
        return `new URL(import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: 'chunk', id, preserveSignature: 'strict' })})`;
      }
      return property === 'url'
        ? `new URL(${quotedPath(FOLDER, file)}, import.meta.url).href`
        : `(import.meta.dirname + "/" + ${quotedPath(FOLDER, dirname(file))})`;
    });
  },
};

export async function bundleCommand() {
  await build({
    input: MAIN,
    platform: 'node',
    external: (name) => !name.startsWith('.') && !isAbsolute(name) && !name.startsWith(HELPERS),
    plugins: [resolveOwnFiles],
    output: { dir: FOLDER, format: 'esm', comments: false },
  });
  // Tests of crashes hook into single modules, which a bundle does not have.
  renameSync(MAIN, join(dirname(MAIN), 'unbundled-main.js'));
  writeFileSync(MAIN, `#!/usr/bin/env node\nimport ${quotedPath(dirname(MAIN), join(FOLDER, 'main.js'))};\n`);
}
