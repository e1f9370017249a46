// ONNX Runtime is no dependency: it is 294 MB, and its install script fetches CUDA files and fails offline.
import { exec } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readdir, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { CrawldexError, messageOf } from '../errors/errors.ts';
import { fillFolder } from './fill-folder.ts';
import type { ModelHost } from './model.ts';

const [PACKAGE, VERSION] = ['onnxruntime-node', '1.31.1'];
const INSTALL = `npm install --ignore-scripts ${PACKAGE}@${VERSION}`;
const INSTALL_MS = 900_000;

/** The path to load ONNX Runtime from: the one installed beside crawldex, or else one that is installed in the cache. */
export async function ensureRuntime({ cacheFolder, log }: ModelHost): Promise<string> {
  try {
    return createRequire(import.meta.url).resolve(PACKAGE);
  } catch {
    const folder = join(cacheFolder(), `${PACKAGE}-${VERSION}-${process.platform}-${process.arch}`);
    await fillFolder(folder, async (draft) => {
      log.info(`Installing ONNX Runtime ${VERSION} with npm, once, in ${folder}`);
      await install(draft, folder);
      await keepOwnPlatform(join(draft, 'node_modules', PACKAGE, 'bin', 'napi-v6'));
    });
    return join(folder, 'node_modules', PACKAGE);
  }
}

async function install(draft: string, folder: string): Promise<void> {
  await writeFile(join(draft, 'package.json'), '{ "private": true }');
  const flags = '--prefix . --global=false --no-audit --no-fund --fetch-retries=1 --loglevel=error';
  await promisify(exec)(`${INSTALL} ${flags}`, { cwd: draft, timeout: INSTALL_MS }).catch((error) => {
    const [reason] = (String(error.stderr).trim() || messageOf(error)).split('\n');
    throw new CrawldexError(
      `Search by meaning needs ONNX Runtime, and npm could not install it (${reason}). Where npm works, run this, and copy the folder if that is another machine: ${INSTALL} --prefix "${folder}"`,
    );
  });
}

/** The package has the libraries of every platform, of which one is a sixth. */
async function keepOwnPlatform(binaries: string): Promise<void> {
  const own = join(binaries, process.platform, process.arch);
  if (!existsSync(own)) {
    throw new CrawldexError(
      `ONNX Runtime has no build for ${process.platform} on ${process.arch}: name an endpoint, such as Ollama's, with --semantic-url`,
    );
  }
  for (const kept of [own, dirname(own)]) {
    const others = (await readdir(dirname(kept)))
      .map((name) => join(dirname(kept), name))
      .filter((path) => path !== kept);
    for (const path of others) await rm(path, { recursive: true });
  }
}
