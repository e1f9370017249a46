import { BitReader, viewOf } from '../../shared/index-format/bits.ts';
import { ColumnWriter, forEachValue } from '../../shared/index-format/columns.ts';
import {
  type DocumentTable,
  docOf,
  emptyTable,
  numberColumns,
  originOf,
  setLang,
} from '../../shared/index-format/document-table.ts';
import { FIELD_COUNT } from '../../shared/index-format/fields.ts';
import type { SegmentMeta, SegmentSizes } from '../../shared/index-format/manifest.ts';
import { PostingBlock, Postings, type PostingsSource } from '../../shared/index-format/postings.ts';
import { gapOrder, PostingsWriter } from '../../shared/index-format/postings-writer.ts';
import {
  type ByteRange,
  buildSegmentFile,
  readSegmentHead,
  type SegmentHead,
} from '../../shared/index-format/segment-file.ts';
import { readTermBlock, readTermDirectory, type SegmentTerm } from '../../shared/index-format/terms-reader.ts';
import { compareTerms, TermsWriter } from '../../shared/index-format/terms-writer.ts';

export interface MergeInput {
  /** Neighbours, in order. Each `file` has a buffer of its own, which may be transferred. */
  sources: { meta: SegmentMeta; file: Uint8Array; dead: number[] }[];
}

export interface MergeOutput {
  sizes: SegmentSizes;
  /** It has a buffer of its own too. */
  file: Uint8Array;
}

export function buffersOf(segments: readonly { file: Uint8Array }[]): ArrayBuffer[] {
  return segments.map(({ file }) => file.buffer as ArrayBuffer);
}

const DROPPED = -1;

const block = new PostingBlock();
const counts = new Int32Array(FIELD_COUNT);

/** One segment with the documents that are not dead. Stored documents stay where they are. */
export function mergeSegments(input: MergeInput): MergeOutput {
  let size = 0;
  const sources = input.sources.map(({ meta, file, dead }) => {
    const source = new MergeSource(meta, file);
    const { newDocs, head } = source;
    for (const serial of dead) newDocs[docOf(head.table, serial)] = DROPPED;
    for (let doc = 0; doc < newDocs.length; doc++) if (newDocs[doc] !== DROPPED) newDocs[doc] = size++;
    return source;
  });
  const table = emptyTable(size);
  for (const source of sources) source.copyRows(table);
  const terms = new TermsWriter();
  const lists = new PostingsWriter(table.lengths);
  for (let least = leastTerm(sources); least; least = leastTerm(sources)) {
    for (const source of sources) if (source.term && compareTerms(source.term, least) === 0) source.copyList(lists);
    const place = lists.endList();
    if (place.length > 0) terms.add(least, place);
  }
  return buildSegmentFile(table, terms, lists, mergeColumns(sources));
}

function leastTerm(sources: readonly MergeSource[]): SegmentTerm | undefined {
  let least: SegmentTerm | undefined;
  for (const { term } of sources) if (term && (!least || compareTerms(term, least) < 0)) least = term;
  return least;
}

function mergeColumns(sources: readonly MergeSource[]): Map<string, Uint8Array> {
  const merged = new Map<string, Uint8Array>();
  for (const name of new Set(sources.flatMap(({ head }) => [...head.columns.keys()]))) {
    const column = new ColumnWriter();
    for (const source of sources) source.copyColumn(name, column);
    if (!column.isEmpty) merged.set(name, column.finish());
  }
  return merged;
}

/** Reads one segment from start to end. */
class MergeSource {
  readonly head: SegmentHead;
  /** Each document's number in the merged segment. */
  readonly newDocs: Int32Array;
  /** The term whose list comes next. */
  term: SegmentTerm | undefined;
  readonly #file: Uint8Array;
  readonly #terms: Iterator<SegmentTerm, undefined>;
  readonly #postings: DataView;
  readonly #source: PostingsSource;
  readonly #positions: BitReader;

  constructor(meta: SegmentMeta, file: Uint8Array) {
    this.#file = file;
    this.head = readSegmentHead(file, meta);
    this.newDocs = new Int32Array(meta.size);
    this.#postings = viewOf(this.#bytes(this.head.parts.postings));
    this.#source = { lengths: this.head.table.lengths, positionsAt: 0 };
    this.#positions = new BitReader(viewOf(this.#bytes(this.head.parts.positions)));
    this.#terms = this.#readTerms();
    this.term = this.#terms.next().value;
  }

  copyRows(merged: DocumentTable): void {
    const { table } = this.head;
    const [columns, mergedColumns] = [numberColumns(table), numberColumns(merged)];
    for (const [doc, to] of this.newDocs.entries()) {
      if (to === DROPPED) continue;
      merged.serials[to] = table.serials[doc];
      for (let at = 0; at < columns.length; at++) mergedColumns[at][to] = columns[at][doc];
      setLang(merged, to, table.langs[table.langCodes[doc]]);
      const origin = originOf(table, doc);
      if (origin.id === merged.originIds.at(-1)) continue;
      merged.originIds.push(origin.id);
      merged.originSerials.push(origin.firstSerial);
    }
  }

  /** Adds the current term's postings to the list that `lists` is writing, and moves to the next term. */
  copyList(lists: PostingsWriter): void {
    const positions = this.#positions;
    const { newDocs } = this;
    const { lengths } = this.#source;
    const term = this.term as SegmentTerm;
    const postings = new Postings(this.#postings, term.postingsAt, term, this.#source);
    for (let at = 0; at < postings.blockCount; at++) {
      postings.readBlock(at, block);
      for (let index = 0; index < block.length; index++) {
        const doc = block.docs[index];
        const from = positions.at;
        for (let field = 0; field < FIELD_COUNT; field++) {
          counts[field] = block.count(index, field);
          if (counts[field] > 0) positions.skipGolombs(counts[field], gapOrder(counts[field], lengths[field][doc]));
        }
        if (newDocs[doc] === DROPPED) continue;
        lists.positions.copy(positions, from, positions.at);
        lists.add(newDocs[doc], counts);
      }
    }
    this.term = this.#terms.next().value;
  }

  copyColumn(name: string, column: ColumnWriter): void {
    const range = this.head.columns.get(name);
    if (!range) return;
    forEachValue(this.#bytes(range), (doc, value) => {
      if (this.newDocs[doc] !== DROPPED) column.add(this.newDocs[doc], value);
    });
  }

  *#readTerms(): Generator<SegmentTerm, undefined> {
    const directory = readTermDirectory(this.#bytes(this.head.parts.directory));
    const view = viewOf(this.#file);
    for (const at of directory.firstForms.keys()) yield* readTermBlock(directory, at, view, this.head.parts.terms.from);
  }

  #bytes({ from, to }: ByteRange): Uint8Array {
    return this.#file.subarray(from, to);
  }
}
