import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RedisAddress } from '../../shared/redis/address.ts';
import { asFlags, freePort, run } from './programs.ts';
import type { RedisFolder } from './redis-folder.ts';
import type { Launch } from './redis-program.ts';
import { REDIS_SETTINGS } from './settings.ts';

export const REDIS_IMAGE = process.env.REDIS_IMAGE || 'redis:7.4-alpine';

const CONFIG = 'container.conf';

/** Where this folder's container last answered. A copy of the folder has another id, and so does not find it. */
export function containerAddress(folder: RedisFolder): RedisAddress | undefined {
  try {
    const [, id, url] = readFileSync(join(folder.path, CONFIG), 'utf8').split(/\s/, 3);
    return id === folder.id ? { url, cluster: false } : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Sockets do not cross from Docker Desktop's virtual machine, so a container listens on loopback, behind a password
 * that only the folder's owner can read.
 */
export async function containerLaunch(
  folder: RedisFolder,
  announce: (line: string) => void,
  keptUrl?: string,
): Promise<Launch> {
  const url = keptUrl ?? `redis://:${randomBytes(24).toString('hex')}@127.0.0.1:${await freePort()}`;
  const { password, port } = new URL(url);
  const lines = Object.entries({ ...REDIS_SETTINGS, requirepass: password }).map(([name, to]) => `${name} "${to}"\n`);
  writeFileSync(join(folder.path, CONFIG), `# ${folder.id} ${url}\n${lines.join('')}`, { mode: 0o600 });

  await run('docker', ['image', 'inspect', REDIS_IMAGE]).catch(() => {
    announce(`No Redis is installed: pulling the Docker image ${REDIS_IMAGE} (once).`);
    return run('docker', ['pull', '--quiet', REDIS_IMAGE]);
  });
  const name = `crawldex-${folder.id}`;
  await run('docker', ['rm', '--force', name]).catch(() => {});
  // Under a rootless engine, root in the container is the user outside it.
  const isRootless = /rootless/.test(await run('docker', ['info']));
  const user = process.getuid && !isRootless ? `${process.getuid()}:${process.getgid?.()}` : '0:0';
  const mount = `type=bind,"source=${folder.path.replaceAll('"', '""')}",target=/data`;
  const options = {
    name,
    user,
    mount,
    publish: `127.0.0.1:${port}:6379`,
    workdir: '/data',
    entrypoint: 'redis-server',
  };
  const args = ['run', '--rm', ...asFlags(options), REDIS_IMAGE, CONFIG];
  return { command: 'docker', env: {}, args, address: { url, cluster: false } };
}
