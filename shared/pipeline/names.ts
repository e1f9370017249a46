import { randomBytes } from 'node:crypto';
import { nextVersion } from '../messages/version.ts';

export function namespaceOf(index: string): string {
  return `crawldex:${index}`;
}

/** The catalog, the ledger and the crawls share a hash tag, so that one script can read and write them together. */
export function controlPrefix(index: string): string {
  return `${namespaceOf(index)}:{control}:`;
}

/** Unique, and in order of time when listed. */
export function newObjectName(): string {
  return `${nextVersion().toString(36).padStart(11, '0')}-${randomBytes(4).toString('hex')}`;
}
