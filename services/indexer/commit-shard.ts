import type { ShardBatch } from '../../shared/index-format/batch.ts';
import { floorIndex } from '../../shared/index-format/bytes.ts';
import { appendDead, NO_DEAD } from '../../shared/index-format/dead-list.ts';
import { type IdRecord, idRecordsWrite, readIdRecords } from '../../shared/index-format/id-table.ts';
import type { IndexStore, ShardStore } from '../../shared/index-format/index-store.ts';
import { manifestWrite, type SegmentMeta } from '../../shared/index-format/manifest.ts';
import { damaged } from '../../shared/index-format/pages.ts';
import type { CommitCounts } from '../../shared/messages/change.ts';
import { Draft } from './garbage.ts';
import { retryOnConflict } from './retry-on-conflict.ts';

/** Publishes one shard's part of a batch: its segment, its ids, and the deletion of what it replaces, in one step. */
export async function commitShard(store: IndexStore, batch: ShardBatch): Promise<CommitCounts> {
  const shard = store.shards[batch.shard];
  const ids = batch.changes.map(([id]) => id);
  let draft: Draft | undefined;
  const committed = retryOnConflict(store, batch.shard, async ({ manifest, guard }) => {
    const { records, dead, counts, hasSegment } = plan(batch, await readIdRecords(shard, ids), manifest.nextSerial);
    if (draft && !(hasSegment && (await draft.isOpen()))) {
      await draft.discard();
      draft = undefined;
    }
    if (records.size === 0) return counts;
    const guards = [guard];
    const writes = [idRecordsWrite(records)];
    const segments = [...manifest.segments];
    let { nextSerial } = manifest;
    if (hasSegment) {
      if (!draft) {
        draft = await Draft.begin(shard);
        if (!(await draft.write(batch.segmentPages, batch.textPages))) return undefined;
      }
      guards.push(draft.guard);
      writes.push(draft.publishWrite);
      segments.push({ ...batch.sizes, ...NO_DEAD, id: draft.id, firstSerial: nextSerial });
      nextSerial += batch.sizes.size;
    }
    const marked = await markDead(shard, segments, dead);
    writes.push(...marked.flatMap((segment) => segment.writes));
    writes.push(manifestWrite({ ...manifest, nextSerial, segments: marked.map(({ meta }) => meta) }));
    return (await shard.write(guards, writes)) ? counts : undefined;
  });
  return committed.catch(async (error) => {
    // Else each retry against a full Redis would leave another draft. If this fails too, the collector removes it.
    await draft?.discard().catch(() => {});
    throw error;
  });
}

function plan({ changes }: ShardBatch, stored: readonly (IdRecord | undefined)[], firstSerial: number) {
  const records = new Map<string, IdRecord>();
  const counts: CommitCounts = { added: 0, replaced: 0, deleted: 0 };
  const dead: number[] = [];
  for (const [at, [id, version, doc]] of changes.entries()) {
    const record = { version, serial: doc === null ? null : firstSerial + doc };
    const old = records.get(id) ?? stored[at];
    if (old && !supersedes(record, old)) {
      if (record.serial !== null) dead.push(record.serial);
      continue;
    }
    records.set(id, record);
    if (old && old.serial !== null) {
      dead.push(old.serial);
      counts[doc === null ? 'deleted' : 'replaced']++;
    } else if (doc !== null) counts.added++;
  }
  const hasSegment = [...records.values()].some(({ serial }) => serial !== null);
  return { records, counts, hasSegment, dead: hasSegment ? dead : dead.filter((serial) => serial < firstSerial) };
}

/** At one version a delete wins, so that the order of arrival decides nothing. */
function supersedes(record: IdRecord, old: IdRecord): boolean {
  return record.version === old.version ? record.serial === null && old.serial !== null : record.version > old.version;
}

function markDead(shard: ShardStore, segments: readonly SegmentMeta[], serials: readonly number[]) {
  const firstSerials = segments.map(({ firstSerial }) => firstSerial);
  const bySegment = segments.map((): number[] => []);
  for (const serial of serials) {
    const own = bySegment[floorIndex(firstSerials, serial)];
    if (!own) throw damaged('the table of ids names a document that is in no segment');
    own.push(serial);
  }
  return Promise.all(segments.map((meta, at) => appendDead(shard, meta, bySegment[at])));
}
