// Every segment that is in the store and in no manifest has a note here, so that no crash can leave one unknown.

import { readDead } from '../../shared/index-format/dead-list.ts';
import { docOf, storedPlace } from '../../shared/index-format/document-table.ts';
import type { Guard, ShardStore, Write } from '../../shared/index-format/index-store.ts';
import { SEGMENT_FILE, type SegmentEntry, segmentKey, textKey, uniqueId } from '../../shared/index-format/manifest.ts';
import { PageReader } from '../../shared/index-format/page-reader.ts';
import { DamageError, type Page, pageNames } from '../../shared/index-format/pages.ts';
import { readSegmentHead } from '../../shared/index-format/segment-file.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';

const KEY = 'garbage';
/** Redis serves nobody else during a write, so a draft goes in steps. */
const STEP_BYTES = 2 ** 20;
const STEP_DOCUMENTS = 1000;

interface Note {
  at: number;
  /** For the draft of a merge: the segments that it is made of. */
  merging?: string[];
  /** For a segment that was merged away: its entry as the merge saw it. */
  retired?: SegmentEntry;
}

/** A segment that is being written. Each write is guarded by its note, so a writer that wakes too late writes nothing. */
export class Draft {
  readonly id = uniqueId();
  readonly guard: Guard;
  /** Goes with the manifest that names the segment. */
  readonly publication: Write = { key: KEY, remove: [this.id] };
  private readonly shard: ShardStore;

  static async begin(shard: ShardStore, merging?: string[]): Promise<Draft> {
    const note = JSON.stringify({ at: Date.now(), merging } satisfies Note);
    const draft = new Draft(shard, note);
    await shard.write([], [{ key: KEY, set: [[draft.id, note]] }]);
    return draft;
  }

  private constructor(shard: ShardStore, note: string) {
    this.shard = shard;
    this.guard = { key: KEY, field: this.id, value: note };
  }

  /** False if the draft was collected. */
  async write(segmentPages: readonly Page[], textPages: readonly Page[] = []): Promise<boolean> {
    const steps = [
      ...inSteps(segmentPages).map((set) => ({ key: segmentKey(this.id), set })),
      ...inSteps(textPages).map((set) => ({ key: textKey(this.id), set })),
    ];
    for (const step of steps) if (!(await this.shard.write([this.guard], [step]))) return false;
    return true;
  }

  /** False once it is published or collected. */
  async isOpen(): Promise<boolean> {
    return (await this.shard.read(KEY, [this.id]))[0]?.toString() === this.guard.value;
  }

  /** It does nothing to a draft that is published. */
  async discard(): Promise<void> {
    await removeDraft(this.shard, this.guard);
  }
}

function inSteps(pages: readonly Page[]): Page[][] {
  const steps: Page[][] = [];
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

function removeDraft(shard: ShardStore, note: Guard): Promise<boolean> {
  return shard.write(
    [note],
    [
      { key: segmentKey(note.field), drop: true },
      { key: textKey(note.field), drop: true },
      { key: KEY, remove: [note.field] },
    ],
  );
}

/** Goes with the manifest that no longer names these segments. */
export function retirement(entries: readonly SegmentEntry[]): Write {
  const at = Date.now();
  return { key: KEY, set: entries.map((retired) => [retired.id, JSON.stringify({ at, retired } satisfies Note)]) };
}

async function readNotes(shard: ShardStore): Promise<(Note & { guard: Guard })[]> {
  const notes = new Map<string, string>();
  for await (const run of shard.scan(KEY)) for (const [id, value] of run) notes.set(id, value);
  return Array.from(notes, ([field, value]) => ({ ...JSON.parse(value), guard: { key: KEY, field, value } }));
}

/** The segments that some writer began to merge less than `withinMs` ago. */
export async function segmentsInMerges(shard: ShardStore, withinMs: number): Promise<Set<string>> {
  const recent = (await readNotes(shard)).filter(({ at }) => Date.now() - at < withinMs);
  return new Set(recent.flatMap(({ merging }) => merging ?? []));
}

/** Removes the retired segments and the drafts that are at least so old, and counts them. */
export async function collectGarbage(shard: ShardStore, retiredMs: number, draftMs: number): Promise<number> {
  let removed = 0;
  for (const { at, retired, guard } of await readNotes(shard)) {
    // Another machine's clock may be ahead.
    if (Math.max(0, Date.now() - at) < (retired ? retiredMs : draftMs)) continue;
    if (await (retired ? removeRetired(shard, retired, guard) : removeDraft(shard, guard))) removed++;
  }
  return removed;
}

async function removeRetired(shard: ShardStore, entry: SegmentEntry, note: Guard): Promise<boolean> {
  for (const writes of chunksOf(await droppedDocuments(shard, entry), STEP_DOCUMENTS))
    await shard.write([note], writes);
  return shard.write(
    [note],
    [
      { key: segmentKey(entry.id), drop: true },
      { key: KEY, remove: [entry.id] },
    ],
  );
}

/** Removes the stored documents that the merge left out. The others belong to the merged segment now. */
async function droppedDocuments(shard: ShardStore, entry: SegmentEntry): Promise<Write[]> {
  if (entry.dead === 0) return [];
  try {
    const head = await new PageReader(shard).read(segmentKey(entry.id), SEGMENT_FILE, 0, entry.headBytes);
    const { table } = readSegmentHead(head, entry);
    return (await readDead(shard, entry)).map((serial) => {
      const { key, file, bytes } = storedPlace(table, docOf(table, serial));
      return { key, remove: pageNames(file, 0, bytes) };
    });
  } catch (error) {
    // Another collector was faster, or the segment is damaged, which must not stop collection for good.
    if (error instanceof DamageError) return [];
    throw error;
  }
}
