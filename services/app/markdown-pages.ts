import { availableParallelism } from 'node:os';
import { LRUCache } from 'lru-cache';
import type { Document } from '../../shared/messages/document.ts';
import type { MarkdownPage } from '../../shared/messages/markdown-page.ts';
import { RecordFinder } from '../../shared/pipeline/record-finder.ts';
import { streamChunks } from '../../shared/runtime/chunks.ts';
import { ThreadPool } from '../../shared/runtime/thread-pool.ts';
import type { ConvertInput } from '../cleaner/markdown/convert-page.ts';
import { explainUrl } from '../crawls/why.ts';
import { liveDocuments } from '../files/export-index.ts';
import type { OpenIndex } from './live-index.ts';
import type { Stores } from './stores.ts';

const CONVERT_TASK = new URL('../cleaner/markdown/convert-page.js', import.meta.url);
const MAX_THREADS = 4;
const PAGE_SECONDS = 60;
const CACHED_CHARACTERS = 32_000_000;
const MAX_REDIRECTS = 10;
const PAGES_AT_ONCE = 16;

/** Stored pages as Markdown. They are converted on threads, so that a huge one holds up no other request. */
export class MarkdownPages {
  readonly #stores: Stores;
  readonly #finder: RecordFinder;
  readonly #pool = new ThreadPool(Math.min(MAX_THREADS, availableParallelism() + 1), PAGE_SECONDS);
  /** An assistant reads a long page in many stretches. */
  readonly #recent = new LRUCache<string, MarkdownPage, () => Promise<MarkdownPage | undefined>>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: ({ markdown, sections }) => markdown.length + 100 * sections.length + 1000,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => context(),
  });

  constructor(stores: Stores) {
    this.#stores = stores;
    this.#finder = new RecordFinder(stores.batches);
  }

  async read(index: OpenIndex, urlOrId: string): Promise<MarkdownPage | undefined> {
    const id = (await this.#liveId(index, urlOrId)) ?? (await this.#importedId(index, urlOrId));
    if (id === undefined) return undefined;
    const convert = async () => {
      const document = await index.reader.document(id);
      return document && this.#convert(index, document);
    };
    const [version] = await index.reader.versions([id]);
    const page = await this.#recent.fetch(`${index.generation} ${version} ${id}`, { context: convert });
    return page && { ...page, sections: [...page.sections] };
  }

  async *all(index: OpenIndex): AsyncIterable<MarkdownPage> {
    for await (const documents of streamChunks(liveDocuments(this.#stores.catalog, index), PAGES_AT_ONCE))
      yield* await Promise.all(documents.map((document) => this.#convert(index, document)));
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  /** Any spelling of a URL will do, and a redirect or a copy leads to the page that is found in its place. */
  async #liveId({ reader }: OpenIndex, urlOrId: string): Promise<string | undefined> {
    let next: string | null = urlOrId;
    for (let hops = 0; next !== null && hops <= MAX_REDIRECTS; hops++) {
      const { url, searchable, copyOf, redirectsTo } = await explainUrl(this.#stores, reader, next);
      if (searchable) return url;
      next = copyOf ?? redirectsTo;
    }
    return undefined;
  }

  /** A hit's link may add an anchor to an imported id, or be the URL of a record that has another id. */
  async #importedId({ reader, searcher }: OpenIndex, link: string): Promise<string | undefined> {
    const address = link.replace(/#[^#]*$/, '');
    for (const url of new Set([link, address])) {
      if ((await reader.lookup(url))?.state === 'live') return url;
      const { hits } = await searcher.search('type:*', { match: 'all', filters: { url }, limit: 1, snippets: false });
      if (hits.length) return hits[0].id;
    }
    return undefined;
  }

  async #convert({ reader, settings }: OpenIndex, document: Document): Promise<MarkdownPage> {
    // The index has all that can be read of these.
    const isPlain = document.type === 'record' || document.type === 'pdf';
    const [version] = isPlain ? [] : await reader.versions([document.id]);
    const raw = version === undefined ? undefined : await this.#rawRecord(document.id, version);
    return this.#pool.runWatched<ConvertInput, MarkdownPage>(CONVERT_TASK, { document, raw, sites: settings.sites });
  }

  async #rawRecord(id: string, version: number): Promise<Buffer | undefined> {
    const { frontier, batches } = this.#stores;
    const page = (await frontier.urls.find(id))?.record.page;
    const fetched = page?.version === version ? await batches.readRaw(page.location.batch, page.location) : undefined;
    return fetched ?? this.#finder.read(id, version);
  }
}
