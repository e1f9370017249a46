import { BitReader, byteRange } from './bits.ts';
import { ByteReader, floorIndex } from './bytes.ts';
import { unpackText } from './packed-text.ts';
import type { ReadRange } from './pages.ts';
import type { PostingsPointer } from './postings-writer.ts';
import { RepeatedString, readCodes, stringOf } from './term-strings.ts';
import { bucketOf, hashStem, POINTER_ORDER, RESERVED_MARK, STEM_CHECKS, sizeOrder } from './terms-writer.ts';

export interface SegmentTerm extends PostingsPointer {
  form: string;
  stem: string;
}

export interface TermDirectory {
  /** In bits and in bytes. Each has its section's end too. */
  blockStarts: Int32Array;
  bucketStarts: Int32Array;
  firstForms: string[];
}

/** A walk reads so many blocks at a time. */
const WALK_BLOCKS = 16;

export function readTermDirectory(bytes: Uint8Array): TermDirectory {
  const reader = new ByteReader(bytes);
  const readStarts = () => {
    const starts = new Int32Array(reader.varint() + 1);
    for (let at = 1; at < starts.length; at++) starts[at] = starts[at - 1] + reader.varint();
    return starts;
  };
  const [blockStarts, bucketStarts] = [readStarts(), readStarts()];
  const forms = unpackText(bytes.subarray(reader.at));
  return { blockStarts, bucketStarts, firstForms: forms ? forms.split('\0') : [] };
}

/** Making a term's strings is most of the work, so a look-up first tells by their lengths which terms to pass over. */
type LengthFilter = (formLength: number, stemLength: number) => boolean;

/** `bytes` is the section of terms from byte `from`. */
export function readTermBlock(
  directory: TermDirectory,
  block: number,
  bytes: Uint8Array,
  from = 0,
  keeps?: LengthFilter,
): SegmentTerm[] {
  const reader = new BitReader(bytes, directory.blockStarts[block] - from * 8);
  const end = directory.blockStarts[block + 1] - from * 8;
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
  readonly #readTerms: ReadRange;
  readonly #readStems: ReadRange;

  constructor(directory: TermDirectory, readTerms: ReadRange, readStems: ReadRange) {
    this.#directory = directory;
    this.#readTerms = readTerms;
    this.#readStems = readStems;
  }

  async byForm(form: string): Promise<SegmentTerm[]> {
    const block = floorIndex(this.#directory.firstForms, form);
    const terms = block < 0 ? [] : await this.#block(block, (length) => length === form.length);
    return terms.filter((term) => term.form === form);
  }

  async byStem(stem: string): Promise<SegmentTerm[]> {
    const { bucketStarts } = this.#directory;
    if (bucketStarts.length === 1) return [];
    const hash = hashStem(stem);
    const bucket = bucketOf(hash, bucketStarts.length - 1);
    const reader = new ByteReader(await this.#readStems(bucketStarts[bucket], bucketStarts[bucket + 1]));
    const blocks = new Set<number>();
    for (let block = 0; !reader.done; ) {
      const code = reader.varint();
      block += Math.floor(code / STEM_CHECKS);
      if (code % STEM_CHECKS === hash % STEM_CHECKS) blocks.add(block);
    }
    const found = await Promise.all(
      Array.from(blocks, (block) => this.#block(block, (_, length) => length === stem.length)),
    );
    return found.flatMap((terms) => terms.filter((term) => term.stem === stem));
  }

  /** The terms whose form starts with `prefix`, in order. No run is empty or splits a form. '' gives all words. */
  async *walk(prefix: string): AsyncGenerator<SegmentTerm[], undefined> {
    const { firstForms } = this.#directory;
    const matches = (form: string) => (prefix === '' ? form < RESERVED_MARK : form.startsWith(prefix));
    const mayMatch = (form?: string) => form !== undefined && (form <= prefix || matches(form));
    for (let block = Math.max(0, floorIndex(firstForms, prefix)); mayMatch(firstForms[block]); ) {
      const loads: Promise<SegmentTerm[]>[] = [];
      while (loads.length < WALK_BLOCKS && mayMatch(firstForms[block])) loads.push(this.#block(block++));
      const run = (await Promise.all(loads)).flatMap((terms) => terms.filter(({ form }) => matches(form)));
      if (run.length > 0) yield run;
    }
  }

  async #block(block: number, keeps?: LengthFilter): Promise<SegmentTerm[]> {
    const { blockStarts } = this.#directory;
    const [from, to] = byteRange(blockStarts[block], blockStarts[block + 1]);
    return readTermBlock(this.#directory, block, await this.#readTerms(from, to), from, keeps);
  }
}
