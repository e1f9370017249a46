import { randomBytes } from 'node:crypto';
import { CrawldexError, refuseNewerFormat } from '../errors/errors.ts';
import { INDEX_FORMAT } from '../messages/index-format.ts';
import type { Guard, IndexStore, Write } from './index-store.ts';
import { packJson, unpackJson } from './packed-text.ts';
import { appendChecksum, stripChecksum } from './pages.ts';

/** What is known of a segment once it is built. */
export interface SegmentSizes {
  /** Documents, dead ones included. */
  size: number;
  fileBytes: number;
  /** The start of the file, which opening it reads. */
  headBytes: number;
  /** The part of the file that is postings, positions and terms. */
  indexBytes: number;
  /** Its stored documents, which lie outside the file. */
  textBytes: number;
}

/**
 * A commit gives each document the shard's next serial, which no merge changes. Only neighbours are merged, so a
 * segment has the serials from its `firstSerial` up to that of the next.
 */
export interface SegmentMeta extends SegmentSizes {
  id: string;
  firstSerial: number;
  /** How much of the segment's dead list counts, and the checksum of that much. */
  dead: number;
  deadChecksum: number;
}

export interface Manifest {
  format: number;
  shards: number;
  /** New with each change. */
  stamp: string;
  nextSerial: number;
  segments: SegmentMeta[];
}

const KEY = 'manifest';
const FIELD = 'current';

/** The name of a segment's file among the pages of its hash. */
export const SEGMENT_FILE = 'file';
export const segmentKey = (id: string) => `segment:${id}`;
/** Stored documents stay under the id of the segment that brought them. */
export const textKey = (id: string) => `text:${id}`;

export function uniqueId(): string {
  return randomBytes(9).toString('base64url');
}

/** The manifest, and a guard that holds for as long as it is the current one. */
export async function readManifest(store: IndexStore, shard: number): Promise<{ manifest: Manifest; guard: Guard }> {
  const shards = store.shards.length;
  const [value] = await store.shards[shard].read(KEY, [FIELD]);
  const manifest: Manifest = value
    ? unpackJson(stripChecksum(KEY, FIELD, value))
    : { format: INDEX_FORMAT, shards, stamp: '', nextSerial: 0, segments: [] };
  refuseNewerFormat('The index', manifest.format, INDEX_FORMAT);
  if (manifest.shards !== shards) {
    throw new CrawldexError(`The index has ${manifest.shards} shards, not ${shards}: run \`crawldex reindex\``);
  }
  return { manifest, guard: { key: KEY, field: FIELD, value } };
}

export function manifestWrite(manifest: Manifest): Write {
  return { key: KEY, set: [[FIELD, appendChecksum(FIELD, packJson({ ...manifest, stamp: uniqueId() }))]] };
}
