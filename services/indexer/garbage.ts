// Every segment that is in the store and in no manifest has a record here, so that no crash can leave one unknown.

import { readDead } from '../../shared/index-format/dead-list.ts';
import { docOf, storedPlace } from '../../shared/index-format/document-table.ts';
import type { Guard, ShardStore, Write } from '../../shared/index-format/index-store.ts';
import { SEGMENT_FILE, type SegmentMeta, segmentKey, textKey, uniqueId } from '../../shared/index-format/manifest.ts';
import { PageReader } from '../../shared/index-format/page-reader.ts';
import { DamageError, pageNames, type StoredPage } from '../../shared/index-format/pages.ts';
import { readSegmentHead } from '../../shared/index-format/segment-file.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';

const KEY = 'garbage';
/** Redis serves nobody else during a write, so a draft goes in steps. */
const STEP_BYTES = 2 ** 20;
const STEP_DOCUMENTS = 1000;

interface GarbageRecord {
  at: number;
  /** For the draft of a merge: the segments that it is made of. */
  merging?: string[];
  /** For a segment that was merged away: its metadata as the merge saw it. */
  retired?: SegmentMeta;
}

/** A segment that is being written. Each write is guarded by its record, so a writer that wakes too late writes nothing. */
export class Draft {
  readonly id = uniqueId();
  readonly guard: Guard;
  /** Goes with the manifest that names the segment. */
  readonly publishWrite: Write = { key: KEY, remove: [this.id] };
  readonly #shard: ShardStore;

  static async begin(shard: ShardStore, merging?: string[]): Promise<Draft> {
    const record = JSON.stringify({ at: Date.now(), merging } satisfies GarbageRecord);
    const draft = new Draft(shard, record);
    await shard.write([], [{ key: KEY, set: [[draft.id, record]] }]);
    return draft;
  }

  private constructor(shard: ShardStore, record: string) {
    this.#shard = shard;
    this.guard = { key: KEY, field: this.id, value: record };
  }

  /** False if the draft was collected. */
  async write(segmentPages: readonly StoredPage[], textPages: readonly StoredPage[] = []): Promise<boolean> {
    const steps = [
      ...inSteps(segmentPages).map((set) => ({ key: segmentKey(this.id), set })),
      ...inSteps(textPages).map((set) => ({ key: textKey(this.id), set })),
    ];
    for (const step of steps) if (!(await this.#shard.write([this.guard], [step]))) return false;
    return true;
  }

  /** False once it is published or collected. */
  async isOpen(): Promise<boolean> {
    return (await this.#shard.read(KEY, [this.id]))[0]?.toString() === this.guard.value;
  }

  /** It does nothing to a draft that is published. */
  async discard(): Promise<void> {
    await removeDraft(this.#shard, this.guard);
  }
}

function inSteps(pages: readonly StoredPage[]): StoredPage[][] {
  const steps: StoredPage[][] = [];
  let bytes = STEP_BYTES;
  for (const page of pages) {
    if (bytes >= STEP_BYTES) {
      steps.push([]);
      bytes = 0;
    }
    steps[steps.length - 1].push(page);
    bytes += page[1].length;
  }
  return steps;
}

function removeDraft(shard: ShardStore, guard: Guard): Promise<boolean> {
  return shard.write(
    [guard],
    [
      { key: segmentKey(guard.field), drop: true },
      { key: textKey(guard.field), drop: true },
      { key: KEY, remove: [guard.field] },
    ],
  );
}

/** Goes with the manifest that no longer names these segments. */
export function retireWrite(metas: readonly SegmentMeta[]): Write {
  const at = Date.now();
  return {
    key: KEY,
    set: metas.map((retired) => [retired.id, JSON.stringify({ at, retired } satisfies GarbageRecord)]),
  };
}

async function readRecords(shard: ShardStore): Promise<(GarbageRecord & { guard: Guard })[]> {
  const records = new Map<string, string>();
  for await (const run of shard.scan(KEY)) for (const [id, value] of run) records.set(id, value);
  return Array.from(records, ([field, value]) => ({ ...JSON.parse(value), guard: { key: KEY, field, value } }));
}

/** The segments that some writer began to merge less than `withinMs` ago. */
export async function segmentsInMerges(shard: ShardStore, withinMs: number): Promise<Set<string>> {
  const recent = (await readRecords(shard)).filter(({ at }) => Date.now() - at < withinMs);
  return new Set(recent.flatMap(({ merging }) => merging ?? []));
}

/** Removes the retired segments and the drafts that are at least so old, and counts them. */
export async function collectGarbage(shard: ShardStore, retiredMs: number, draftMs: number): Promise<number> {
  let removed = 0;
  for (const { at, retired, guard } of await readRecords(shard)) {
    // Another machine's clock may be ahead.
    if (Math.max(0, Date.now() - at) < (retired ? retiredMs : draftMs)) continue;
    if (await (retired ? removeRetired(shard, retired, guard) : removeDraft(shard, guard))) removed++;
  }
  return removed;
}

async function removeRetired(shard: ShardStore, meta: SegmentMeta, guard: Guard): Promise<boolean> {
  for (const writes of chunksOf(await droppedDocuments(shard, meta), STEP_DOCUMENTS))
    await shard.write([guard], writes);
  return shard.write(
    [guard],
    [
      { key: segmentKey(meta.id), drop: true },
      { key: KEY, remove: [meta.id] },
    ],
  );
}

/** Removes the stored documents that the merge left out. The others belong to the merged segment now. */
async function droppedDocuments(shard: ShardStore, meta: SegmentMeta): Promise<Write[]> {
  if (meta.dead === 0) return [];
  try {
    const head = await new PageReader(shard).read(segmentKey(meta.id), SEGMENT_FILE, 0, meta.headBytes);
    const { table } = readSegmentHead(head, meta);
    return (await readDead(shard, meta)).map((serial) => {
      const { key, file, bytes } = storedPlace(table, docOf(table, serial));
      return { key, remove: pageNames(file, 0, bytes) };
    });
  } catch (error) {
    // Another collector was faster, or the segment is damaged, which must not stop collection for good.
    if (error instanceof DamageError) return [];
    throw error;
  }
}
