import { readCuration } from '../../shared/curation/curation-file.ts';
import { messageOf } from '../../shared/errors/errors.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import { documentIdOf } from '../../shared/messages/raw-record.ts';
import { decodeBatch } from '../../shared/warc/raw-batch.ts';
import type { MaintenanceStores } from './stores.ts';
import { findUnembedded } from './verify-vectors.ts';

const REINDEX = 'Run "crawldex reindex".';
const REFETCH =
  'Restore it from a backup. Without one, remove it, fetch or import its pages again ("crawldex crawl --force"), and run "crawldex reindex".';

export interface Damage {
  problem: string;
  remedy: string;
}

export interface Verification {
  ok: boolean;
  /** How much was read. */
  batches: number;
  records: number;
  damage: Damage[];
}

/** Reads every raw record and every block of the index, and compares the two. An outdated index has no reader. */
export async function verifyStores(stores: MaintenanceStores, reader: IndexReader | undefined): Promise<Verification> {
  const { catalog, frontier, batches: store } = stores;
  const { ledger, objects, deadLetters } = store;
  const generations = await catalog.read();
  const damage: Damage[] = ((await reader?.verify()) ?? []).map((problem) => ({ problem, remedy: REINDEX }));
  const isReadable = reader && !damage.length;
  if (generations ? generations.lost : await catalog.findStored()) {
    damage.push({
      problem: `Redis does not have the index "${catalog.index}", though its pages are stored`,
      remedy: REINDEX,
    });
  }
  // What is committed and indexed before the listing must be in the listing, however much work goes on meanwhile.
  const unbacked = new Set<string>();
  if (isReadable) for await (const id of reader.ids()) unbacked.add(id);
  const committed = generations ? await ledger.committed(generations.serving) : new Set<string>();
  const unlisted = await ledger.batchSizes();
  const setAside = new Set((await deadLetters.all()).map(({ id }) => id));
  let [batches, records] = [0, 0];
  for await (const { batch } of store.list()) {
    const key = store.rawKey(batch);
    const bytes = await store.readRaw(batch);
    if (!bytes) continue;
    batches++;
    const stored: { id: string; version: number }[] = [];
    try {
      for (const { record } of decodeBatch(bytes)) {
        records++;
        unbacked.delete(documentIdOf(record));
        const isChange = record.kind !== 'revisit' && (record.kind !== 'response' || record.status < 300);
        if (isChange && !setAside.has(documentIdOf(record)))
          stored.push({ id: documentIdOf(record), version: record.version });
      }
      if (bytes.length < (unlisted.get(batch) ?? 0)) damage.push({ problem: `${key} is cut short`, remedy: REFETCH });
    } catch (error) {
      damage.push({ problem: `${key}: ${messageOf(error)}`, remedy: REFETCH });
    }
    unlisted.delete(batch);
    const newest = isReadable && committed.has(batch) ? await reader.versions(stored.map(({ id }) => id)) : undefined;
    const missing = newest ? stored.filter(({ version }, place) => (newest[place] ?? 0) < version) : [];
    if (missing.length) {
      damage.push({
        problem: `The index lacks ${missing.length} records of ${key}, such as ${missing[0].id}`,
        remedy: REINDEX,
      });
    }
  }
  const stillKnown = await ledger.batchSizes();
  const gone = [...unlisted.keys()].filter((batch) => stillKnown.has(batch));
  for (const batch of gone)
    damage.push({ problem: `The raw batch ${batch} is missing from ${objects.name}`, remedy: REFETCH });
  const wasCompacted = gone.length < unlisted.size;
  if (unbacked.size && !wasCompacted) {
    const problem = `${unbacked.size} documents have no readable raw record, such as ${[...unbacked][0]}`;
    damage.push({ problem, remedy: 'A reindex would lose them: first fetch or import them again, or keep an export.' });
  }
  for (const problem of await frontier.crawls.checkLog()) {
    damage.push({ problem, remedy: 'If you remove it, start again any crawl that a restore then lacks.' });
  }
  await readCuration(objects, catalog.index).catch((error) => {
    damage.push({ problem: messageOf(error), remedy: 'If you remove it, add your synonyms and pins again.' });
  });
  const unembedded = isReadable ? await findUnembedded(stores, reader) : [];
  if (unembedded.length) {
    const problem = `The vectors of ${unembedded.length} documents are missing or damaged, such as ${unembedded[0]}`;
    damage.push({ problem, remedy: REINDEX });
  }
  for (const { batch, queue, failure } of await ledger.all({ withEmbedder: true })) {
    const problem = `The batch ${batch} is not ${queue === 'embed' ? 'embedded' : 'indexed'}: ${failure}`;
    if (failure) damage.push({ problem, remedy: 'Run "crawldex retry".' });
  }
  return { ok: !damage.length, batches, records, damage };
}
