import { UsageError } from '../../shared/errors/errors.ts';
import { FATES, type Fate, kindOf } from '../../shared/messages/fate.ts';
import { groupBy } from '../../shared/runtime/chunks.ts';
import type { CrawlStores } from './stores.ts';

/** Queues again the URLs, documents and batches that failed, or those with one fate. Gives the runs that they are in. */
export async function requeueFailures(
  { frontier, batches }: CrawlStores,
  fate?: Fate,
): Promise<{ count: number; runs: number[] }> {
  const { ledger, deadLetters } = batches;
  const causes = (Object.keys(FATES) as Fate[]).filter((name) => kindOf(name) === 'failed');
  if (fate && !causes.includes(fate))
    throw new UsageError(`"${fate}" is not a cause of failure: use one of ${causes.join(', ')}`);
  const requeued = await frontier.upkeep.requeueFailed(fate);
  await frontier.dispatch();
  if (fate && fate !== 'unreadable') return requeued;
  for (const entry of (await ledger.all({ withEmbedder: true })).filter(({ failure }) => failure)) {
    await batches.restart(entry);
    requeued.count += entry.records;
  }
  for (const [batch, documents] of groupBy(await deadLetters.all(), (document) => document.batch)) {
    await batches.enqueue((await ledger.enter({ batch, bytes: 0, records: documents.length, origin: 'given' })) ?? []);
    requeued.count += documents.length;
  }
  return requeued;
}
