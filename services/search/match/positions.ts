import { PostingBlock, type Postings } from '../../../shared/index-format/postings.ts';
import type { TimeBudget } from '../time-budget.ts';
import type { Matcher } from './matcher.ts';

const block = new PostingBlock();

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

/** Reads where matchers occur in single documents. `doc` counts within the matcher's segment. */
export class PositionReader {
  readonly #loads: Promise<unknown>[] = [];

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
  read(matcher: Matcher, doc: number, fields: number, out: Positions): void {
    const from = out.length;
    if (matcher.kind === 'terms') {
      for (const list of matcher.lists) {
        const middle = out.length;
        this.#readList(list, doc, fields, out);
        unite(out, from, middle);
      }
    } else if (matcher.kind === 'either') {
      for (const option of matcher.options) {
        const middle = out.length;
        this.read(option, doc, fields, out);
        unite(out, from, middle);
      }
    } else {
      const loading = this.#loads.length;
      this.read(matcher.parts[0].pattern, doc, fields, out);
      for (let at = 1; at < matcher.parts.length && (out.length > from || this.#loads.length > loading); at++) {
        const middle = out.length;
        this.read(matcher.parts[at].pattern, doc, fields, out);
        keepFollowed(out, from, middle, matcher.parts[at].offset);
      }
    }
  }

  #readList(list: Postings, doc: number, fields: number, out: Positions): void {
    const index = list.find(doc, block);
    const count = index < 0 ? 0 : block.countIn(index, fields);
    if (count === 0) return;
    const loading = list.loadPositions(block);
    if (loading) this.#loads.push(loading);
    else {
      out.reserve(count);
      out.length = list.readPositions(block, index, fields, out.values, out.length);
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
