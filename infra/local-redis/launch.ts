import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../shared/errors/errors.ts';
import type { RedisAddress } from '../../shared/redis/address.ts';
import { containerLaunch } from './container.ts';
import { NoRedisError } from './install-command.ts';
import { asFlags, dockerAnswers, lastLine } from './programs.ts';
import type { RedisFolder } from './redis-folder.ts';
import { findRedisProgram, type Launch, type RedisProgram } from './redis-program.ts';
import { REDIS_SETTINGS } from './settings.ts';

const LOG = 'redis.log';
// Loading is mostly page faults, and huge pages make it about three times faster. The second name is for the
// allocator that Redis bundles.
const HUGE_PAGES = { MALLOC_CONF: 'thp:always', JE_MALLOC_CONF: 'thp:always' };

export function socketAddress(folder: RedisFolder): { socket: string } {
  return { socket: join(folder.sockets, 'redis.sock') };
}

/** `keep` is the address that running commands hold, if Redis is being started again. */
export async function planLaunch(
  folder: RedisFolder,
  announce: (line: string) => void,
  keep?: RedisAddress,
): Promise<Launch> {
  if (keep && 'url' in keep) return containerLaunch(folder, announce, keep.url);
  let problem: string | undefined;
  const program = await findRedisProgram(announce).catch((error) => {
    problem = messageOf(error);
  });
  if (program) return processLaunch(program, folder);
  if (await dockerAnswers()) return containerLaunch(folder, announce);
  throw new NoRedisError(problem);
}

function processLaunch(program: RedisProgram, folder: RedisFolder): Launch {
  const address = socketAddress(folder);
  const settings = {
    ...REDIS_SETTINGS,
    port: '0',
    unixsocket: address.socket,
    unixsocketperm: '600',
    'disable-thp': 'no',
  };
  return { command: program.command, env: { ...HUGE_PAGES, ...program.env }, args: asFlags(settings), address };
}

/** Starts Redis in a session of its own, out of reach of Ctrl-C. The promise gives the reason once it has ended. */
export function spawnRedis({ command, args, env }: Launch, folder: RedisFolder): Promise<string> {
  const log = openSync(join(folder.path, LOG), 'w', 0o600);
  try {
    const child = spawn(command, args, {
      cwd: folder.path,
      // Redis does not start under a locale that the system lacks.
      env: { ...process.env, LC_ALL: 'C', ...env },
      stdio: ['ignore', log, log],
      detached: true,
      windowsHide: true,
    });
    child.unref();
    return new Promise((resolve) => {
      child.once('error', (error) => resolve(messageOf(error)));
      child.once('exit', (code, signal) => resolve(signal ? `ended by ${signal}` : reasonInLog(folder, code)));
    });
  } finally {
    closeSync(log);
  }
}

function reasonInLog(folder: RedisFolder, code: number | null): string {
  const file = join(folder.path, LOG);
  let log = '';
  try {
    log = readFileSync(file, 'utf8');
  } catch {}
  if (/Can't handle RDB format version/.test(log)) {
    return `its data was written by another version of Redis. Use that one, or ${howToRebuild(folder)}`;
  }
  if (/Bad file format|Error reading the RDB|Internal error in RDB|Invalid AOF manifest|doesn't exist/.test(log)) {
    return `its data is damaged (see ${file}). To rebuild it, ${howToRebuild(folder)}`;
  }
  return `${lastLine(log).replace(/^\d+:\w .*? [#*] /, '') || `exit code ${code}`} (see ${file})`;
}

function howToRebuild(folder: RedisFolder): string {
  return `move ${folder.path} away and run "crawldex reindex"`;
}
