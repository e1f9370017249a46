import type { Dirent } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { reasonOfFileError } from '../../shared/text-files/open-file.ts';
import type { Problem } from '../../shared/text-files/problem.ts';
import { withoutGzipSuffix } from './file-types.ts';

/** Office keeps a hidden file named `~$…` beside each file that is open. */
const HIDDEN = /^(?:\.|~\$)/;
const TOOL_FOLDERS = new Set(['node_modules', '__MACOSX']);

export interface FoundFile {
  /** In bytes, since a name need not be UTF-8. */
  path: Buffer;
  /** From the folder that is walked, percent-encoded, with no `.gz`. */
  urlPath: string;
}

/**
 * The files below a folder whose names are wanted, in the byte order of their names. What is hidden is left out.
 * Links are followed, except to a folder that is read anyway or that holds this one.
 */
export async function* walkFolder(
  root: string,
  wants: (name: string) => boolean,
): AsyncIterable<FoundFile | { problem: Problem }> {
  const realFolderOf = async (path: string | Buffer): Promise<string> =>
    withSeparator(await realpath(path, { encoding: 'latin1' }));
  const realRoot = await realFolderOf(root);
  const visited = new Set<string>();

  async function isNewFolder(path: Buffer, entry: Dirent): Promise<boolean> {
    const real = await realFolderOf(path);
    if (entry.isSymbolicLink() && (real.startsWith(realRoot) || realRoot.startsWith(real))) return false;
    return !visited.has(real) && Boolean(visited.add(real));
  }

  // Paths are held as Latin-1, a character for each byte.
  async function* walk(folder: string, urlFolder: string): AsyncIterable<FoundFile | { problem: Problem }> {
    const entries = await readdir(bytesOf(folder), { withFileTypes: true, encoding: 'latin1' });
    const names = new Set(entries.map((entry) => entry.name));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const { name } = entry;
      const plainName = withoutGzipSuffix(name);
      if (HIDDEN.test(name) || TOOL_FOLDERS.has(name) || (plainName !== name && names.has(plainName))) continue;
      const path = bytesOf(folder + name);
      let isFolder = false;
      try {
        const target = entry.isSymbolicLink() ? await stat(path) : entry;
        isFolder = target.isDirectory();
        if (target.isFile() && wants(name)) yield { path, urlPath: urlFolder + encodeName(bytesOf(plainName)) };
        else if (isFolder && (await isNewFolder(path, entry))) {
          yield* walk(folder + name + sep, `${urlFolder}${encodeName(bytesOf(name))}/`);
        }
      } catch (error) {
        if (isFolder || wants(name)) yield { problem: { place: path.toString(), reason: reasonOfFileError(error) } };
      }
    }
  }

  yield* walk(withSeparator(Buffer.from(root).toString('latin1')), '');
}

/** A file's name as a segment of a URL's path. */
export function encodeName(name: Buffer): string {
  const escapeByte = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return name.toString('latin1').replace(/[^\w.~!$&'()*+,;=:@[\]-]/g, escapeByte);
}

function bytesOf(path: string): Buffer {
  return Buffer.from(path, 'latin1');
}

function withSeparator(path: string): string {
  return path.endsWith(sep) ? path : path + sep;
}
