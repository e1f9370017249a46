import { CrawldexError } from '../../shared/errors/errors.ts';
import type { Frontier } from '../../shared/frontier/frontier.ts';
import { keyOf } from '../../shared/frontier/url-key.ts';
import type { RevisitRecord } from '../../shared/messages/raw-record.ts';
import type { BatchStore, StageWorker } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { LedgerEntry } from '../../shared/pipeline/ledger.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import type { Log } from '../../shared/runtime/log.ts';
import type { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import type { CleanInput, CleanOutput } from './clean-batch.ts';

export const CLEAN_TASK = new URL('./clean-batch.js', import.meta.url);
const REVISITS_AT_ONCE = 100;

export function startCleaner(
  { frontier, batches, catalog, log }: { frontier: Frontier; batches: BatchStore; catalog: Catalog; log: Log },
  pool: ThreadPool,
  agent: string,
  signal: AbortSignal,
): Promise<StageWorker> {
  return batches.work('clean', { concurrency: pool.size + 1, log, signal }, async (entry) => {
    const { batch, generation, follow, importId } = entry;
    const raw = await batches.readRaw(batch);
    if (!raw) return skipCompacted(batches, entry);
    const { sites, classifier } = await catalog.settingsOf(generation);
    const clean = (bytes: Uint8Array): Promise<CleanOutput> =>
      pool.runWatched<CleanInput, CleanOutput>(CLEAN_TASK, { raw: bytes, sites, classifier, agent, follow });
    const { findings, urls, revisits, contents, text } = await clean(raw);
    // Links go in before the batch goes on, since its commit ends the wait for them.
    if (follow) await frontier.admit(findings, urls);
    for (const chunk of chunksOf(follow ? revisits : [], REVISITS_AT_ONCE)) {
      const originals = await clean(await readOriginals(frontier, batches, chunk));
      await frontier.admit(originals.findings, originals.urls);
    }
    await frontier.reportFindings(entry, findings);
    await batches.deadLetters.clear(findings.filter(({ problem }) => !problem));
    // The frontier keeps the failures of fetched pages.
    await batches.deadLetters.add(
      findings.flatMap(({ kind, id, version, problem }) =>
        problem && kind !== 'response' ? { id, version, batch, importId, queue: 'clean', reason: problem } : [],
      ),
    );
    await batches.writeContents(batch, contents);
    if (!findings.length) {
      await batches.ledger.count('superseded', revisits.length);
      return void (await batches.ledger.complete({ ...entry, records: 0 }));
    }
    await batches.writeWork(entry, 'text', text);
    await batches.forward(entry, 'tokenize', findings.length);
  });
}

/** A batch that compaction has replaced needs no work. One that is simply missing is damage. */
async function skipCompacted(batches: BatchStore, entry: LedgerEntry): Promise<void> {
  const { ledger, objects } = batches;
  if (!entry.isReplay && (await ledger.hasBatch(entry.batch))) {
    throw new CrawldexError(
      `${objects.name} has no ${batches.rawKey(entry.batch)}: do all workers use the same object store?`,
    );
  }
  await ledger.complete({ ...entry, records: 0 });
  await ledger.forgetBatch(entry.batch);
}

/** The frontier knows where a page lies now, which compaction may have changed. */
async function readOriginals(frontier: Frontier, batches: BatchStore, revisits: RevisitRecord[]): Promise<Buffer> {
  const records = await frontier.urls.read(revisits.map(({ url }) => keyOf(url)));
  const locations = revisits.map(({ url, original }) => records.get(keyOf(url))?.page?.location ?? original);
  const members = await Promise.all(locations.map((location) => batches.readRaw(location.batch, location)));
  return Buffer.concat(members.filter((member) => member !== undefined));
}
