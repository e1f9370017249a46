import { CrawldexError } from '../../shared/errors/errors.ts';
import { keyOf } from '../../shared/frontier/url-key.ts';
import type { RevisitRecord } from '../../shared/messages/raw-record.ts';
import { contentsKey } from '../../shared/pipeline/batch-contents.ts';
import { passOn, type StageWorker, workOnBatches } from '../../shared/pipeline/batch-worker.ts';
import type { Entry } from '../../shared/pipeline/ledger.ts';
import { rawKey, workKey } from '../../shared/pipeline/names.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { readMember } from '../../shared/pipeline/raw-batch.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import type { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import type { CleanInput, CleanOutput } from './clean-batch.ts';
import { LinkFollower } from './follow-links.ts';
import { recordFindings } from './record-findings.ts';

export const CLEAN_TASK = new URL('./clean-batch.js', import.meta.url);
const REVISITS_AT_ONCE = 100;

export function startCleaner(
  pipeline: Pipeline,
  pool: ThreadPool,
  agent: string,
  signal: AbortSignal,
): Promise<StageWorker> {
  const { objects, catalog, ledger, index } = pipeline;
  const follower = new LinkFollower(pipeline);
  return workOnBatches(pipeline, 'clean', pool.size + 1, signal, async (entry) => {
    const { batch, generation, follow } = entry;
    const raw = await objects.get(rawKey(index, batch));
    if (!raw) return skipCollected(pipeline, entry);
    const { sites, classifier } = await catalog.settingsOf(generation);
    const clean = (bytes: Uint8Array): Promise<CleanOutput> =>
      pool.runWatched<CleanInput, CleanOutput>(CLEAN_TASK, { raw: bytes, sites, classifier, agent, follow });
    const cleaned = await clean(raw);
    // Links go in before the batch goes on, since its commit ends the wait for them.
    if (follow) await follower.follow(cleaned);
    for (const revisits of chunksOf(follow ? cleaned.revisits : [], REVISITS_AT_ONCE)) {
      await follower.follow(await clean(await readOriginals(pipeline, revisits)));
    }
    await recordFindings(pipeline, entry, cleaned.notes);
    await objects.put(contentsKey(index, batch), cleaned.contents);
    if (!cleaned.notes.length) {
      await ledger.count('superseded', cleaned.revisits.length);
      return ledger.settle({ ...entry, records: 0 });
    }
    await objects.put(workKey(index, entry.name, 'text'), cleaned.text);
    await passOn(pipeline, entry, 'tokenize', cleaned.notes.length);
  });
}

/** A batch that compaction has replaced needs no work. One that is simply missing is damage. */
async function skipCollected({ ledger, objects, index }: Pipeline, entry: Entry): Promise<void> {
  if ((await ledger.batches()).has(entry.batch) && entry.runs.length) {
    throw new CrawldexError(
      `${objects.name} has no ${rawKey(index, entry.batch)}: do all workers use the same object store?`,
    );
  }
  await ledger.settle({ ...entry, records: 0 });
  await ledger.forgetBatch(entry.batch);
}

/** The frontier knows where a page lies now, which compaction may have changed. */
async function readOriginals(pipeline: Pipeline, revisits: RevisitRecord[]): Promise<Buffer> {
  const records = await pipeline.frontier.read(revisits.map(({ url }) => keyOf(url)));
  const members = await Promise.all(
    revisits.map(({ url, original }) => readMember(pipeline, records.get(keyOf(url))?.page?.location ?? original)),
  );
  return Buffer.concat(members.filter((member) => member !== undefined));
}
