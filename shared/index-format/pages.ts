// A file is kept as pages: fields of a hash, each with a checksum that covers its name too.
import { crc32 } from 'node:zlib';
import { CrawldexError } from '../errors/errors.ts';

const CHECKSUM_BYTES = 4;
/** With its checksum and Redis's string header, a full page just fits an allocation of 16 KB. */
export const PAGE_BYTES = 16_368;

export type StoredPage = [name: string, checksummed: Uint8Array];

/** Stored data is missing or wrong. To a reader of an old snapshot, collected data looks the same. */
export class DamageError extends CrawldexError {}

export function damaged(what: string): DamageError {
  return new DamageError(`The index is damaged: ${what}. Run \`crawldex reindex\` to rebuild it.`);
}

export function appendChecksum(name: string, bytes: Uint8Array): Uint8Array {
  const checksummed = Buffer.allocUnsafe(bytes.length + CHECKSUM_BYTES);
  checksummed.set(bytes);
  checksummed.writeUInt32LE(crc32(bytes, crc32(name)), bytes.length);
  return checksummed;
}

/** What `appendChecksum` was given, or undefined if the checksum fails. */
export function tryStripChecksum(name: string, checksummed: Uint8Array): Uint8Array | undefined {
  const length = checksummed.length - CHECKSUM_BYTES;
  if (length < 0) return undefined;
  const bytes = new Uint8Array(checksummed.buffer, checksummed.byteOffset, length);
  const checksum = new DataView(checksummed.buffer, checksummed.byteOffset).getUint32(length, true);
  return crc32(bytes, crc32(name)) === checksum ? bytes : undefined;
}

export function stripChecksum(key: string, name: string, checksummed: Uint8Array | null): Uint8Array {
  const bytes = checksummed && tryStripChecksum(name, checksummed);
  if (!bytes) throw damaged(`page ${name} of ${key} ${checksummed ? 'fails its checksum' : 'is missing'}`);
  return bytes;
}

/** The names of the pages that hold bytes `from` up to `to` of a file. */
export function pageNames(file: string, from: number, to: number): string[] {
  const names: string[] = [];
  for (let page = Math.floor(from / PAGE_BYTES); page * PAGE_BYTES < to; page++) names.push(`${file}:${page}`);
  return names;
}

export function toPages(file: string, bytes: Uint8Array): StoredPage[] {
  return pageNames(file, 0, bytes.length).map((name, page) => [
    name,
    appendChecksum(name, bytes.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES)),
  ]);
}

/** A copy of bytes `from` up to `to`, out of the pages that `pageNames` gives for them. */
export function joinPages(pages: readonly Uint8Array[], from: number, to: number): Uint8Array {
  const bytes = new Uint8Array(to - from);
  let at = 0;
  for (const page of pages) {
    const start = at === 0 ? from % PAGE_BYTES : 0;
    const part = page.subarray(start, start + bytes.length - at);
    bytes.set(part, at);
    at += part.length;
  }
  if (at < bytes.length) throw damaged('a file is shorter than its manifest says');
  return bytes;
}

/** Reads a range of one file. */
export type ReadRange = (from: number, to: number) => Promise<Uint8Array>;
