import type { Document, JsonValue } from '../messages/document.ts';
import { SPARE_BYTES } from './bits.ts';
import type { BlockCache } from './block-cache.ts';
import { readValues, toColumn, USER_FIELD } from './columns.ts';
import { type DocumentTable, storedPlace } from './document-table.ts';
import { SEGMENT_FILE, type SegmentEntry, segmentKey } from './manifest.ts';
import type { PageReader } from './page-reader.ts';
import type { ReadRange } from './pages.ts';
import { decodedBytes, PostingsReader } from './postings-reader.ts';
import type { Column } from './reader-types.ts';
import { type IndexSection, readSegmentHead, type SegmentHead } from './segment-file.ts';
import { decodeDocument, StoredDocumentReader } from './stored-document.ts';
import { readTermDirectory, type SegmentTerm, TermsReader } from './terms-reader.ts';

/** The part of a segment that never changes. It knows nothing of which documents are live. */
export class SegmentReader {
  readonly id: string;
  readonly table: DocumentTable;
  readonly terms: TermsReader;
  readonly fieldNames: readonly string[];
  private readonly head: SegmentHead;
  private readonly pages: PageReader;
  private readonly cache: BlockCache;
  private readonly readPostings: ReadRange;
  private readonly readPositions: ReadRange;

  static async open(entry: SegmentEntry, pages: PageReader, cache: BlockCache): Promise<SegmentReader> {
    const bytes = await pages.read(segmentKey(entry.id), SEGMENT_FILE, 0, entry.headBytes);
    return new SegmentReader(entry.id, readSegmentHead(bytes, entry), bytes, pages, cache);
  }

  private constructor(id: string, head: SegmentHead, headBytes: Uint8Array, pages: PageReader, cache: BlockCache) {
    this.id = id;
    this.head = head;
    this.table = head.table;
    this.pages = pages;
    this.cache = cache;
    const directory = readTermDirectory(headBytes.subarray(head.sections.directory.from));
    this.terms = new TermsReader(directory, this.section('terms'), this.section('stems'));
    this.readPostings = this.section('postings');
    this.readPositions = this.section('positions');
    this.fieldNames = [...head.columns.keys()]
      .filter((name) => name.startsWith(USER_FIELD))
      .map((name) => name.slice(USER_FIELD.length));
  }

  /** The cache key of a term's list, for callers that ask often. */
  postingsKey(entry: SegmentTerm): string {
    return `${this.id}p${entry.postingsAt}`;
  }

  postings(entry: SegmentTerm, key = this.postingsKey(entry)): PostingsReader | Promise<PostingsReader> {
    return (
      this.cache.get<PostingsReader>(key) ??
      this.cache.load(
        key,
        async () => new PostingsReader(await this.postingsBytes(entry), entry, this.table.lengths, this.readPositions),
        () => decodedBytes(entry),
      )
    );
  }

  postingsBytes(entry: SegmentTerm): Promise<Uint8Array> {
    return this.readPostings(entry.postingsAt, entry.postingsAt + entry.postingsBytes + SPARE_BYTES);
  }

  /** A column's value for each document. */
  async values<Value>(name: string): Promise<readonly Value[]> {
    return this.cache.load(`${this.id}v${name}`, () => this.readValues<Value>(name), memoryBytes);
  }

  async column<Value>(name: string): Promise<Column<Value>> {
    return this.cache.load(
      `${this.id}c${name}`,
      async () => toColumn(await this.readValues<Value>(name)),
      ({ values, codes }) => memoryBytes(values) + codes.byteLength,
    );
  }

  async forms(): Promise<readonly string[]> {
    const read = async () => {
      const forms: string[] = [];
      for await (const run of this.terms.walk('')) {
        for (const { form } of run) if (form !== forms.at(-1)) forms.push(form);
      }
      return forms;
    };
    return this.cache.load(`${this.id}f`, read, memoryBytes);
  }

  stored(doc: number): StoredDocumentReader | Promise<StoredDocumentReader> {
    const name = `${this.id}d${doc}`;
    const open = () => {
      const { key, file, bytes } = storedPlace(this.table, doc);
      const { pages, cache } = this;
      return StoredDocumentReader.open((from, to) => pages.read(key, file, from, to, cache), bytes, cache, name);
    };
    return this.cache.load(name, open, (stored) => stored.memoryBytes);
  }

  /** It passes the cache by, so that an export does not empty it. */
  async document(doc: number): Promise<Document> {
    const { key, file, bytes } = storedPlace(this.table, doc);
    return decodeDocument(await this.pages.read(key, file, 0, bytes));
  }

  private async readValues<Value>(name: string): Promise<Value[]> {
    const { from, to } = this.head.columns.get(name) ?? { from: 0, to: 0 };
    return readValues(await this.pages.read(segmentKey(this.id), SEGMENT_FILE, from, to), this.table.size) as Value[];
  }

  private section(name: IndexSection): ReadRange {
    return sectionReader(this.pages, this.cache, segmentKey(this.id), this.head.sections[name].from);
  }
}

/** It stands alone so that a cached list does not keep its whole segment in memory. */
function sectionReader(pages: PageReader, cache: BlockCache, key: string, start: number): ReadRange {
  return (from, to) => pages.read(key, SEGMENT_FILE, start + from, start + to, cache);
}

function memoryBytes(value: unknown): number {
  if (typeof value === 'string') return 32 + value.length * 1.5;
  if (typeof value !== 'object' || value === null) return 8;
  return Object.values(value as JsonValue[]).reduce<number>((sum, item) => sum + memoryBytes(item), 48);
}
