import { createHash } from 'node:crypto';
import { chmodSync, realpathSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CrawldexError, codeOf, messageOf } from '../../shared/errors/errors.ts';
import { FolderUser } from './folder-user.ts';
import { ensureWritable, privateFolderIn } from './user-folders.ts';

/** A socket's path holds 103 bytes on macOS, and the longest name in the folder takes 18. */
const MAX_SOCKET_FOLDER_BYTES = 85;
const NO_SOCKETS_HERE = new Set(['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EINVAL', 'EIO']);

export interface RedisFolder {
  /** Where Redis keeps its files. */
  path: string;
  /** Stands for `path` in names outside it. */
  id: string;
  /** A short path for sockets: as a rule `path` itself, or a link to it. */
  sockets: string;
}

/** Makes the Redis folder of a data folder, and joins the commands that use it. */
export async function enterRedisFolder(dataFolder: string): Promise<{ folder: RedisFolder; user: FolderUser }> {
  const data = ensureWritable(resolve(dataFolder), 'the data folder');
  const path = realpathSync(ensureWritable(join(data, 'redis'), 'the folder'));
  const id = createHash('sha256').update(path).digest('hex').slice(0, 20);
  const enter = async (sockets: string) => ({ folder: { path, id, sockets }, user: await FolderUser.enter(sockets) });
  try {
    closeToOthers(path);
    return await enter(shortPathTo(path, id)).catch((error) => {
      // Shared folders of virtual machines and FAT disks hold no sockets.
      if (!NO_SOCKETS_HERE.has(codeOf(error) ?? '')) throw error;
      return enter(ensureWritable(join(privateFolderIn('/tmp'), `${id}-sockets`), 'the temporary folder'));
    });
  } catch (error) {
    if (error instanceof CrawldexError) throw error;
    throw new CrawldexError(`Cannot write to the data folder ${data} (${codeOf(error) ?? messageOf(error)})`);
  }
}

/** A folder that was copied or unpacked may have lost its mode. Some file systems have no modes to set. */
function closeToOthers(path: string): void {
  try {
    chmodSync(path, 0o700);
  } catch {}
}

/** The link is in /tmp and not in TMPDIR, which may itself be long. */
export function shortPathTo(path: string, id: string): string {
  if (Buffer.byteLength(path) <= MAX_SOCKET_FOLDER_BYTES || process.platform === 'win32') return path;
  const link = join(privateFolderIn('/tmp'), id);
  try {
    symlinkSync(path, link);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  return link;
}
