import { randomBytes } from 'node:crypto';
import { nextVersion } from '../messages/version.ts';
import type { ObjectStore } from '../objects/object-store.ts';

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

/** When an object got its name, as `nextVersion` counts. */
export function versionOfName(name: string): number {
  return Number.parseInt(name, 36);
}

/** The name in the key of one of our objects. Undefined for a file that a user or a file manager has put beside them. */
export function objectNameOf(key: string, extension: string): string | undefined {
  return key.endsWith(extension)
    ? /\/([\da-z]{11}-[\da-f]{8}_*)$/.exec(key.slice(0, -extension.length))?.[1]
    : undefined;
}

/** The name of the newest JSON object in a folder. A listing is in the order of names, and so of time. */
export async function newestJsonName(objects: ObjectStore, folder: string): Promise<string | undefined> {
  let newest: string | undefined;
  for await (const { key } of objects.list(folder)) newest = objectNameOf(key, '.json') ?? newest;
  return newest;
}
