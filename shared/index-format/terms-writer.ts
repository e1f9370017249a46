// Terms lie in blocks, by form and then stem. A stem is found through a hash table that names the blocks it is in.
import { BitWriter, log2, viewOf, widthOf } from './bits.ts';
import { ByteWriter } from './bytes.ts';
import { packText } from './packed-text.ts';
import type { PostingsPointer } from './postings-writer.ts';
import { RepeatedString, writeString } from './term-strings.ts';

const BLOCK_TERMS = 24;
const TABLE_LOAD = 0.75;
export const SLOT_BYTES = 4;
/** A stem is written as a head (such as its stemmer's name), the start of its form, and a tail. */
const MAX_HEAD_LENGTH = 16;

/** The first character of labels and literals, which are stored as terms but are no words. */
export const RESERVED_MARK = '\uffff';

interface TermKey {
  readonly form: string;
  readonly stem: string;
}

export function compareTerms(a: TermKey, b: TermKey): number {
  if (a.form !== b.form) return a.form < b.form ? -1 : 1;
  return a.stem === b.stem ? 0 : a.stem < b.stem ? -1 : 1;
}

/** FNV-1a with its high bits mixed down, cut to 30 bits. */
export function hashStem(stem: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < stem.length; at++) hash = Math.imul(hash ^ stem.charCodeAt(at), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 2;
}

/** The Golomb order for the bits of a list's positions. That for the bytes of its postings is two less. */
export const sizeOrder = (length: number) => Math.min(20, 3 + log2(length));
export const POINTER_ORDER = 20;

/** A slot of the table holds these high bits, and below them the number of a block plus 1. An empty one is 0. */
export const checkOf = (hash: number, blockBits: number) => (Math.imul(hash, 0x9e3779b1) >>> blockBits) << blockBits;

/** A label of one word is in the table by its form too, since nearly every query asks whether its words make up one. */
const isOneWordLabel = (form: string) => form[0] === RESERVED_MARK && !/[.=]/.test(form);

function sharedLength(text: string, from: number, other: string): number {
  const most = Math.min(text.length - from, other.length);
  let length = 0;
  while (length < most && text.charCodeAt(from + length) === other.charCodeAt(length)) length++;
  return length;
}

export class TermsWriter {
  readonly #blocks = new BitWriter();
  readonly #blockStarts: number[] = [];
  readonly #firstForms: string[] = [];
  /** A stem's hash and its block, in turn. */
  readonly #stemBlocks: number[] = [];
  #inBlock = BLOCK_TERMS;
  #form = '';
  #stem = '';
  #head = new RepeatedString();
  #tail = new RepeatedString();

  /** Terms come in the order of `compareTerms`, and their lists lie in that order too. */
  add({ form, stem }: TermKey, pointer: PostingsPointer): void {
    const blocks = this.#blocks;
    if (this.#inBlock >= BLOCK_TERMS && form !== this.#form) {
      this.#blockStarts.push(blocks.length);
      this.#firstForms.push(form);
      blocks.golomb(pointer.postingsAt, POINTER_ORDER);
      blocks.golomb(pointer.positionsAt, POINTER_ORDER);
      this.#inBlock = 0;
      this.#form = form;
      this.#head = new RepeatedString();
      this.#tail = new RepeatedString();
    }
    // A block's first form is in the directory, so all of it is shared.
    const shared = sharedLength(form, 0, this.#form);
    blocks.golomb(shared, 3);
    writeString(blocks, form, shared);
    this.#writeStem(form, stem);
    blocks.golomb(pointer.length - 1, 0);
    blocks.golomb(pointer.postingsBytes, sizeOrder(pointer.length) - 2);
    blocks.golomb(pointer.positionsBits, sizeOrder(pointer.length));
    if (this.#inBlock++ === 0 || stem !== this.#stem)
      this.#stemBlocks.push(hashStem(stem), this.#firstForms.length - 1);
    if (isOneWordLabel(form)) this.#stemBlocks.push(hashStem(form), this.#firstForms.length - 1);
    this.#form = form;
    this.#stem = stem;
  }

  finish(): { directory: Uint8Array; terms: Uint8Array; stems: Uint8Array } {
    const { stems, homes, longestRun } = this.#stemTable();
    const directory = new ByteWriter();
    const starts = this.#blockStarts;
    for (const number of [homes, longestRun, starts.length]) directory.varint(number);
    for (const [at, start] of starts.entries()) directory.varint((starts[at + 1] ?? this.#blocks.length) - start);
    directory.append(packText(this.#firstForms.join('\0')));
    return { directory: directory.view(), terms: this.#blocks.finish(), stems };
  }

  /** A stem's slots follow its home slot, up to the next empty one. They do not wrap around. */
  #stemTable(): { stems: Uint8Array; homes: number; longestRun: number } {
    const stemBlocks = this.#stemBlocks;
    const homes = Math.ceil(stemBlocks.length / 2 / TABLE_LOAD) + 1;
    const blockBits = widthOf(this.#firstForms.length);
    const slots = new Int32Array(homes + stemBlocks.length / 2 + 1);
    let longestRun = 0;
    for (let at = 0; at < stemBlocks.length; at += 2) {
      const home = stemBlocks[at] % homes;
      let slot = home;
      while (slots[slot] !== 0) slot++;
      slots[slot] = checkOf(stemBlocks[at], blockBits) | (stemBlocks[at + 1] + 1);
      longestRun = Math.max(longestRun, slot - home + 1);
    }
    const stems = new Uint8Array(SLOT_BYTES * (homes + longestRun));
    const view = viewOf(stems);
    for (let slot = 0; slot < homes + longestRun; slot++) view.setInt32(SLOT_BYTES * slot, slots[slot], true);
    return { stems, homes, longestRun };
  }

  #writeStem(form: string, stem: string): void {
    let headLength = 0;
    let kept = 0;
    for (let at = 0; at <= MAX_HEAD_LENGTH && at + kept <= stem.length; at++) {
      const length = sharedLength(stem, at, form);
      if (length < kept) continue;
      headLength = at;
      kept = length;
    }
    this.#head.write(this.#blocks, stem.slice(0, headLength));
    this.#blocks.golomb(form.length - kept, 0);
    this.#tail.write(this.#blocks, stem.slice(headLength + kept));
  }
}
