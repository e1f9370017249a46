// From the shards' manifests to a snapshot, with all that is unchanged taken over from the one before.
import { readDead } from './dead-list.ts';
import { docOf } from './document-table.ts';
import { type FoldedDocuments, foldCopies } from './fold-copies.ts';
import { type Manifest, type SegmentMeta, segmentKey } from './manifest.ts';
import type { PageReader } from './page-reader.ts';
import { damaged } from './pages.ts';
import { type ReaderMemory, SegmentReader } from './segment-reader.ts';
import { SegmentView } from './segment-view.ts';
import { IndexSnapshot } from './snapshot.ts';

export interface OpenSegment extends FoldedDocuments {
  shard: number;
  meta: SegmentMeta;
  view: SegmentView;
}

export interface IndexState {
  /** By shard and then by serial, those with no live document too. */
  segments: readonly OpenSegment[];
  snapshot: IndexSnapshot;
}

export function snapshotIdOf(manifests: readonly Manifest[]): string {
  return manifests.map(({ stamp }) => stamp).join('.');
}

export async function openState(
  manifests: readonly Manifest[],
  shards: readonly PageReader[],
  memory: ReaderMemory,
  previous?: IndexState,
): Promise<IndexState> {
  const before = new Map(previous?.segments.map((segment) => [segment.meta.id, segment]));
  const opened = await Promise.all(
    manifests.flatMap(({ segments }, shard) =>
      segments.map(async (meta) => ({
        shard,
        meta,
        ...(await openSegment(meta, shards[shard], memory, before.get(meta.id))),
      })),
    ),
  );
  const copies = await foldCopies(opened, before);
  const segments = opened.map((segment, at): OpenSegment => {
    const earlier = before.get(segment.meta.id);
    const hidden = [...copies[at].keys()];
    const isUnchanged =
      earlier?.present === segment.present &&
      earlier.copies.size === hidden.length &&
      hidden.every((doc) => earlier.copies.has(doc));
    if (isUnchanged) return { ...segment, copies: copies[at], view: earlier.view };
    const live = hidden.length > 0 ? segment.present.slice() : segment.present;
    for (const doc of hidden) live[doc] = 0;
    return { ...segment, copies: copies[at], view: new SegmentView(segment.reader, live) };
  });
  const views = segments.map(({ view }) => view).filter((view) => view.liveCount > 0);
  return { segments, snapshot: new IndexSnapshot(snapshotIdOf(manifests), views, memory.cache) };
}

/** Frees what only the earlier state needs. Queries that still run on it get their answers. */
export function retireState(earlier: IndexState, current: IndexState): void {
  const readers = new Set(current.segments.map(({ reader }) => reader));
  for (const { reader } of earlier.segments) if (!readers.has(reader)) reader.close();
  earlier.snapshot.ownCache.close();
}

export async function openSegment(meta: SegmentMeta, pages: PageReader, memory: ReaderMemory, earlier?: OpenSegment) {
  if (earlier?.meta.dead === meta.dead && earlier.meta.deadChecksum === meta.deadChecksum) {
    return { reader: earlier.reader, present: earlier.present };
  }
  const [reader, dead] = await Promise.all([
    earlier?.reader ?? SegmentReader.open(meta, pages, memory),
    readDead(pages.shard, meta, earlier?.meta),
  ]);
  const present = earlier?.present.slice() ?? new Uint8Array(meta.size).fill(1);
  for (const serial of dead) {
    const doc = docOf(reader.table, serial);
    if (present[doc] !== 1) throw damaged(`the dead list of ${segmentKey(meta.id)} names a document that it lacks`);
    present[doc] = 0;
  }
  return { reader, present };
}
