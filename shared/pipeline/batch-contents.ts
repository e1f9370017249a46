import { gzipSync } from 'node:zlib';
import { parseJsonObject } from '../objects/json-object.ts';

const CONTENTS_FORMAT = 1;

/** What the cleaner found in a raw batch, kept so that compaction and the link graph need not read pages again. */
export interface BatchContents {
  /** The keys of the URLs that its pages link to. */
  targets: string[];
  /** Each record but the revisits, with its stored length and its links as places in `targets`. */
  records: [id: string, version: number, length: number, links: number[]][];
}

export function encodeContents(contents: BatchContents): Uint8Array {
  return gzipSync(JSON.stringify({ format: CONTENTS_FORMAT, ...contents }), { level: 1 });
}

export function decodeContents(key: string, bytes: Uint8Array): BatchContents {
  return parseJsonObject<BatchContents>(key, bytes, CONTENTS_FORMAT);
}
