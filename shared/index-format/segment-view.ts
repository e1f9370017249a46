import type { JsonValue } from '../messages/document.ts';
import { USER_FIELD } from './columns.ts';
import { PostingCursor } from './posting-cursor.ts';
import type { Column, ColumnValues, Segment } from './reader-types.ts';
import type { SegmentReader } from './segment-reader.ts';
import type { SegmentTerm } from './terms-reader.ts';

/** A segment with one live set. */
export class SegmentView implements Segment {
  readonly reader: SegmentReader;
  readonly id: string;
  readonly size: number;
  readonly live: Uint8Array;
  readonly liveCount: number;
  readonly lengths: readonly Int32Array[];
  readonly lengthSums: readonly number[];
  readonly langs: readonly string[];

  constructor(reader: SegmentReader, live: Uint8Array) {
    const { size, lengths, langs, langCodes } = reader.table;
    this.reader = reader;
    this.id = reader.id;
    this.size = size;
    this.live = live;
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
    return this.reader.values<string>('id');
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

  async summary(doc: number) {
    return (await this.reader.stored(doc)).summary;
  }

  async layout(doc: number) {
    return (await this.reader.stored(doc)).layout();
  }

  async text(doc: number, from: number, to: number) {
    return (await this.reader.stored(doc)).text(from, to);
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

  /** How many live documents have each term. A walk passes `keep` as false, as it needs few of the lists again. */
  async countLive(terms: readonly SegmentTerm[], keep: boolean): Promise<number[]> {
    if (this.liveCount === this.size) return terms.map((term) => term.length);
    const { reader, live } = this;
    if (keep) return Promise.all(terms.map(async (term) => (await reader.postings(term)).countLive(live)));
    // The terms of a walk's run are neighbours, and so are their lists.
    const [first, last] = [terms[0], terms[terms.length - 1]];
    const postingsBytes = last.postingsAt + last.postingsBytes - first.postingsAt;
    const cursor = new PostingCursor(await reader.postingsBytes({ ...first, postingsBytes }));
    return terms.map(({ postingsAt, length }) => {
      cursor.start(postingsAt - first.postingsAt, length);
      let count = 0;
      for (let left = length; left > 0; left--) count += live[cursor.next()];
      return count;
    });
  }
}
