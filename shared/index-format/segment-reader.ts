import type { Document, JsonValue } from '../messages/document.ts';
import { SPARE_BYTES } from './bits.ts';
import type { BlockCache } from './block-cache.ts';
import { readValues, toColumn, USER_FIELD } from './columns.ts';
import { type DocumentTable, storedPlace } from './document-table.ts';
import { SEGMENT_FILE, type SegmentMeta, segmentKey } from './manifest.ts';
import type { PageReader } from './page-reader.ts';
import type { ReadRange } from './pages.ts';
import { decodedBytes, PostingsReader } from './postings-reader.ts';
import type { Column, SegmentPages } from './reader-types.ts';
import { type IndexPart, readSegmentHead, type SegmentHead } from './segment-file.ts';
import { readSegmentPages } from './segment-pages.ts';
import { decodeDocument, StoredDocumentReader } from './stored-document.ts';
import { readTermDirectory, type SegmentTerm, TermsReader } from './terms-reader.ts';

/** The part of a segment that never changes. It knows nothing of which documents are live. */
export class SegmentReader {
  readonly id: string;
  readonly table: DocumentTable;
  readonly terms: TermsReader;
  readonly fieldNames: readonly string[];
  readonly #head: SegmentHead;
  readonly #pages: PageReader;
  readonly #cache: BlockCache;
  readonly #readPostings: ReadRange;
  readonly #readPositions: ReadRange;
  #webPages: Promise<SegmentPages | undefined> | undefined;

  static async open(meta: SegmentMeta, pages: PageReader, cache: BlockCache): Promise<SegmentReader> {
    const bytes = await pages.read(segmentKey(meta.id), SEGMENT_FILE, 0, meta.headBytes);
    return new SegmentReader(meta.id, readSegmentHead(bytes, meta), bytes, pages, cache);
  }

  private constructor(id: string, head: SegmentHead, headBytes: Uint8Array, pages: PageReader, cache: BlockCache) {
    this.id = id;
    this.#head = head;
    this.table = head.table;
    this.#pages = pages;
    this.#cache = cache;
    const directory = readTermDirectory(headBytes.subarray(head.parts.directory.from));
    this.terms = new TermsReader(directory, this.#part('terms', 'peek'), this.#part('stems', 'peek'));
    this.#readPostings = this.#part('postings');
    this.#readPositions = this.#part('positions');
    this.fieldNames = [...head.columns.keys()]
      .filter((name) => name.startsWith(USER_FIELD))
      .map((name) => name.slice(USER_FIELD.length));
  }

  /** The cache key of a term's list, for callers that ask often. */
  postingsKey(term: SegmentTerm): string {
    return `${this.id}p${term.postingsAt}`;
  }

  postings(term: SegmentTerm, key = this.postingsKey(term)): PostingsReader | Promise<PostingsReader> {
    return (
      this.#cache.get<PostingsReader>(key) ??
      this.#cache.load(
        key,
        async () => new PostingsReader(await this.postingsBytes(term), term, this.table.lengths, this.#readPositions),
        () => decodedBytes(term),
      )
    );
  }

  postingsBytes(term: SegmentTerm): Promise<Uint8Array> {
    return this.#readPostings(term.postingsAt, term.postingsAt + term.postingsBytes + SPARE_BYTES);
  }

  /** A column's value for each document. */
  async values<Value>(name: string): Promise<readonly Value[]> {
    return this.#cache.load(`${this.id}v${name}`, () => this.#readValues<Value>(name), memoryBytes);
  }

  async column<Value>(name: string): Promise<Column<Value>> {
    return this.#cache.load(
      `${this.id}c${name}`,
      async () => toColumn(await this.#readValues<Value>(name)),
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
    return this.#cache.load(`${this.id}f`, read, memoryBytes);
  }

  /** Every snapshot needs them, so they stay out of the cache, which might drop them. */
  webPages(): Promise<SegmentPages | undefined> {
    this.#webPages ??= readSegmentPages(this).catch((error) => {
      this.#webPages = undefined;
      throw error;
    });
    return this.#webPages;
  }

  stored(doc: number): StoredDocumentReader | Promise<StoredDocumentReader> {
    const name = `${this.id}d${doc}`;
    const open = () => {
      const { key, file, bytes } = storedPlace(this.table, doc);
      const pages = this.#pages;
      const cache = this.#cache;
      return StoredDocumentReader.open((from, to) => pages.read(key, file, from, to, cache), bytes, cache, name);
    };
    return this.#cache.load(name, open, (stored) => stored.memoryBytes);
  }

  /** It passes the cache by, so that an export does not empty it. */
  async document(doc: number): Promise<Document> {
    const { key, file, bytes } = storedPlace(this.table, doc);
    return decodeDocument(await this.#pages.read(key, file, 0, bytes));
  }

  async #readValues<Value>(name: string): Promise<Value[]> {
    const { from, to } = this.#head.columns.get(name) ?? { from: 0, to: 0 };
    return readValues(await this.#pages.read(segmentKey(this.id), SEGMENT_FILE, from, to), this.table.size) as Value[];
  }

  #part(name: IndexPart, method: ReadMethod = 'read'): ReadRange {
    return partReader(this.#pages, this.#cache, segmentKey(this.id), this.#head.parts[name].from, method);
  }
}

type ReadMethod = 'read' | 'peek';

/** It stands alone so that a cached list does not keep its whole segment in memory. */
function partReader(pages: PageReader, cache: BlockCache, key: string, start: number, method: ReadMethod): ReadRange {
  return (from, to) => pages[method](key, SEGMENT_FILE, start + from, start + to, cache);
}

function memoryBytes(value: unknown): number {
  if (typeof value === 'string') return 32 + value.length * 1.5;
  if (typeof value !== 'object' || value === null) return 8;
  return Object.values(value as JsonValue[]).reduce<number>((sum, item) => sum + memoryBytes(item), 48);
}
