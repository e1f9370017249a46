import { type Awaitable, all, andThen } from '../runtime/awaitable.ts';
import { BitReader, byteEnd, widthOf } from './bits.ts';
import { ByteReader, floorIndex } from './bytes.ts';
import type { FileBuffer } from './file-buffer.ts';
import { unpackText } from './packed-text.ts';
import type { PostingsPointer } from './postings-writer.ts';
import { RepeatedString, readCodes, stringOf } from './term-strings.ts';
import { checkOf, hashStem, POINTER_ORDER, RESERVED_MARK, SLOT_BYTES, sizeOrder } from './terms-writer.ts';

export interface SegmentTerm extends PostingsPointer {
  form: string;
  stem: string;
}

export interface TermDirectory {
  /** In bits, with the end of the last block. */
  blockStarts: Int32Array;
  firstForms: string[];
  /** Of the table of stems: how many slots a search can start at, and how many it has to look at. */
  homes: number;
  longestRun: number;
}

/** A walk reads so many blocks at a time. */
const WALK_BLOCKS = 16;

export function readTermDirectory(bytes: Uint8Array): TermDirectory {
  const reader = new ByteReader(bytes);
  const [homes, longestRun] = [reader.varint(), reader.varint()];
  const blockStarts = new Int32Array(reader.varint() + 1);
  for (let at = 1; at < blockStarts.length; at++) blockStarts[at] = blockStarts[at - 1] + reader.varint();
  const forms = unpackText(bytes.subarray(reader.at));
  return { blockStarts, homes, longestRun, firstForms: forms ? forms.split('\0') : [] };
}

/** Making a term's strings is most of the work, so a look-up first tells by their lengths which terms to pass over. */
type LengthFilter = (formLength: number, stemLength: number) => boolean;

/** The section of terms starts at byte `from` of `view`. */
export function readTermBlock(
  directory: TermDirectory,
  block: number,
  view: DataView,
  from: number,
  keeps?: LengthFilter,
): SegmentTerm[] {
  const reader = new BitReader(view, directory.blockStarts[block] + from * 8);
  const end = directory.blockStarts[block + 1] + from * 8;
  const first = directory.firstForms[block];
  const codes: number[] = [];
  for (let at = 0; at < first.length; at++) codes.push(first.charCodeAt(at));
  const [head, tail] = [new RepeatedString(), new RepeatedString()];
  const terms: SegmentTerm[] = [];
  let postingsAt = reader.golomb(POINTER_ORDER);
  let positionsAt = reader.golomb(POINTER_ORDER);
  while (reader.at < end) {
    const formLength = readCodes(reader, codes, reader.golomb(3));
    const stemHead = head.read(reader);
    const kept = formLength - reader.golomb(0);
    const stemTail = tail.read(reader);
    const length = reader.golomb(0) + 1;
    const postingsBytes = reader.golomb(sizeOrder(length) - 2);
    const positionsBits = reader.golomb(sizeOrder(length));
    if (!keeps || keeps(formLength, stemHead.length + kept + stemTail.length)) {
      const form = stringOf(codes, formLength);
      const stem = stemHead + form.slice(0, kept) + stemTail;
      terms.push({ form, stem, length, postingsAt, postingsBytes, positionsAt, positionsBits });
    }
    postingsAt += postingsBytes;
    positionsAt += positionsBits;
  }
  return terms;
}

/** Finds terms in one segment, those of dead documents too. */
export class TermsReader {
  readonly #directory: TermDirectory;
  readonly #file: FileBuffer;
  readonly #termsAt: number;
  readonly #stemsAt: number;
  readonly #blockBits: number;
  /** A word is looked up by its form twice in a row: for all its forms, and as typed. */
  #last: { form: string; terms: SegmentTerm[] } | undefined;

  constructor(directory: TermDirectory, file: FileBuffer, termsAt: number, stemsAt: number) {
    this.#directory = directory;
    this.#file = file;
    this.#termsAt = termsAt;
    this.#stemsAt = stemsAt;
    this.#blockBits = widthOf(directory.firstForms.length);
  }

  byForm(form: string): Awaitable<SegmentTerm[]> {
    if (this.#last?.form === form) return this.#last.terms;
    const block = floorIndex(this.#directory.firstForms, form);
    const terms = block < 0 ? [] : this.#block(block, (length) => length === form.length);
    return andThen(terms, (some) => {
      this.#last = { form, terms: some.filter((term) => term.form === form) };
      return this.#last.terms;
    });
  }

  byStem(stem: string): Awaitable<SegmentTerm[]> {
    const hash = hashStem(stem);
    const from = this.#homeOf(hash);
    const blocks = this.#file.read(from, from + SLOT_BYTES * this.#directory.longestRun, () => {
      const found = new Set<number>();
      for (let at = this.#nextSlot(hash, from); at >= 0; at = this.#nextSlot(hash, at + SLOT_BYTES)) {
        found.add((this.#file.view.getInt32(at, true) & ((1 << this.#blockBits) - 1)) - 1);
      }
      return [...found];
    });
    const terms = andThen(blocks, (some) =>
      all(some.map((block) => this.#block(block, (_, length) => length === stem.length))),
    );
    return andThen(terms, (lists) => lists.flatMap((list) => list.filter((term) => term.stem === stem)));
  }

  /** False if no stem, and no label of one word, has this hash. It waits for nothing. */
  mayHave(hash: number): boolean {
    const from = this.#homeOf(hash);
    return !this.#file.has(from, from + SLOT_BYTES * this.#directory.longestRun) || this.#nextSlot(hash, from) >= 0;
  }

  /** The terms whose form starts with `prefix`, in order. No run is empty or splits a form. '' gives all words. */
  async *walk(prefix: string): AsyncGenerator<SegmentTerm[], undefined> {
    const { firstForms } = this.#directory;
    const matches = (form: string) => (prefix === '' ? form < RESERVED_MARK : form.startsWith(prefix));
    const mayMatch = (form?: string) => form !== undefined && (form <= prefix || matches(form));
    for (let block = Math.max(0, floorIndex(firstForms, prefix)); mayMatch(firstForms[block]); ) {
      const loads: Awaitable<SegmentTerm[]>[] = [];
      while (loads.length < WALK_BLOCKS && mayMatch(firstForms[block])) loads.push(this.#block(block++));
      const run = (await all(loads)).flatMap((terms) => terms.filter(({ form }) => matches(form)));
      if (run.length > 0) yield run;
    }
  }

  #homeOf(hash: number): number {
    return this.#stemsAt + SLOT_BYTES * (hash % this.#directory.homes);
  }

  /** Where the hash's next slot is, or -1. */
  #nextSlot(hash: number, from: number): number {
    const { view } = this.#file;
    const check = checkOf(hash, this.#blockBits);
    const end = this.#homeOf(hash) + SLOT_BYTES * this.#directory.longestRun;
    for (let at = from; at < end; at += SLOT_BYTES) {
      const slot = view.getInt32(at, true);
      if (slot === 0) break;
      if ((slot ^ check) >>> this.#blockBits === 0) return at;
    }
    return -1;
  }

  #block(block: number, keeps?: LengthFilter): Awaitable<SegmentTerm[]> {
    const { blockStarts } = this.#directory;
    const at = this.#termsAt;
    const read = (view: DataView) => readTermBlock(this.#directory, block, view, at, keeps);
    return this.#file.read(at + (blockStarts[block] >>> 3), at + byteEnd(blockStarts[block + 1]), read);
  }
}
