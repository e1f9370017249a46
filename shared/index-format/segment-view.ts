import type { JsonValue } from '../messages/document.ts';
import type { Awaitable } from '../runtime/awaitable.ts';
import { USER_FIELD } from './columns.ts';
import { PostingBlock, type Postings } from './postings.ts';
import type { Column, ColumnValues, Segment } from './reader-types.ts';
import type { SegmentReader } from './segment-reader.ts';
import type { SegmentTerm, TermsReader } from './terms-reader.ts';

const block = new PostingBlock();

/** A segment with one live set. */
export class SegmentView implements Segment {
  readonly reader: SegmentReader;
  readonly id: string;
  readonly size: number;
  readonly live: Uint8Array;
  readonly liveBits: Int32Array;
  readonly liveCount: number;
  readonly terms: TermsReader;
  readonly lengths: readonly Int32Array[];
  readonly lengthSums: readonly number[];
  readonly langs: readonly string[];

  constructor(reader: SegmentReader, live: Uint8Array) {
    const { size, lengths, langs, langCodes } = reader.table;
    this.reader = reader;
    this.id = reader.id;
    this.size = size;
    this.live = live;
    this.liveBits = new Int32Array(Math.ceil(size / 32));
    for (let doc = 0; doc < size; doc++) this.liveBits[doc >> 5] |= live[doc] << (doc & 31);
    this.terms = reader.terms;
    this.lengths = lengths;
    this.lengthSums = lengths.map((column) => {
      let sum = 0;
      for (let doc = 0; doc < size; doc++) sum += column[doc] * live[doc];
      return sum;
    });
    const langCounts = new Int32Array(langs.length);
    for (let doc = 0; doc < size; doc++) langCounts[langCodes[doc]] += live[doc];
    this.langs = langs.filter((_, code) => langCounts[code] > 0);
    this.liveCount = langCounts.reduce((sum, count) => sum + count, 0);
  }

  ids() {
    return this.reader.ids();
  }

  postings(term: SegmentTerm) {
    return this.reader.postings(term);
  }

  async column<Name extends keyof ColumnValues>(name: Name): Promise<Column<ColumnValues[Name]>> {
    if (name !== 'lang') return this.reader.column(name);
    const { langs, langCodes } = this.reader.table;
    return { values: langs as ColumnValues[Name][], codes: langCodes };
  }

  fieldColumn(name: string) {
    return this.reader.column<JsonValue | undefined>(USER_FIELD + name);
  }

  forms() {
    return this.reader.forms();
  }

  pages() {
    return this.reader.webPages();
  }

  lines() {
    return this.reader.values<string | undefined>('lines');
  }

  stored(doc: number) {
    return this.reader.stored(doc);
  }

  document(doc: number) {
    return this.reader.document(doc);
  }

  /** The user's fields that some live document has. */
  async fieldNames(): Promise<readonly string[]> {
    const names = this.reader.fieldNames;
    if (this.liveCount === this.size) return names;
    const columns = await Promise.all(names.map((name) => this.fieldColumn(name)));
    return names.filter((_, at) => {
      const { values, codes } = columns[at];
      return codes.some((code, doc) => this.live[doc] === 1 && values[code] !== undefined);
    });
  }

  /** How many live documents have a term. */
  countLive(term: SegmentTerm): Awaitable<number> {
    return this.liveCount === this.size
      ? term.length
      : this.reader.withPostings(term, (list) => takeFlags(list, this.live, 1));
  }
}

/** Counts the list's documents whose flag is set, and keeps only `kept` of each such flag. */
export function takeFlags(list: Postings, flags: Uint8Array, kept: 0 | 1): number {
  let count = 0;
  for (let at = 0; at < list.blockCount; at++) {
    list.readBlock(at, block, false);
    for (let index = 0; index < block.length; index++) {
      count += flags[block.docs[index]];
      flags[block.docs[index]] &= kept;
    }
  }
  return count;
}
