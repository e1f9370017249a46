import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { delimiter, resolve } from 'node:path';
import { CrawldexError } from '../../shared/errors/errors.ts';
import { isProgram } from '../../shared/runtime/is-program.ts';

const DOCKER_ANSWER_MS = 5000;

export function findOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, name)).find(isProgram);
}

/** Gives a program's standard output. If it fails, the error quotes the last line that it wrote. */
export function run(
  command: string,
  args: string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv; input?: string; timeoutMs?: number } = {},
): Promise<string> {
  const env = { ...process.env, LC_ALL: 'C', ...options.env };
  return new Promise((succeed, fail) => {
    const settings = { cwd: options.cwd, env, timeout: options.timeoutMs, maxBuffer: 2 ** 26 };
    const child = execFile(command, args, settings, (error, stdout, stderr) => {
      if (!error) return succeed(stdout);
      const cause = error.killed ? 'it took too long' : lastLine(stderr) || lastLine(stdout) || lastLine(error.message);
      fail(new CrawldexError(`${command} failed: ${cause}`));
    });
    // A program may end without reading its input; its exit code tells the outcome.
    child.stdin?.on('error', () => {}).end(options.input);
  });
}

export function asFlags(settings: Record<string, string>): string[] {
  return Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
}

export function lastLine(text: string): string {
  return text.trim().split('\n').at(-1) ?? '';
}

export function dockerAnswers(): Promise<boolean> {
  return run('docker', ['info'], { timeoutMs: DOCKER_ANSWER_MS }).then(
    () => true,
    () => false,
  );
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
