import { BLOCK_POSTINGS, FIELD_COUNT, type Postings } from '../../../shared/index-format/reader-types.ts';
import type { TimeBudget } from '../time-budget.ts';
import type { Matcher } from './matcher.ts';
import { firstAtLeast } from './sorted.ts';

/** A position here holds its field in the high bits, so one sorted list holds a word's occurrences in all fields. */
export const FIELD_SHIFT = 27;

/** A growing list of positions. */
export class Positions {
  values = new Int32Array(256);
  length = 0;

  reserve(more: number): void {
    if (this.length + more <= this.values.length) return;
    const values = new Int32Array(2 * (this.length + more));
    values.set(this.values);
    this.values = values;
  }
}

/** The index of a document in a list, or -1. */
function indexIn(list: Postings, doc: number): number {
  const block = firstAtLeast(list.blockLastDocs, doc, 0, list.blockLastDocs.length);
  if (block === list.blockLastDocs.length) return -1;
  list.decodeBlock(block);
  const from = block * BLOCK_POSTINGS;
  const index = firstAtLeast(list.docs, doc, from, Math.min(from + BLOCK_POSTINGS, list.length));
  return list.docs[index] === doc ? index : -1;
}

/** Reads where matchers occur in single documents. `ord` is a segment's index, and `doc` counts within it. */
export class PositionReader {
  readonly #loads: Promise<void>[] = [];

  /**
   * Runs `work`, which reads positions, until all the positions that it needs are there. Reads of missing positions give
   * nothing and start a load, so a warm index needs one run and no waiting.
   */
  static async run<Result>(work: (reader: PositionReader) => Result): Promise<Result> {
    for (;;) {
      const reader = new PositionReader();
      const result = work(reader);
      if (reader.isComplete) return result;
      await Promise.all(reader.#loads);
    }
  }

  /** As `run`, for each item in turn and within a budget. `work` is called again for the items that had to wait. */
  static async each<Item>(
    budget: TimeBudget,
    items: Iterable<Item>,
    work: (reader: PositionReader, item: Item) => void,
  ): Promise<void> {
    let reader = new PositionReader();
    const loads: Promise<unknown>[] = [];
    const waiting: Item[] = [];
    for (const item of items) {
      if (budget.isDue) {
        await Promise.all(loads.splice(0));
        while (budget.isDue) await budget.pause();
      }
      work(reader, item);
      if (reader.isComplete) continue;
      loads.push(Promise.all(reader.#loads));
      waiting.push(item);
      reader = new PositionReader();
    }
    if (waiting.length === 0) return;
    await Promise.all(loads);
    await PositionReader.each(budget, waiting, work);
  }

  /** Whether every read so far had its positions. */
  get isComplete(): boolean {
    return this.#loads.length === 0;
  }

  /** Appends the positions at which the matcher starts in these fields, in order and each once. */
  read(matcher: Matcher, ord: number, doc: number, fields: number, out: Positions): void {
    const from = out.length;
    if (matcher.kind === 'terms') {
      for (const list of matcher.lists[ord]) {
        const middle = out.length;
        this.#readList(list, doc, fields, out);
        unite(out, from, middle);
      }
    } else if (matcher.kind === 'either') {
      for (const option of matcher.options) {
        const middle = out.length;
        this.read(option, ord, doc, fields, out);
        unite(out, from, middle);
      }
    } else {
      const loading = this.#loads.length;
      this.read(matcher.parts[0].pattern, ord, doc, fields, out);
      for (let at = 1; at < matcher.parts.length && (out.length > from || this.#loads.length > loading); at++) {
        const middle = out.length;
        this.read(matcher.parts[at].pattern, ord, doc, fields, out);
        keepFollowed(out, from, middle, matcher.parts[at].offset);
      }
    }
  }

  #readList(list: Postings, doc: number, fields: number, out: Positions): void {
    const index = indexIn(list, doc);
    if (index < 0) return;
    if (!list.hasPositions(index)) {
      this.#loads.push(list.loadPositions(index));
      return;
    }
    for (let field = 0; field < FIELD_COUNT; field++) {
      if ((fields & list.fieldMask & (1 << field)) === 0 || list.counts[field][index] === 0) continue;
      out.reserve(list.counts[field][index]);
      const { values } = out;
      const end = list.readPositions(index, field, values, out.length);
      for (let at = out.length; at < end; at++) values[at] += field << FIELD_SHIFT;
      out.length = end;
    }
  }
}

/** Merges the sorted runs before and after `middle` into one with no repeats. */
function unite(positions: Positions, from: number, middle: number): void {
  const end = positions.length;
  if (from === middle || middle === end) return;
  positions.reserve(middle - from);
  const { values } = positions;
  // The first run moves behind the second, and the merged run never catches up with what is unread of either.
  const leftEnd = end + middle - from;
  for (let at = from; at < middle; at++) values[end + at - from] = values[at];
  let left = end;
  let right = middle;
  let to = from;
  while (left < leftEnd && right < end) {
    const next = Math.min(values[left], values[right]);
    if (values[left] === next) left++;
    if (values[right] === next) right++;
    values[to++] = next;
  }
  while (left < leftEnd) values[to++] = values[left++];
  while (right < end) values[to++] = values[right++];
  positions.length = to;
}

/** Keeps the positions before `middle` that have one of those after it `offset` further on. */
function keepFollowed(positions: Positions, from: number, middle: number, offset: number): void {
  const { values, length } = positions;
  let to = from;
  for (let at = from, next = middle; at < middle && next < length; at++) {
    while (next < length && values[next] < values[at] + offset) next++;
    if (next < length && values[next] === values[at] + offset) values[to++] = values[at];
  }
  positions.length = to;
}
