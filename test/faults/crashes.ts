import { setTimeout as sleep } from 'node:timers/promises';
import { waitUntil } from '../support/processes.ts';
import { FAST, STAGES, type Trial } from './trial.ts';

export type Stage = (typeof STAGES)[number];

/** Every write that a stage makes for a batch. */
const WRITES: Record<Stage, string[]> = {
  fetcher: ['FolderStore.put.raw', 'Ledger.enter', 'UrlStore.update', 'Queues.addBatches'],
  cleaner: [
    'UrlStore.update',
    'FolderStore.put.contents',
    'FolderStore.put.text',
    'Ledger.update',
    'Queues.addBatches',
  ],
  tokenizer: ['FolderStore.put.segments', 'Ledger.update', 'Queues.addBatches'],
  indexer: ['IndexWriter.commit', 'Ledger.complete', 'FolderStore.delete.work'],
};

export const CRASH_POINTS = STAGES.flatMap((stage) =>
  WRITES[stage].flatMap((write) => ['before', 'after'].map((when) => ({ stage, write, when }))),
);

/**
 * Refreshes a changed site while one stage runs in a process that is killed or frozen at a write. Another takes over,
 * and a frozen one wakes only when all is done. Gives what the undisturbed index holds.
 */
export async function refreshThroughFault(
  trial: Trial,
  { stage, write, when }: (typeof CRASH_POINTS)[number],
  signal: string,
) {
  await trial.undisturbed();
  await trial.crawlOnce();
  trial.revise();
  const expected = await trial.undisturbed();
  const victim = trial.runWithFault(['worker', stage], `${write} ${when} 1 ${signal}`);
  const others = await trial.open();
  await others.work(STAGES.filter((other) => other !== stage));
  const refresh = others.seedAndWait(trial.site.url, FAST);
  await waitUntil(() => victim.stderr().includes('FAULT STRUCK'), `the fault at ${write}`);
  await others.work([stage]);
  await refresh;
  if (signal === 'SIGSTOP') {
    victim.signal('SIGCONT');
    await sleep(1500);
    await victim.stop('SIGTERM');
  }
  await waitUntil(async () => !(await others.status()).pending, 'what the victim left behind');
  await others.close();
  return expected;
}
