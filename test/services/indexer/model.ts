// The plain map that the index is held against, and both of them in one comparable form.
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect } from 'vitest';
import { createAnalyzer } from '../../../shared/analysis/analyzer.ts';
import { FIELD_SHIFT, FIELDS, VALUE_GAP } from '../../../shared/index-format/fields.ts';
import type { IndexReader } from '../../../shared/index-format/index-reader.ts';
import { PostingBlock, type Postings } from '../../../shared/index-format/postings.ts';
import type { Snapshot } from '../../../shared/index-format/reader-types.ts';
import { hashStem } from '../../../shared/index-format/terms-writer.ts';
import type { Change } from '../../../shared/messages/change.ts';
import type { Document } from '../../../shared/messages/document.ts';
import { startRedis } from '../../support/redis.ts';

type Put = Extract<Change, { kind: 'put' }>;
/** By `form stem`, then by id: the positions in each field. */
type Lists = Record<string, Record<string, number[][]>>;

export const analyzer = createAnalyzer({});

/** A Redis for the tests of one file. */
export function useRedis(): () => Redis {
  let server: Awaited<ReturnType<typeof startRedis>>;
  let redis: Redis;
  beforeAll(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
  });
  afterAll(async () => {
    redis.disconnect();
    await server.stop();
  });
  return () => redis;
}

export async function toArray<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export class Model {
  readonly newest = new Map<string, Change>();

  apply(changes: readonly Change[]): this {
    for (const change of changes) {
      const id = change.kind === 'put' ? change.document.id : change.id;
      const version = this.newest.get(id)?.version ?? -1;
      if (change.version > version || (change.version === version && change.kind === 'delete'))
        this.newest.set(id, change);
    }
    return this;
  }

  get puts(): Put[] {
    return [...this.newest.values()].filter((change) => change.kind === 'put');
  }

  winnerOf(page: Put): string {
    const group = this.puts.filter(({ fingerprint }) => fingerprint && fingerprint.group === page.fingerprint?.group);
    const names = (a: Put, b: Put) => a.fingerprint?.canonical === b.document.id;
    const copies = new Set([page]);
    for (const a of copies) {
      for (const b of group)
        if (a.fingerprint?.exact === b.fingerprint?.exact || names(a, b) || names(b, a)) copies.add(b);
    }
    const all = [...copies];
    const confirmed = all.filter((a) => all.some((b) => names(b, a)) && !all.some((b) => b !== a && names(a, b)));
    const ids = (confirmed.length > 0 ? confirmed : all).map(({ document }) => document.id);
    return ids.sort().sort((a, b) => a.length - b.length)[0];
  }

  get live(): Document[] {
    return this.puts.filter((page) => this.winnerOf(page) === page.document.id).map(({ document }) => document);
  }
}

function invert(documents: readonly Document[]) {
  const lists: Lists = {};
  const lengthSums = FIELDS.map(() => 0);
  for (const { id, lang, title, headings, url, text, description, otherText, fields } of documents) {
    const strings = Object.values(fields).flat();
    const values = [[title], headings, [url && new URL(url).pathname], [text], [description, otherText, ...strings]];
    for (const [field, name] of FIELDS.entries()) {
      let base = 0;
      for (const value of values[field].filter((value) => typeof value === 'string')) {
        const end = analyzer.scan(value, lang, name, ({ form, stem }, position, _start, _end, primary) => {
          const key = `${form} ${stem}`;
          lists[key] ??= {};
          lists[key][id] ??= FIELDS.map(() => []);
          lists[key][id][field].push(base + position);
          if (primary) lengthSums[field]++;
        });
        if (end > 0) base += end + VALUE_GAP;
      }
    }
  }
  return { lists, lengthSums };
}

/** A document's positions in each field. */
export async function positionsOf(postings: Postings, doc: number): Promise<number[][]> {
  const block = new PostingBlock();
  const index = postings.find(doc, block);
  for (let loading = postings.loadPositions(block); loading; loading = postings.loadPositions(block)) await loading;
  return FIELDS.map((_, field) => {
    const out = new Int32Array(block.count(index, field));
    postings.readPositions(block, index, 1 << field, out, 0);
    return Array.from(out, (position) => position - (field << FIELD_SHIFT));
  });
}

