import type { Fate } from '../messages/fate.ts';
import { fateOf, fateOfVisit, isWanted, type UrlRecord } from './url-record.ts';

/** What URLs are counted by. */
export type TallyName = 'all' | `host:${string}` | `run:${number}` | `crawl:${string}`;

/** In a run's tally, this counts every change, so that two equal readings show that nothing moved in between. */
export const CHANGES = 'changes';

export type TallyChange = [name: TallyName, field: Fate | typeof CHANGES, amount: number];

/** What replacing one record with another does to the tallies. */
export function tallyChanges(host: string, before: UrlRecord | undefined, after: UrlRecord | undefined): TallyChange[] {
  const [removed, added] = [countsOf(host, before), countsOf(host, after)];
  const changes: TallyChange[] = [];
  for (const [name, fate] of removed) if (added.get(name) !== fate) changes.push([name, fate, -1]);
  for (const [name, fate] of added) {
    if (removed.get(name) === fate) continue;
    changes.push([name, fate, 1]);
    if (name.startsWith('run:')) changes.push([name, CHANGES, 1]);
  }
  return changes;
}

/** The tallies that count a URL, each with the fate that it counts it under. */
export function countsOf(host: string, record: UrlRecord | undefined): Map<TallyName, Fate> {
  const counts = new Map<TallyName, Fate>();
  if (!record) return counts;
  const fate = fateOf(record);
  counts.set('all', fate);
  if (record.page || record.visits.some(isWanted)) counts.set(`host:${host}`, fate);
  for (const visit of record.visits) {
    const visitFate = fateOfVisit(record, visit);
    // A URL counts once for a crawl or a run, and as waiting while any of their visits waits for it.
    for (const name of [`crawl:${visit.crawl}`, `run:${visit.run}`] as const) {
      const counted = counts.get(name);
      const outranks = visitFate === 'queued' || (counted !== 'queued' && visitFate === 'paused');
      if (!counted || outranks || (visit.state === 'done' && counted !== 'queued' && counted !== 'paused')) {
        counts.set(name, visitFate);
      }
    }
  }
  return counts;
}
