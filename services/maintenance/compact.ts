import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import { documentIdOf, type RecordLocation } from '../../shared/messages/raw-record.ts';
import { type BatchContents, encodeContents } from '../../shared/pipeline/batch-contents.ts';
import { RawBatch } from '../../shared/pipeline/raw-batch.ts';
import { decodeBatch } from '../../shared/warc/raw-batch.ts';
import type { MaintenanceStores } from './stores.ts';

/** A batch is rewritten when this share of it is superseded, so the store is at most half again what it must be. */
const MAX_DEAD_SHARE = 1 / 3;
/** Raw batches are looked through when this share of the documents has been replaced or deleted. */
const COMPACT_SHARE = 0.1;

/** The surviving records of some batches, on their way into one. */
class Rewrite {
  readonly raw = new RawBatch();
  readonly replaced: string[] = [];
  readonly moves: { id: string; version: number; location: RecordLocation }[] = [];
  readonly records: BatchContents['records'] = [];
  readonly targets = new Map<string, number>();

  keep(member: Uint8Array, [id, version, length, links]: BatchContents['records'][number], targets: string[]): void {
    const location = this.raw.add(member);
    const places = links.map((link) => {
      if (!this.targets.has(targets[link])) this.targets.set(targets[link], this.targets.size);
      return this.targets.get(targets[link]) ?? 0;
    });
    this.records.push([id, version, length, places]);
    this.moves.push({ id, version, location });
  }
}

export async function compactIfDue(stores: MaintenanceStores, signal: AbortSignal): Promise<void> {
  const { catalog, batches } = stores;
  const { superseded } = await batches.ledger.counters();
  const generations = superseded > 0 ? await catalog.read() : undefined;
  if (!generations || generations.building) return;
  const reader = await catalog.readerOf(generations.serving);
  if (superseded < COMPACT_SHARE * (await reader.countRecords())) return;
  await catalog.withLock('compact', async () => {
    await compactRawBatches(stores, generations.serving, reader, signal);
    if (!signal.aborted) await batches.ledger.count('superseded', -superseded);
  });
}

/** Drops the raw records that a newer one has replaced. The newest record of each id stays, even if it is a delete. */
async function compactRawBatches(
  stores: MaintenanceStores,
  generation: string,
  reader: IndexReader,
  signal: AbortSignal,
): Promise<void> {
  const { batches } = stores;
  const { ledger } = batches;
  const committed = await ledger.committed(generation);
  const pending = new Set((await ledger.all()).map(({ batch }) => batch));
  let rewrite = new Rewrite();
  for (const [batch, bytes] of [...(await ledger.batchSizes())].sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (signal.aborted) break;
    const contents = committed.has(batch) && !pending.has(batch) ? await batches.readContents(batch) : undefined;
    if (!contents) continue;
    const newest = await reader.versions(contents.records.map(([id]) => id));
    const live = contents.records.filter(([, version], place) => version >= (newest[place] ?? 0));
    if (live.reduce((sum, [, , length]) => sum + length, 0) > bytes * (1 - MAX_DEAD_SHARE)) continue;
    const raw = live.length ? await batches.readRaw(batch) : Buffer.alloc(0);
    if (!raw) continue;
    const wanted = new Map(live.map((record) => [`${record[1]} ${record[0]}`, record]));
    for (const { record, offset, length } of decodeBatch(raw)) {
      const kept = wanted.get(`${record.version} ${documentIdOf(record)}`);
      if (kept) rewrite.keep(Buffer.from(raw.subarray(offset, offset + length)), kept, contents.targets);
    }
    rewrite.replaced.push(batch);
    if (!rewrite.raw.isFull) continue;
    await publish(stores, rewrite);
    rewrite = new Rewrite();
  }
  await publish(stores, rewrite);
}

/** The new batch is stored and known before the old ones go, so a stop in between leaves records twice, never less. */
async function publish(
  { batches, frontier, catalog }: MaintenanceStores,
  { raw, replaced, moves, records, targets }: Rewrite,
): Promise<void> {
  if (raw.size) await batches.writeContents(raw.name, encodeContents({ records, targets: [...targets.keys()] }));
  await batches.enqueue(await batches.add(raw, { origin: 'rewritten' }));
  const state = await catalog.read();
  // The embedder may not have read the old ones yet.
  if (state?.model && raw.size) await batches.embed(state.serving, [raw.name], state.model);
  await frontier.upkeep.relocate(moves);
  const moved = (await batches.deadLetters.all()).filter(({ batch }) => replaced.includes(batch));
  await batches.deadLetters.add(moved.map((document) => ({ ...document, batch: raw.name })));
  for (const batch of replaced) await batches.remove(batch);
}
