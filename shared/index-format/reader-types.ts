// What search reads of an index. All of it is shared between queries: change no array that you are given.
// Loads that start in one tick go to the store together, so start them all before awaiting any.
// What is cached costs no round trip. Strings are ordered as `<` orders them, by UTF-16 code unit.
import type { Document, JsonValue, Section } from '../messages/document.ts';
import type { Awaitable } from '../runtime/awaitable.ts';
import type { BlockCache, CacheTable } from './block-cache.ts';
import type { Postings } from './postings.ts';
import type { SegmentTerm, TermsReader } from './terms-reader.ts';

/** A form with one of its stems. Only terms that some live document has are ever given out. */
export interface IndexTerm {
  readonly form: string;
  readonly stem: string;
  /** How many live documents have it, over all shards. */
  readonly df: number;
  /** Undefined if no live document of `Snapshot.segments[ord]` has it. */
  inSegment(ord: number): SegmentTerm | undefined;
}

/** A document's value is `values[codes[doc]]`. Each value is there once; some may be of dead documents only. */
export interface Column<Value> {
  readonly values: readonly Value[];
  readonly codes: Int32Array;
}

export interface ColumnValues {
  url: string | null;
  title: string;
  /** The URL's host in lower case, with its port unless that is the default. Empty if there is none. */
  site: string;
  lang: string;
  type: string;
  date: string | null;
}

/** What a hit shows, apart from its snippet. */
export type DocumentSummary = Pick<Document, 'id' | 'url' | 'title' | 'lang' | 'type' | 'date' | 'fields'>;

export interface IndexedSection extends Section {
  /** Its first position in the text field. */
  position: number;
  /** The first position after its title. */
  bodyPosition: number;
}

/** Leads from positions of the text field to places in a document's `text`. */
export interface TextLayout {
  textLength: number;
  /** Places between tokens, some 20 to 48 positions apart and starting at 0: the position and the offset of each. */
  cutPositions: Int32Array;
  cutOffsets: Int32Array;
  sections: readonly IndexedSection[];
}

/** Why another page may be shown in a page's place. */
export type Variant = {
  /** The folder of its path that names a version, such as `3.12` or `next`. */
  version?: string;
  /** It is the source text of the page that has its path hash. */
  isSource?: true;
  /** It is a list, with these heading hashes. */
  listed?: number[];
};

/** A segment's web pages, dead ones included. Records are not among them. */
export interface SegmentPages {
  /** Of the URL without its version. Versions of a page, and its source text, share it. 0 for a record. */
  readonly pathHashes: Float64Array;
  /** Of the host and the main heading. */
  readonly headingHashes: Int32Array;
  readonly sites: Column<string>;
  readonly types: Column<string>;
  readonly variants: Column<Variant | undefined>;
  /** Bit `doc & 31` of block `doc >> 5` is set for a page that has a variant. */
  readonly variantBlocks: Int32Array;
  /** Each site's pages by rising path hash. */
  readonly bySite: ReadonlyMap<string, Int32Array>;
}

/** Only the parts that are asked for are unpacked, however long the document is. */
export interface StoredDocument {
  readonly summary: DocumentSummary;
  layout(): Awaitable<TextLayout>;
  /** A slice of the document's `text`. */
  text(from: number, to: number): Awaitable<string>;
  details(): Awaitable<Pick<Document, 'otherText' | 'description'>>;
}

/** A segment with its live set. Snapshots share this object for as long as that set is unchanged. */
export interface Segment {
  /** Names the unchanging part, which is all but `live` and `liveCount`. It is unique over shards and time. */
  readonly id: string;
  /** Documents are numbered from 0 to `size - 1`. */
  readonly size: number;
  /** 1 for a live document; 0 for one that is deleted, replaced or hidden as a copy. */
  readonly live: Uint8Array;
  /** The same as a bitmap: bit `doc & 31` of word `doc >> 5`. */
  readonly liveBits: Int32Array;
  readonly liveCount: number;
  /** `lengths[field][doc]`: the exact number of primary tokens. */
  readonly lengths: readonly Int32Array[];
  /** Those of dead documents too. */
  readonly terms: TermsReader;
  postings(term: SegmentTerm): Awaitable<Postings>;
  ids(): Promise<readonly string[]>;
  column<Name extends keyof ColumnValues>(name: Name): Promise<Column<ColumnValues[Name]>>;
  /** One of the user's fields. A document without it has undefined. */
  fieldColumn(name: string): Promise<Column<JsonValue | undefined>>;
  /** The distinct forms in order, those of dead documents too. It reads no postings: ask `termsByForm` for df. */
  forms(): Promise<readonly string[]>;
  /** Undefined if it has only records. */
  pages(): Promise<SegmentPages | undefined>;
  /** Each HTML page's lines, for `forEachLine`. */
  lines(): Promise<readonly (string | undefined)[]>;
  stored(doc: number): Awaitable<StoredDocument>;
  document(doc: number): Promise<Document>;
}

/** The whole index at one moment. Its figures count live documents only. */
export interface Snapshot {
  /** Changes with each commit and merge. */
  readonly id: string;
  /** Of all shards, each with some live document. */
  readonly segments: readonly Segment[];
  readonly documentCount: number;
  /** For each field, the sum of its lengths. */
  readonly lengthSums: readonly number[];
  /** In order. */
  readonly langs: readonly string[];
  /** It outlives the snapshot, so a key must name all that its value depends on, such as a segment's id. */
  readonly cache: BlockCache;
  /** It is emptied when a newer snapshot comes. */
  readonly ownCache: CacheTable<string, unknown>;
  /** The names of the user's fields, in order. */
  fieldNames(): Promise<readonly string[]>;
  /** In order of stem: a form has a stem for each language that it was found in. */
  termsByForm(form: string): Promise<readonly IndexTerm[]>;
  /** The terms whose form starts with `prefix` ('' for all), by form and then stem. No run splits a form. */
  walkTerms(prefix: string): AsyncIterable<readonly IndexTerm[]>;
  /** How many live documents have any of these terms. For several it decodes their postings, so keep the answer. */
  documentFrequency(terms: readonly IndexTerm[]): Promise<number>;
}

/** The part of `IndexReader` that search needs. */
export interface SnapshotSource {
  /** The latest snapshot. The store is asked for a newer one if it was last asked over 200 ms ago. */
  snapshot(): Promise<Snapshot>;
  /** A snapshot that has every commit which ended before this call. */
  refresh(): Promise<Snapshot>;
  /** Runs `read` on `snapshot()`, and again on a fresh one if blocks were collected under it. Let its errors pass. */
  withSnapshot<Result>(read: (snapshot: Snapshot) => Promise<Result>): Promise<Result>;
}
