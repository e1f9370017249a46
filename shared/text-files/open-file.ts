import { createReadStream, type Stats } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { CrawldexError, codeOf, messageOf, UsageError } from '../errors/errors.ts';
import { ByteReader } from './byte-reader.ts';
import { GZIP_MAGIC, gunzipMembers } from './gunzip.ts';
import { nameOfPath } from './problem.ts';

const CHUNK_BYTES = 256 * 1024;

const REASONS = new Map([
  ['ENOENT', 'no such file or folder'],
  ['ENOTDIR', 'no such file or folder'],
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['EISDIR', 'it is a folder, not a file'],
  ['ELOOP', 'its symbolic links form a loop'],
  ['ENAMETOOLONG', 'its name is too long'],
]);

/** A file, or the rest of it, cannot be read. */
export class UnreadableFileError extends CrawldexError {
  readonly reason: string;

  constructor(path: string, reason: string) {
    super(`Cannot read ${nameOfPath(path)}: ${reason}`);
    this.reason = reason;
  }
}

export function reasonOfFileError(error: unknown): string {
  return error instanceof UnreadableFileError ? error.reason : (REASONS.get(codeOf(error) ?? '') ?? messageOf(error));
}

/** Refuses a file or folder that is missing or closed to this user, without opening it: it may be a pipe. */
export async function checkReadable(path: string): Promise<Stats> {
  if (path === '') throw new UsageError('A path is empty: name a file, or - for standard input');
  try {
    await access(path, constants.R_OK);
    return await stat(path);
  } catch (error) {
    throw new UnreadableFileError(path, reasonOfFileError(error));
  }
}

/** The bytes of a file, or of standard input for `-`, inflated if they are gzip. The caller closes the reader. */
export async function openFile(path: string): Promise<ByteReader> {
  const reader = new ByteReader(readChunks(path));
  return GZIP_MAGIC.equals(await reader.peek(GZIP_MAGIC.length)) ? new ByteReader(gunzipMembers(reader)) : reader;
}

async function* readChunks(path: string): AsyncGenerator<Buffer> {
  try {
    yield* path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  } catch (error) {
    throw new UnreadableFileError(path, reasonOfFileError(error));
  }
}
