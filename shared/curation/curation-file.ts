import { CrawldexError } from '../errors/errors.ts';
import { parseJsonObject } from '../objects/json-object.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import type { Curation } from './curation.ts';

const CURATION_FORMAT = 1;

const keyOf = (index: string): string => `${index}/curation.json`;

export async function readCuration(objects: ObjectStore, index: string): Promise<Curation> {
  const bytes = await objects.get(keyOf(index));
  if (!bytes) return { synonyms: [], pins: [] };
  const { synonyms, pins } = parseJsonObject<Curation>(keyOf(index), bytes, CURATION_FORMAT);
  if (Array.isArray(synonyms) && Array.isArray(pins)) return { synonyms, pins };
  throw new CrawldexError(`The stored file ${keyOf(index)} lacks its lists: restore it from a backup, or remove it`);
}

export function writeCuration(objects: ObjectStore, index: string, curation: Curation): Promise<void> {
  const json = JSON.stringify({ format: CURATION_FORMAT, ...curation });
  return objects.put(keyOf(index), Buffer.from(json), { durable: true });
}