export function docsOf(postings: Postings): number[] {
  const block = new PostingBlock();
  return Array.from({ length: postings.blockCount }, (_, at) => {
    postings.readBlock(at, block);
    return [...block.docs.subarray(0, block.length)];
  }).flat();
}

async function readLists(snapshot: Snapshot): Promise<Lists> {
  const lists: Lists = {};
  const ids = await Promise.all(snapshot.segments.map((segment) => segment.ids()));
  const terms = (await toArray(snapshot.walkTerms(''))).flat();
  const keys = terms.map(({ form, stem }) => `${form}\0${stem}`);
  expect(keys).toEqual([...new Set(keys)].sort());
  const brief = (some: typeof terms) => some.map(({ form, stem, df }) => `${form} ${stem} ${df}`).join();
  await Promise.all(
    terms.map(async (term) => {
      const list: Lists[string] = {};
      lists[`${term.form} ${term.stem}`] = list;
      for (const [at, segment] of snapshot.segments.entries()) {
        const own = term.inSegment(at);
        if (!own) continue;
        const postings = await segment.postings(own);
        for (const doc of docsOf(postings))
          if (segment.live[doc]) list[ids[at][doc]] = await positionsOf(postings, doc);
        expect(await segment.terms.byStem(term.stem)).toContainEqual(own);
        expect(segment.terms.mayHave(hashStem(term.stem))).toBe(true);
      }
      expect(term.df).toBe(Object.keys(list).length);
      expect(brief([...(await snapshot.termsByForm(term.form))])).toBe(
        brief(terms.filter(({ form }) => form === term.form)),
      );
    }),
  );
  return lists;
}

/** Everything that a reader can tell of the index is what the model says. */
export async function expectIndex(reader: IndexReader, model: Model): Promise<void> {
  const snapshot = await reader.refresh();
  const { live, puts } = model;
  const { lists, lengthSums } = invert(live);
  const byId = (documents: Document[]) => Object.fromEntries(documents.map((document) => [document.id, document]));
  const stored = await toArray(reader.documents());
  expect(stored).toHaveLength(live.length);
  expect(byId(stored)).toEqual(byId(live));
  expect(await readLists(snapshot)).toEqual(lists);
  expect(snapshot.lengthSums).toEqual(lengthSums);
  expect(snapshot.langs).toEqual([...new Set(live.map(({ lang }) => lang))].sort());
  expect(await snapshot.fieldNames()).toEqual([...new Set(live.flatMap(({ fields }) => Object.keys(fields)))].sort());
  expect(await reader.sizes()).toMatchObject({ documents: live.length, copies: puts.length - live.length });
  expect((await toArray(reader.ids())).sort()).toEqual(puts.map(({ document }) => document.id).sort());
  const changes = [...model.newest];
  expect(await reader.versions(changes.map(([id]) => id))).toEqual(changes.map(([, { version }]) => version));
  const fates = changes.map(([id, change]) => {
    const { version } = change;
    if (change.kind === 'delete') return { state: 'deleted', version };
    const copyOf = model.winnerOf(change);
    return copyOf === id ? { state: 'live', version } : { state: 'copy', version, copyOf };
  });
  expect(await Promise.all(changes.map(([id]) => reader.lookup(id)))).toEqual(fates);
}

/** After merging and collecting: no segment, stored document or note is there without need. */
export async function expectNoGarbage(redis: Redis, namespace: string, reader: IndexReader): Promise<void> {
  const keysOf = (kind: string) => redis.keys(`${namespace}:*}:${kind}*`);
  expect(await keysOf('garbage')).toEqual([]);
  expect(await keysOf('segment:')).toHaveLength((await reader.sizes()).segments);
  const stored = (await Promise.all((await keysOf('text:')).map((key) => redis.hkeys(key)))).flat();
  const { documents, copies } = await reader.sizes();
  // A segment is rewritten when over a third of it is dead.
  expect(stored.filter((page) => page.endsWith(':0')).length).toBeLessThanOrEqual((documents + copies) * 1.5);
  expect(await reader.verify()).toEqual([]);
}
