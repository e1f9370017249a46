import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveCrawlOptions } from '../../../shared/config/crawl-options.ts';
import { admission, type DiscoveredUrl } from '../../../shared/frontier/admission.ts';
import { ROLES, type Visit } from '../../../shared/frontier/model.ts';
import { CHANGES, tallyChanges } from '../../../shared/frontier/tallies.ts';
import {
  isForSitemap,
  isWanted,
  packRecord,
  priorityOf,
  type UrlRecord,
  unpackRecord,
} from '../../../shared/frontier/url-record.ts';

const URL = 'https://example.org/a';
const SEEDED = { seed: 1, numRuns: 2000 };
const settings = resolveCrawlOptions({ depth: 9 });
const visits: fc.Arbitrary<Visit> = fc.record(
  {
    crawl: fc.constantFrom('one', 'two', 'three'),
    run: fc.constantFrom(1, 2),
    root: fc.constantFrom('', 'example.org', 'example.org/', 'example.net/a/'),
    depth: fc.nat(3),
    role: fc.constantFrom(...ROLES),
    state: fc.constantFrom('queued', 'paused', 'trap', 'out-of-scope'),
    linked: fc.constant(false),
  },
  { noNullPrototype: true },
);
const histories = fc.array(visits, { minLength: 1, maxLength: 8 });

function admit(record: UrlRecord | undefined, visit: Visit, more: Partial<DiscoveredUrl> = {}): UrlRecord {
  return admission({ url: URL, from: 'https://example.org/', visit, settings, ...more }).change(record) as UrlRecord;
}

function done(record: UrlRecord): UrlRecord {
  return {
    ...record,
    visits: record.visits.map((visit) => (visit.state === 'queued' ? { ...visit, state: 'done' } : visit)),
  };
}

test('a sighting that is told twice queues nothing the second time', () => {
  const holds = (history: Visit[], visit: Visit): void => {
    const record = done(
      admit(
        history.reduce<UrlRecord | undefined>((known, old) => admit(known, old), undefined),
        visit,
      ),
    );
    expect(priorityOf('http://a/', admit(record, visit))).toBeUndefined();
  };
  fc.assert(fc.property(histories, visits, holds), SEEDED);
});

test('a crawl has one visit as a page and one as a sitemap at most, and a refusal ends none', () => {
  const holds = (history: Visit[]): void => {
    let record: UrlRecord = { visits: [] };
    for (const visit of history) {
      const before = record.visits.filter(isWanted);
      record = admit(record, visit);
      expect(new Set(record.visits.map((own) => own.crawl + isForSitemap(own))).size).toBe(record.visits.length);
      if (!isWanted(visit)) expect(record.visits).toEqual(expect.arrayContaining(before));
    }
    expect(unpackRecord(URL, packRecord(URL, record))).toEqual(record);
  };
  fc.assert(fc.property(histories, holds), SEEDED);
});

test('tallies add up to the last record, which waits for each crawl and run that has a queued visit', () => {
  const holds = (history: Visit[]): void => {
    const sums = new Map<string, number>();
    let record: UrlRecord | undefined;
    const step = (next: UrlRecord | undefined): void => {
      for (const [name, fate, amount] of tallyChanges('example.org', record, next)) {
        if (fate !== CHANGES) sums.set(`${name} ${fate}`, (sums.get(`${name} ${fate}`) ?? 0) + amount);
      }
      record = next;
    };
    for (const [index, visit] of history.entries())
      step(admit(record && index % 3 === 0 ? done(record) : record, visit));
    for (const { crawl, run, state } of record?.visits ?? []) {
      if (state === 'queued')
        expect([sums.get(`crawl:${crawl} queued`), sums.get(`run:${run} queued`)]).toEqual([1, 1]);
    }
    step(undefined);
    expect([...sums.values()].filter(Boolean)).toEqual([]);
  };
  fc.assert(fc.property(histories, holds), SEEDED);
});

test('a record stays small however many crawls meet its URL', () => {
  const visit: Visit = { crawl: '', run: 1, root: '', depth: 1, role: 'link', state: 'queued', linked: false };
  const sizeAfter = (vary: (number: number) => Partial<Visit>): number => {
    let record: UrlRecord = { visits: [] };
    for (let number = 0; number < 300; number++)
      record = admit(record, { ...visit, crawl: `c${number}`, ...vary(number) });
    return record.visits.length;
  };
  expect(sizeAfter(() => ({}))).toBe(1);
  expect(sizeAfter((run) => ({ run, state: 'out-of-scope' }))).toBe(4);
  expect(sizeAfter((number) => ({ role: 'guess', root: `example.org/${number}/` }))).toBe(100);
});
