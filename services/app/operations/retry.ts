import { dispatchHosts } from '../../../shared/crawls/admit.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { fateOf, type UrlRecord } from '../../../shared/frontier/url-record.ts';
import { FATES, type Fate, kindOf } from '../../../shared/messages/fate.ts';
import { startOver } from '../../../shared/pipeline/batch-worker.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { groupBy } from '../../../shared/runtime/chunks.ts';

/** Queues again the URLs, documents and batches that failed, or those with one fate. Gives the runs that they are in. */
export async function requeueFailures(pipeline: Pipeline, fate?: Fate): Promise<{ count: number; runs: number[] }> {
  const { frontier, ledger, setAside, queues, crawls } = pipeline;
  const causes = (Object.keys(FATES) as Fate[]).filter((name) => kindOf(name) === 'failed');
  if (fate && !causes.includes(fate))
    throw new UsageError(`"${fate}" is not a cause of failure: use one of ${causes.join(', ')}`);
  const own = await crawls.newRunId();
  const runs = new Set([own]);
  const requeued = new Set<string>();
  const requeue = (key: string, record: UrlRecord | undefined): UrlRecord | undefined => {
    const done =
      record && kindOf(fateOf(record)) === 'failed' ? record.visits.filter(({ state }) => state === 'done') : [];
    if (!record || !done.length) return record;
    requeued.add(key);
    for (const { run } of done) runs.add(run);
    const visits = record.visits.map((visit) =>
      done.includes(visit) ? { ...visit, state: 'queued' as const } : visit,
    );
    // A page that could not be read is read again even if it is unchanged.
    const { version = 0, location, verdict } = record.page ?? {};
    const page = verdict === 'unreadable' && location ? { version, location, verdict, hash: '' } : record.page;
    return { ...record, visits, page, checked: 0 };
  };
  const keys: string[] = [];
  // All are listed first, or one that fails again at once would be listed again.
  for await (const chunk of frontier.failedKeys(fate)) for (const key of chunk) keys.push(key);
  await frontier.update(keys.map((key) => ({ key, change: (record) => requeue(key, record) })));
  await dispatchHosts(pipeline);
  let count = requeued.size;
  if (fate && fate !== 'unreadable') return { count, runs: [...runs] };
  for (const entry of (await ledger.all()).filter(({ failure }) => failure)) {
    await startOver(pipeline, { ...entry, runs: [...entry.runs, own] });
    count += entry.records;
  }
  for (const [batch, documents] of groupBy(await setAside.all(), (document) => document.batch)) {
    const entries = await ledger.enter({ batch, bytes: 0, records: documents.length, runs: [own], origin: 'given' });
    await queues.addBatches('clean', entries ?? []);
    count += documents.length;
  }
  return { count, runs: [...runs] };
}
