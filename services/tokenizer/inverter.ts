import type { Analyzer, Term, TokenSink } from '../../shared/analysis/types.ts';
import { ByteWriter } from '../../shared/index-format/bytes.ts';
import { FIELD_COUNT, FIELDS, TEXT_FIELD, VALUE_GAP } from '../../shared/index-format/fields.ts';
import { gapOrder, PostingsWriter } from '../../shared/index-format/postings-writer.ts';
import { TermsWriter } from '../../shared/index-format/terms-writer.ts';
import { OffsetPositions } from './offset-positions.ts';
import type { ReservedTerm } from './reserved-terms.ts';
import { sortTerms } from './sort-terms.ts';

// A passage may start at a cut. After so many positions one is made: at a space; between tokens; anywhere.
const [CUT_AT_SPACE, CUT_BETWEEN_TOKENS, CUT_ANYWHERE] = [20, 32, 48];
const SPACE = 32;

/** The last batch's buffers: the system's fresh memory costs more than the sort itself. */
const spare: Int32Array<ArrayBuffer>[] = [];
const MAX_SPARE_LENGTH = 1 << 22;

/** Takes tokens in the order of the text, and sorts them by term with one counting sort. */
export class Inverter {
  /** The cuts of the last `text` field, as a stored document wants them. */
  readonly cuts = new ByteWriter();
  readonly #analyzer: Analyzer;
  #terms: Term[] = [];
  /** By the analyzer's id of a term. */
  #termCounts = new Int32Array(1 << 14);
  /** A term's id and its position, in turn. */
  #tokens = spare.pop() ?? new Int32Array(1 << 16);
  #tokensEnd = 0;
  /** Where the tokens of each field of each document end. */
  readonly #fieldEnds: number[] = [];
  #base = 0;
  #primaryCount = 0;
  #text = '';
  #cutPosition = 0;
  #cutOffset = 0;
  #lastPosition = 0;
  #coveredTo = 0;
  readonly #offsetPositions = new OffsetPositions();
  /** Where the current value starts among the field's values, with a line break between them. */
  #valueOffset = 0;

  constructor(analyzer: Analyzer) {
    this.#analyzer = analyzer;
  }

  /**
   * Call it for every field of every document, in order. It gives the field's length, and the first position at or
   * after each of `offsets`, which count in the values joined by line breaks.
   */
  addField(field: number, values: readonly string[], lang: string, offsets: readonly number[]) {
    this.#base = this.#primaryCount = this.#valueOffset = 0;
    this.#offsetPositions.start(offsets);
    if (field === TEXT_FIELD) {
      this.#text = values[0];
      this.cuts.length = this.#cutPosition = this.#cutOffset = this.#lastPosition = this.#coveredTo = 0;
    }
    for (const value of values) {
      const sink = field === TEXT_FIELD ? this.#addText : this.#add;
      const end = value === '' ? 0 : this.#analyzer.scan(value, lang, FIELDS[field], sink);
      this.#valueOffset += value.length + 1;
      if (end > 0) this.#base += end + VALUE_GAP;
    }
    this.#fieldEnds.push(this.#tokensEnd);
    return { length: this.#primaryCount, positions: this.#offsetPositions.finish(Math.max(0, this.#base - VALUE_GAP)) };
  }

  finish(
    lengths: readonly Int32Array[],
    reserved: readonly ReservedTerm[],
  ): { terms: TermsWriter; lists: PostingsWriter } {
    const inOrder = sortTerms<Term | ReservedTerm>([...this.#terms, ...reserved]);
    this.#terms = inOrder.filter((term) => !('tokens' in term));
    const sorted = this.#sortTokens();
    const terms = new TermsWriter();
    const lists = new PostingsWriter(lengths);
    let start = 0;
    for (const term of inOrder) {
      if ('tokens' in term) writeList(Int32Array.from(term.tokens), 0, term.tokens.length, lists);
      else {
        writeList(sorted, start, this.#termCounts[term.id], lists);
        start = this.#termCounts[term.id];
      }
      terms.add(term, lists.endList());
    }
    if (Math.max(sorted.length, this.#tokens.length) <= MAX_SPARE_LENGTH) spare.push(sorted, this.#tokens);
    return { terms, lists };
  }

  readonly #add: TokenSink = (term, position, start, _end, primary) => {
    if (this.#valueOffset + start >= this.#offsetPositions.next) {
      this.#offsetPositions.reach(this.#valueOffset + start, this.#base + position);
    }
    const { id } = term;
    if (id >= this.#termCounts.length) this.#termCounts = grown(this.#termCounts, id);
    if (this.#termCounts[id]++ === 0) this.#terms.push(term);
    const at = this.#tokensEnd;
    if (at === this.#tokens.length) this.#tokens = grown(this.#tokens, at);
    this.#tokens[at] = id;
    this.#tokens[at + 1] = this.#base + position;
    this.#tokensEnd = at + 2;
    if (primary) this.#primaryCount++;
  };

  readonly #addText: TokenSink = (term, position, start, end, primary) => {
    if (position - this.#cutPosition >= CUT_AT_SPACE) this.#considerCut(position, start);
    this.#lastPosition = position;
    if (end > this.#coveredTo) this.#coveredTo = end;
    this.#add(term, position, start, end, primary);
  };

  #considerCut(position: number, start: number): void {
    if (position === this.#lastPosition || start <= this.#cutOffset) return;
    const gap = position - this.#cutPosition;
    const isClean =
      start >= this.#coveredTo && (gap >= CUT_BETWEEN_TOKENS || this.#text.charCodeAt(start - 1) <= SPACE);
    if (!isClean && gap < CUT_ANYWHERE) return;
    this.cuts.varint(gap);
    this.cuts.varint(start - this.#cutOffset);
    this.#cutPosition = position;
    this.#cutOffset = start;
  }

  /** Gives `doc * FIELD_COUNT + field` and the position, in turn. `termCounts` then has where each term ends. */
  #sortTokens(): Int32Array<ArrayBuffer> {
    const tokens = this.#tokens;
    const next = this.#termCounts;
    const fieldEnds = this.#fieldEnds;
    let total = 0;
    for (const { id } of this.#terms) {
      const count = next[id];
      next[id] = total;
      total += 2 * count;
    }
    const reused = spare.pop();
    const sorted = reused && reused.length >= total ? reused : new Int32Array(tokens.length);
    for (let slot = 0, at = 0; slot < fieldEnds.length; slot++) {
      for (const end = fieldEnds[slot]; at < end; at += 2) {
        const to = next[tokens[at]];
        next[tokens[at]] = to + 2;
        sorted[to] = slot;
        sorted[to + 1] = tokens[at + 1];
      }
    }
    return sorted;
  }
}

const counts = new Int32Array(FIELD_COUNT);

function writeList(sorted: Int32Array, start: number, end: number, lists: PostingsWriter): void {
  const { positions, lengths } = lists;
  for (let at = start; at < end; ) {
    const doc = (sorted[at] / FIELD_COUNT) | 0;
    for (let field = 0; field < FIELD_COUNT; field++) {
      const slot = doc * FIELD_COUNT + field;
      const first = at;
      while (at < end && sorted[at] === slot) at += 2;
      counts[field] = (at - first) >> 1;
      if (at === first) continue;
      const order = gapOrder(counts[field], lengths[field][doc]);
      for (let token = first, last = 0; token < at; token += 2) {
        positions.golomb(sorted[token + 1] - last, order);
        last = sorted[token + 1];
      }
    }
    lists.add(doc, counts);
  }
}

function grown(array: Int32Array, needed: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(needed * 2);
  larger.set(array);
  return larger;
}
