import { type Fate, kindOf } from '../messages/fate.ts';
import type { RecordLocation } from '../messages/raw-record.ts';
import { streamChunks } from '../runtime/chunks.ts';
import { pruneRuns } from './runs.ts';
import { ensureSchedule } from './schedules.ts';
import type { FrontierStores } from './stores.ts';
import { hostOf, keyOfId } from './url-key.ts';
import { fateOf, type UrlRecord } from './url-record.ts';
import type { UrlUpdate } from './url-store.ts';

const MAX_LOG_RECORDS = 50;

/** The changes to the frontier that are no part of crawling: repairs, and following what happens to the other stores. */
export class FrontierUpkeep {
  readonly #stores: FrontierStores;

  constructor(stores: FrontierStores) {
    this.#stores = stores;
  }

  /** Queues again the URLs that failed, or those with one fate. Gives how many, and the runs that they are in. */
  async requeueFailed(fate?: Fate): Promise<{ count: number; runs: number[] }> {
    const { urls } = this.#stores;
    const [runs, requeued] = [new Set<number>(), new Set<string>()];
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
    for await (const chunk of urls.failedKeys(fate)) for (const key of chunk) keys.push(key);
    await urls.update(keys.map((key) => ({ key, change: (record) => requeue(key, record) })));
    return { count: requeued.size, runs: [...runs] };
  }

  /** Records where compaction has put stored pages. */
  relocate(moves: { id: string; version: number; location: RecordLocation }[]): Promise<void> {
    const updates = moves.flatMap(({ id, version, location }): UrlUpdate | [] => {
      const key = keyOfId(id);
      const change: UrlUpdate['change'] = (record) =>
        record?.page?.version === version ? { ...record, page: { ...record.page, location } } : record;
      return key ? { key, change } : [];
    });
    return this.#stores.urls.update(updates);
  }

  /** Brings the crawls and their schedules back from the object store into an empty Redis. */
  async restore(): Promise<void> {
    const { crawls, hosts } = this.#stores;
    await crawls.restore();
    const runs = new Set<number>();
    for await (const chunk of streamChunks(crawls.all(), 1000)) {
      const named = new Set<string>();
      for (const { seed, run } of chunk) {
        runs.add(run);
        if (!(await crawls.run(run))?.settings.isUntrusted) named.add(hostOf(seed));
      }
      await hosts.setSeedHosts(named, true);
    }
    for (const id of runs) {
      const run = await crawls.run(id);
      if (run) await ensureSchedule(this.#stores, run);
    }
  }

  async prune(startedBefore: number): Promise<void> {
    await pruneRuns(this.#stores, startedBefore);
    await this.#stores.crawls.compactLog(MAX_LOG_RECORDS);
  }
}
