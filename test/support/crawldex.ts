import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CLI, DIST } from './dist.ts';

/** The library as it is built, since its threads load compiled files. */
export const library: typeof import('../../services/app/index.ts') = await import(
  pathToFileURL(join(DIST, 'services/app/index.js')).href
);

export const QUIET = { info() {}, warn() {} };

/** None of the developer's own stores, settings or proxies may reach a test. */
export function cleanEnv(env: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(?:CRAWLDEX|REDIS|S3|AWS)_|_proxy$/i.test(name));
  return { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: 'true', ...env };
}

export function tempFolder() {
  const path = mkdtempSync(join(tmpdir(), 'crawldex-test-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

export interface CliOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  input?: string | Uint8Array;
  /** What node gets before the command's own arguments. */
  nodeArgs?: string[];
}

export type RunningCli = ReturnType<typeof startCli>;

export function startCli(args: string[], { env, cwd, input, nodeArgs = [CLI] }: CliOptions = {}) {
  const child = spawn(process.execPath, [...nodeArgs, ...args], { cwd, env: cleanEnv(env) });
  const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  child.stdout.on('data', (chunk) => chunks.stdout.push(chunk));
  child.stderr.on('data', (chunk) => chunks.stderr.push(chunk));
  child.stdin.on('error', () => {}).end(input);
  const stderr = () => Buffer.concat(chunks.stderr).toString();
  const ended = once(child, 'close').then(([code, signal]) => {
    const bytes = Buffer.concat(chunks.stdout);
    return { code, signal, bytes, stdout: bytes.toString(), stderr: stderr() };
  });
  return {
    ended,
    stderr,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    signal: (signal: NodeJS.Signals) => void child.kill(signal),
    stop(signal: NodeJS.Signals = 'SIGKILL') {
      child.kill(signal);
      return ended;
    },
  };
}

export function runCli(args: string[], options?: CliOptions) {
  return startCli(args, options).ended;
}

/** The JSON of a command that must succeed. */
export async function cliJson(args: string[], options?: CliOptions) {
  const { code, stdout, stderr } = await runCli(['--json', ...args], options);
  if (code !== 0) throw new Error(`crawldex ${args.join(' ')} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}
