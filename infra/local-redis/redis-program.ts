import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { RedisAddress } from '../../shared/redis/address.ts';
import { isTooOld } from '../../shared/redis/info.ts';
import { hasApt, libraryEnv, libraryFolders, unpackPackages } from './debian-packages.ts';
import { findOnPath, run } from './programs.ts';
import { cacheFolder } from './user-folders.ts';

/** openSUSE installs it in a folder that only root has on the PATH. */
const SERVER_NAMES = ['redis-server', 'valkey-server', '/usr/sbin/redis-server'];

export interface RedisProgram {
  command: string;
  /** Variables that it needs beside the usual ones. */
  env: NodeJS.ProcessEnv;
}

/** How to run Redis for a folder, and where it will then answer. */
export interface Launch extends RedisProgram {
  args: string[];
  address: RedisAddress;
}

/** A Redis server from the PATH, the cache or the system's package source. Undefined where none of these has one. */
export async function findRedisProgram(announce: (line: string) => void): Promise<RedisProgram | undefined> {
  for (const command of SERVER_NAMES.map(findOnPath)) {
    if (command && (await isUsable({ command, env: {} }))) return { command, env: {} };
  }
  if (process.platform !== 'linux') return undefined;

  const root = join(cacheFolder(), `redis-${process.arch}`);
  const cached = programIn(root);
  const cachedVersion = await versionOf(cached);
  if (cachedVersion) return isTooOld(cachedVersion) ? undefined : cached;
  if (!hasApt()) return undefined;

  announce(`No Redis is installed: unpacking the system's redis-tools package into ${root} (once, without root).`);
  // A copy that no longer runs, as after an upgrade of the system, makes way.
  if (existsSync(root) && !(await versionOf(programIn(root)))) rmSync(root, { recursive: true, force: true });
  await unpackPackages(['redis-tools'], root, (unpacked) => {
    const { command, env } = programIn(unpacked);
    // One binary is both the checker and the server, and goes by the name that it is called by.
    symlinkSync('usr/bin/redis-check-rdb', command);
    return run(command, ['--version'], { env });
  });
  return (await isUsable(programIn(root))) ? programIn(root) : undefined;
}

async function isUsable(program: RedisProgram): Promise<boolean> {
  const version = await versionOf(program);
  return version !== undefined && !isTooOld(version);
}

async function versionOf({ command, env }: RedisProgram): Promise<string | undefined> {
  const output = await run(command, ['--version'], { env }).catch(() => '');
  return /v=([\d.]+)/.exec(output)?.[1];
}

function programIn(root: string): RedisProgram {
  return { command: join(root, 'redis-server'), env: libraryEnv(libraryFolders(root)) };
}
