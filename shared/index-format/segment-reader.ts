import type { Document, JsonValue } from '../messages/document.ts';
import type { Awaitable } from '../runtime/awaitable.ts';
import { SlabAllocator } from '../runtime/slab.ts';
import { SPARE_BYTES } from './bits.ts';
import type { BlockCache, CacheTable } from './block-cache.ts';
import { readValues, toColumn, USER_FIELD } from './columns.ts';
import { type DocumentTable, storedPlace } from './document-table.ts';
import { type FileBudget, FileBuffer } from './file-buffer.ts';
import { SEGMENT_FILE, type SegmentMeta, segmentKey } from './manifest.ts';
import type { PageReader } from './page-reader.ts';
import { Postings, type PostingsSource } from './postings.ts';
import type { Column, SegmentPages } from './reader-types.ts';
import { readSegmentHead, type SegmentHead } from './segment-file.ts';
import { readSegmentPages } from './segment-pages.ts';
import { decodeDocument, StoredDocumentReader } from './stored-document.ts';
import { readTermDirectory, type SegmentTerm, TermsReader } from './terms-reader.ts';

/** Where the segments of one reader keep what they have read. */
export interface ReaderMemory {
  cache: BlockCache;
  files: FileBudget;
}

const lists = new SlabAllocator();

/** The part of a segment that never changes. It knows nothing of which documents are live. */
export class SegmentReader {
  readonly id: string;
  readonly table: DocumentTable;
  readonly terms: TermsReader;
  readonly fieldNames: readonly string[];
  readonly #head: SegmentHead;
  readonly #pages: PageReader;
  readonly #cache: BlockCache;
  readonly #columns: CacheTable<string, unknown>;
  /** The readers of stored documents, and the parts that they have unpacked. */
  readonly #stored: CacheTable<number, unknown>;
  readonly #file: FileBuffer;
  readonly #source: PostingsSource;
  /** Every snapshot needs these two, so they stay out of the cache, which might drop them. */
  readonly ids = once(() => this.#readValues<string>('id'));
  readonly webPages: () => Promise<SegmentPages | undefined> = once(() => readSegmentPages(this));

  static async open(meta: SegmentMeta, pages: PageReader, memory: ReaderMemory): Promise<SegmentReader> {
    const bytes = await pages.read(segmentKey(meta.id), SEGMENT_FILE, 0, meta.headBytes);
    return new SegmentReader(meta.id, readSegmentHead(bytes, meta), bytes, pages, memory);
  }

  private constructor(id: string, head: SegmentHead, headBytes: Uint8Array, pages: PageReader, memory: ReaderMemory) {
    const { table, parts } = head;
    this.id = id;
    this.#head = head;
    this.table = table;
    this.#pages = pages;
    this.#cache = memory.cache;
    this.#columns = memory.cache.table();
    this.#stored = memory.cache.table();
    this.#file = new FileBuffer(pages, segmentKey(id), parts.positions.to, memory.files);
    this.#source = { lengths: table.lengths, file: this.#file, positionsAt: 8 * parts.positions.from };
    const directory = readTermDirectory(headBytes.subarray(parts.directory.from));
    this.terms = new TermsReader(directory, this.#file, parts.terms.from, parts.stems.from);
    this.fieldNames = [...head.columns.keys()]
      .filter((name) => name.startsWith(USER_FIELD))
      .map((name) => name.slice(USER_FIELD.length));
  }

  /** Frees its memory, since no current snapshot has it. It can still be read. */
  close(): void {
    this.#file.close();
    this.#columns.close();
    this.#stored.close();
  }

  /** A list with its own copy of its bytes, to keep. */
  postings(term: SegmentTerm): Awaitable<Postings> {
    return this.#readList(term, (view, from, length) => {
      const at = 4 * lists.allocate(Math.ceil(length / 4));
      lists.slab.bytes.set(new Uint8Array(view.buffer, from, length), at);
      return new Postings(lists.slab.view, at, term, this.#source);
    });
  }

  /** Calls `use` with a list that is valid only during the call. */
  withPostings<Result>(term: SegmentTerm, use: (list: Postings) => Result): Awaitable<Result> {
    return this.#readList(term, (view, from) => use(new Postings(view, from, term, this.#source)));
  }

  /** A column's value for each document. */
  async values<Value>(name: string): Promise<readonly Value[]> {
    return this.#columns.load(`values ${name}`, () => this.#readValues<Value>(name), memoryBytes);
  }

  async column<Value>(name: string): Promise<Column<Value>> {
    return this.#columns.load(
      `column ${name}`,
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
    return this.#columns.load('forms', read, memoryBytes);
  }

  stored(doc: number): Awaitable<StoredDocumentReader> {
    return this.#stored.get<StoredDocumentReader>(doc) ?? this.#openStored(doc);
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

  #openStored(doc: number): Awaitable<StoredDocumentReader> {
    const { key, file, bytes } = storedPlace(this.table, doc);
    // The document's reader keeps the first page itself.
    const read = (from: number, to: number) =>
      this.#pages.read(key, file, from, to, from > 0 ? this.#cache : undefined);
    const open = () => StoredDocumentReader.open(read, bytes, this.#stored, doc);
    return this.#stored.load(doc, open, (stored) => stored.memoryBytes);
  }

  #readList<Result>(
    term: SegmentTerm,
    use: (view: DataView, from: number, length: number) => Result,
  ): Awaitable<Result> {
    const [from, length] = [this.#head.parts.postings.from + term.postingsAt, term.postingsBytes + SPARE_BYTES];
    return this.#file.read(from, from + length, (view) => use(view, from, length));
  }
}

/** A failure is not kept. */
function once<Value>(read: () => Promise<Value>): () => Promise<Value> {
  let value: Promise<Value> | undefined;
  return () => {
    value ??= read().catch((error) => {
      value = undefined;
      throw error;
    });
    return value;
  };
}

function memoryBytes(value: unknown): number {
  if (typeof value === 'string') return 32 + value.length * 1.5;
  if (typeof value !== 'object' || value === null) return 8;
  return Object.values(value as JsonValue[]).reduce<number>((sum, item) => sum + memoryBytes(item), 48);
}
