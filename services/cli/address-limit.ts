import { readFileSync } from 'node:fs';

const FLAG = '--disable-wasm-trap-handler';

/**
 * V8 reserves 10 GB of addresses for each WebAssembly module, which fails under `ulimit -v`. Only a flag at the start
 * turns that off, so under such a limit the command runs again with it. Gives that run's exit code, if there was one.
 */
export async function rerunIfAddressesAreLimited(): Promise<number | undefined> {
  if (!hasAddressLimit() || [...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((flags) => flags.includes(FLAG)))
    return undefined;
  const [{ spawn }, { constants }] = await Promise.all([import('node:child_process'), import('node:os')]);
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], { stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  return new Promise((resolve, reject) => {
    child
      .on('error', reject)
      .on('exit', (code, signal) => resolve(code ?? 128 + constants.signals[signal ?? 'SIGKILL']));
  });
}

function hasAddressLimit(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}
