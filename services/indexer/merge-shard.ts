import { appendDead, NO_DEAD, readDead } from '../../shared/index-format/dead-list.ts';
import type { IndexStore, ShardStore } from '../../shared/index-format/index-store.ts';
import {
  manifestWrite,
  readManifest,
  SEGMENT_FILE,
  type SegmentMeta,
  type SegmentSizes,
  segmentKey,
} from '../../shared/index-format/manifest.ts';
import { PageReader } from '../../shared/index-format/page-reader.ts';
import { DamageError, PAGE_BYTES, toPages } from '../../shared/index-format/pages.ts';
import { Draft, retireWrite, segmentsInMerges } from './garbage.ts';
import { chooseMerge, type MergePolicy } from './merge-policy.ts';
import type { MergeInput, MergeOutput } from './merge-segments.ts';
import { retryOnConflict } from './retry-on-conflict.ts';

export type RunMerge = (input: MergeInput) => Promise<MergeOutput>;

/** For so long others leave a merge's segments alone. That only saves work: of two merges, one is published. */
const CLAIM_MS = 30_000;
const READ_STEP_BYTES = 128 * PAGE_BYTES;

/** Makes one merge, or loses it to another writer. False if none is due. */
export async function mergeShard(store: IndexStore, at: number, policy: MergePolicy, run: RunMerge): Promise<boolean> {
  const shard = store.shards[at];
  const { segments } = (await readManifest(store, at)).manifest;
  if (chooseMerge(segments, policy).length === 0) return false;
  const sources = chooseMerge(segments, policy, await segmentsInMerges(shard, CLAIM_MS));
  if (sources.length === 0) return false;
  const sourceIds = sources.map(({ id }) => id);
  const draft = await Draft.begin(shard, sourceIds);
  try {
    const isEmpty = sources.every(({ dead, size }) => dead === size);
    const output = isEmpty ? undefined : await run(await readInput(shard, sources));
    if (!output || (await draft.write(toPages(SEGMENT_FILE, output.file)))) {
      await publish(store, at, sources, draft, output?.sizes);
    }
  } catch (error) {
    // If another writer has merged the sources, they may be collected by now.
    if (
      !(error instanceof DamageError) ||
      indexOfSources(sources, (await readManifest(store, at)).manifest.segments) >= 0
    ) {
      throw error;
    }
  } finally {
    await draft.discard();
  }
  return true;
}

async function readInput(shard: ShardStore, metas: readonly SegmentMeta[]): Promise<MergeInput> {
  const pages = new PageReader(shard);
  const sources: MergeInput['sources'] = [];
  for (const meta of metas) {
    const file = new Uint8Array(meta.fileBytes);
    for (let from = 0; from < file.length; from += READ_STEP_BYTES) {
      const to = Math.min(file.length, from + READ_STEP_BYTES);
      file.set(await pages.read(segmentKey(meta.id), SEGMENT_FILE, from, to), from);
    }
    sources.push({ meta, file, dead: await readDead(shard, meta) });
  }
  return { sources };
}

/** Where the sources start among the segments, or -1 if any is gone. */
function indexOfSources(sources: readonly SegmentMeta[], segments: readonly SegmentMeta[]): number {
  const first = segments.findIndex(({ id }) => id === sources[0].id);
  return sources.every(({ id }, at) => segments[first + at]?.id === id) ? first : -1;
}

function publish(store: IndexStore, at: number, sources: SegmentMeta[], draft: Draft, sizes?: SegmentSizes) {
  const shard = store.shards[at];
  return retryOnConflict(store, at, async ({ manifest, guard }) => {
    const first = indexOfSources(sources, manifest.segments);
    if (first < 0 || !(await draft.isOpen())) return false;
    const deletedSince = await Promise.all(
      sources.map((seen, n) => readDead(shard, manifest.segments[first + n], seen)),
    );
    const { firstSerial } = sources[0];
    const merged =
      sizes && (await appendDead(shard, { ...sizes, ...NO_DEAD, id: draft.id, firstSerial }, deletedSince.flat()));
    const segments = manifest.segments.toSpliced(first, sources.length, ...(merged ? [merged.meta] : []));
    const writes = [draft.publishWrite, ...(merged?.writes ?? []), retireWrite(sources)];
    return (
      (await shard.write([guard, draft.guard], [...writes, manifestWrite({ ...manifest, segments })])) || undefined
    );
  });
}
