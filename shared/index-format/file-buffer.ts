// What a mapped file is to Lucene: a segment's file at its own offsets in one buffer, whose pages are filled as they are
// needed. The system gives the buffer memory only where it has been written.
import { type Awaitable, andThen } from '../runtime/awaitable.ts';
import { SEGMENT_FILE } from './manifest.ts';
import type { PageReader } from './page-reader.ts';
import { PAGE_BYTES } from './pages.ts';

/** After so many misses a file is in real use, and the rest of it is loaded in the background. */
const MISSES_BEFORE_PRELOAD = 24;
const PRELOAD_BYTES = 16 * PAGE_BYTES;
const EMPTY = new DataView(new ArrayBuffer(0));

/** Bounds the memory of one reader's files. */
export class FileBudget {
  /** Whether all of the index's files fit. */
  holdsAll = false;
  readonly maxBytes: number;
  /** In the order of their last miss. */
  readonly #files = new Map<FileBuffer, number>();
  #bytes = 0;
  #preloads: Promise<unknown> = Promise.resolve();

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  /** Empties other files if there is no room. */
  add(file: FileBuffer, bytes: number): void {
    const held = this.#files.get(file) ?? 0;
    this.#files.delete(file);
    this.#files.set(file, held + bytes);
    this.#bytes += bytes;
    for (const other of this.#files.keys()) {
      if (this.#bytes <= this.maxBytes) break;
      if (!other.isInDemand) other.forget();
    }
  }

  remove(file: FileBuffer): void {
    this.#bytes -= this.#files.get(file) ?? 0;
    this.#files.delete(file);
  }

  /** One at a time, so that a query's own reads wait for little. A failure shows when a query needs the page. */
  preload(load: () => Promise<void>): void {
    this.#preloads = this.#preloads.then(load).catch(() => {});
  }
}

/** A query that has waited for pages needs a moment to read them. */
const DEMAND_MS = 1000;

export class FileBuffer {
  /** Read only what `has` or `load` vouches for, and before the next `await`: the buffer may be emptied. */
  view = EMPTY;
  readonly #pages: PageReader;
  readonly #key: string;
  readonly #size: number;
  readonly #budget: FileBudget;
  readonly #loads = new Map<number, Promise<void>>();
  #isLoaded: Uint8Array;
  #misses = 0;
  #loadedAt = 0;
  #isClosed = false;

  /** It holds the file's first `size` bytes. */
  constructor(pages: PageReader, key: string, size: number, budget: FileBudget) {
    this.#pages = pages;
    this.#key = key;
    this.#size = size;
    this.#budget = budget;
    this.#isLoaded = new Uint8Array(Math.ceil(size / PAGE_BYTES));
  }

  get isInDemand(): boolean {
    return this.#loads.size > 0 || performance.now() - this.#loadedAt < DEMAND_MS;
  }

  has(from: number, to: number): boolean {
    const isLoaded = this.#isLoaded;
    for (let page = (from / PAGE_BYTES) | 0; page * PAGE_BYTES < to; page++) if (isLoaded[page] === 0) return false;
    return true;
  }

  /** Undefined if the bytes are there. */
  load(from: number, to: number): Promise<unknown> | undefined {
    if (this.has(from, to)) return undefined;
    if (++this.#misses === MISSES_BEFORE_PRELOAD) this.#budget.preload(() => this.#preload());
    return this.#fetch(from, to);
  }

  /** Calls `use` while the bytes are there. */
  read<Result>(from: number, to: number, use: (view: DataView) => Result): Awaitable<Result> {
    const loading = this.load(from, to);
    return loading ? andThen(loading, () => this.read(from, to, use)) : use(this.view);
  }

  forget(): void {
    this.view = EMPTY;
    this.#isLoaded = new Uint8Array(this.#isLoaded.length);
    this.#budget.remove(this);
  }

  /** The segment is in no current snapshot. */
  close(): void {
    this.#isClosed = true;
    this.forget();
  }

  async #preload(): Promise<void> {
    for (let from = 0; from < this.#size && this.#budget.holdsAll && !this.#isClosed; from += PRELOAD_BYTES) {
      await this.#fetch(from, from + PRELOAD_BYTES);
    }
  }

  #fetch(from: number, to: number): Promise<unknown> {
    const loads: Promise<void>[] = [];
    for (let page = Math.floor(from / PAGE_BYTES); page * PAGE_BYTES < Math.min(to, this.#size); page++) {
      if (this.#isLoaded[page] === 1) continue;
      const load = this.#loads.get(page) ?? this.#fetchPage(page).finally(() => this.#loads.delete(page));
      this.#loads.set(page, load);
      loads.push(load);
    }
    return Promise.all(loads);
  }

  async #fetchPage(page: number): Promise<void> {
    const bytes = await this.#pages.page(this.#key, `${SEGMENT_FILE}:${page}`);
    if (this.view === EMPTY) this.view = new DataView(new ArrayBuffer(this.#isLoaded.length * PAGE_BYTES));
    new Uint8Array(this.view.buffer).set(bytes, page * PAGE_BYTES);
    this.#isLoaded[page] = 1;
    this.#loadedAt = performance.now();
    if (!this.#isClosed) this.#budget.add(this, PAGE_BYTES);
  }
}
