// The serials of a segment's deleted and replaced documents. The list only grows, and each manifest says how much of
// it counts, so one list serves all snapshots.

import { crc32 } from 'node:zlib';
import { asBuffer } from '../runtime/bytes.ts';
import type { ShardStore, Write } from './index-store.ts';
import { type SegmentMeta, segmentKey } from './manifest.ts';
import { appendChecksum, damaged, joinPages, PAGE_BYTES, pageNames, stripChecksum } from './pages.ts';

const FILE = 'dead';
/** It divides the size of a page. */
const SERIAL_BYTES = 6;

type DeadState = Pick<SegmentMeta, 'dead' | 'deadChecksum'>;
export const NO_DEAD: DeadState = { dead: 0, deadChecksum: 0 };

async function readBytes(shard: ShardStore, id: string, from: number, to: number): Promise<Uint8Array> {
  if (from >= to) return new Uint8Array(0);
  const names = pageNames(FILE, from, to);
  const pages = await shard.read(segmentKey(id), names);
  return joinPages(
    pages.map((page, at) => stripChecksum(segmentKey(id), names[at], page)),
    from,
    to,
  );
}

/** The serials that `meta` has beyond `known`, an earlier state of the same list. */
export async function readDead(shard: ShardStore, meta: SegmentMeta, known = NO_DEAD): Promise<number[]> {
  const bytes = asBuffer(await readBytes(shard, meta.id, known.dead * SERIAL_BYTES, meta.dead * SERIAL_BYTES));
  if ((bytes.length > 0 ? crc32(bytes, known.deadChecksum) : known.deadChecksum) !== meta.deadChecksum) {
    throw damaged(`the dead list of ${segmentKey(meta.id)} does not match the manifest`);
  }
  return Array.from({ length: bytes.length / SERIAL_BYTES }, (_, at) =>
    bytes.readUIntLE(at * SERIAL_BYTES, SERIAL_BYTES),
  );
}

/** The meta with these serials dead too, and the write that must be published with it. */
export async function appendDead(
  shard: ShardStore,
  meta: SegmentMeta,
  serials: readonly number[],
): Promise<{ meta: SegmentMeta; writes: Write[] }> {
  if (serials.length === 0) return { meta, writes: [] };
  const added = Buffer.alloc(serials.length * SERIAL_BYTES);
  for (const [at, serial] of serials.entries()) added.writeUIntLE(serial, at * SERIAL_BYTES, SERIAL_BYTES);
  const end = meta.dead * SERIAL_BYTES;
  const lastPageStart = end - (end % PAGE_BYTES);
  const tail = Buffer.concat([await readBytes(shard, meta.id, lastPageStart, end), added]);
  const set = pageNames(FILE, lastPageStart, end + added.length).map(
    (name, page) => [name, appendChecksum(name, tail.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES))] as const,
  );
  return {
    meta: { ...meta, dead: meta.dead + serials.length, deadChecksum: crc32(added, meta.deadChecksum) },
    writes: [{ key: segmentKey(meta.id), set }],
  };
}
