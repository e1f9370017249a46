import { chunksOf } from '../runtime/chunks.ts';
import { BlockCache } from './block-cache.ts';
import { docOf, storedPlace } from './document-table.ts';
import { FileBudget } from './file-buffer.ts';
import { readIdRecords, scanIdRecords } from './id-table.ts';
import { openSegment } from './index-state.ts';
import type { IndexStore } from './index-store.ts';
import { readManifest, SEGMENT_FILE, type SegmentMeta, segmentKey } from './manifest.ts';
import { PageReader } from './page-reader.ts';
import { DamageError, damaged, PAGE_BYTES } from './pages.ts';

const STEP_BYTES = 128 * PAGE_BYTES;
const STEP_DOCUMENTS = 128;
const MAX_LINES = 100;

/** Checks every page's checksum, and the table of ids against the segments. It may run beside writers. */
export async function verifyIndex(store: IndexStore): Promise<string[]> {
  const lines: string[] = [];
  for (let shard = 0; shard < store.shards.length; shard++) {
    const check = new ShardCheck(store, shard);
    await check.run();
    const found = [...check.damage];
    lines.push(...found.slice(0, MAX_LINES).map((line) => `Shard ${shard}: ${line}`));
    if (found.length > MAX_LINES) lines.push(`Shard ${shard}: and ${found.length - MAX_LINES} more.`);
  }
  return lines;
}

const noMemory = () => ({ cache: new BlockCache(0), files: new FileBudget(0) });

type Opened = Awaited<ReturnType<typeof openSegment>>;

class ShardCheck {
  readonly damage = new Set<string>();
  readonly #store: IndexStore;
  readonly #shard: number;
  readonly #pages: PageReader;

  constructor(store: IndexStore, shard: number) {
    this.#store = store;
    this.#shard = shard;
    this.#pages = new PageReader(store.shards[shard]);
  }

  async run(): Promise<void> {
    await attempt(this.damage, async () => {
      const { segments, nextSerial } = await this.#manifest();
      const opened: (Opened | undefined)[] = [];
      for (const meta of segments) {
        const found = new Set<string>();
        opened.push(await this.#checkSegment(meta, found));
        // A segment that was merged away meanwhile may have been collected.
        const isCurrent = found.size > 0 && (await this.#manifest()).segments.some(({ id }) => id === meta.id);
        if (isCurrent) for (const line of found) this.damage.add(line);
      }
      for await (const run of scanIdRecords(this.#pages.shard)) {
        const newest = (await this.#manifest()).nextSerial;
        for (const [id, { serial }] of run) {
          if (serial === null || (serial >= nextSerial && serial < newest)) continue;
          const at = segments.findLastIndex(({ firstSerial }) => firstSerial <= serial);
          const segment = opened[at];
          if (at >= 0 && (!segment || segment.present[docOf(segment.reader.table, serial)] === 1)) continue;
          this.damage.add(damaged(`the document ${JSON.stringify(id)} is in no segment`).message);
        }
      }
    });
  }

  async #manifest() {
    return (await readManifest(this.#store, this.#shard)).manifest;
  }

  async #checkSegment(meta: SegmentMeta, found: Set<string>) {
    const pages = this.#pages;
    for (let from = 0; from < meta.fileBytes; from += STEP_BYTES) {
      const to = Math.min(meta.fileBytes, from + STEP_BYTES);
      await attempt(found, () => pages.read(segmentKey(meta.id), SEGMENT_FILE, from, to));
    }
    const segment = await attempt(found, () => openSegment(meta, pages, noMemory()));
    if (!segment) return undefined;
    const { reader, present } = segment;
    const ids = await attempt(found, () => reader.ids());
    const unrecorded: number[] = [];
    const presentDocs = [...present.keys()].filter((doc) => present[doc] === 1);
    for (const docs of chunksOf(presentDocs, STEP_DOCUMENTS)) {
      const places = docs.map((doc) => storedPlace(reader.table, doc));
      await Promise.all(places.map(({ key, file, bytes }) => attempt(found, () => pages.read(key, file, 0, bytes))));
      const runIds = ids && docs.map((doc) => ids[doc]);
      const records = runIds && (await attempt(found, () => readIdRecords(pages.shard, runIds)));
      if (records) unrecorded.push(...docs.filter((doc, at) => records[at]?.serial !== reader.table.serials[doc]));
    }
    if (ids && unrecorded.length > 0) {
      // Those that a commit has replaced meanwhile are dead by now.
      const now = (await this.#manifest()).segments.find(({ id }) => id === meta.id) ?? meta;
      const latest = await attempt(found, () => openSegment(now, pages, noMemory()));
      for (const doc of unrecorded.filter((doc) => latest?.present[doc] === 1)) {
        found.add(damaged(`the table of ids does not lead to the document ${JSON.stringify(ids[doc])}`).message);
      }
    }
    return segment;
  }
}

async function attempt<Result>(damage: Set<string>, step: () => Promise<Result>): Promise<Result | undefined> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    damage.add(error.message);
    return undefined;
  }
}
