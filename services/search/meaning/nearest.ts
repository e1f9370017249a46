import { DEAD, type Rows } from '../../../shared/vectors/rows.ts';
import type { VectorTable } from '../../../shared/vectors/vector-table.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import type { DocSet } from '../match/doc-set.ts';

/** So many of the passages with the nearest sketches are compared exactly. */
const COMPARED = { least: 3000, share: 0.01 };
const ROWS_AT_ONCE = 2 ** 15;
const PASSED_OVER = 0xffff;
const NO_DOC = -1;

/** A document with its passage that is nearest to a query. */
export interface Neighbour {
  doc: number;
  row: number;
  cosine: number;
}

const tableNumbers = new WeakMap<VectorTable, number>();
let tables = 0;

/** The vectors of one snapshot's live documents, as one search reads them. */
export class Passages {
  readonly rows: Rows;
  readonly #index: BudgetedView;
  readonly #table: VectorTable;
  readonly #docOfSlot: Int32Array;

  static async of(index: BudgetedView, table: VectorTable): Promise<Passages> {
    if (!tableNumbers.has(table)) tableNumbers.set(table, tables++);
    const key = `slots ${tableNumbers.get(table)}`;
    const { docOfSlot } = await index.view.cached(key, () => mapSlots(index.view, table, key));
    return new Passages(index, table, docOfSlot);
  }

  private constructor(index: BudgetedView, table: VectorTable, docOfSlot: Int32Array) {
    this.rows = table.rows;
    this.#index = index;
    this.#table = table;
    this.#docOfSlot = docOfSlot;
  }

  /** Up to `count` of the allowed documents, the nearest first. */
  async nearest(query: Float32Array, allowed: DocSet | undefined, count: number): Promise<Neighbour[]> {
    const { view, budget } = this.#index;
    const { rows } = this;
    const { length, owners } = rows;
    const sketch = rows.sketchOf(query);
    const distances = new Uint16Array(length);
    const tally = new Int32Array(rows.width + 1);
    for (let from = 0; from < length; from += ROWS_AT_ONCE) {
      while (budget.isDue) await budget.pause();
      this.#measure(sketch, allowed, distances, tally, from, Math.min(length, from + ROWS_AT_ONCE));
    }
    const compared = Math.max(COMPARED.least, COMPARED.share * length);
    let farthest = 0;
    for (let within = tally[0]; within < compared && farthest < rows.width; ) within += tally[++farthest];

    const near: Neighbour[] = [];
    for (let from = 0; from < length; from += ROWS_AT_ONCE) {
      while (budget.isDue) await budget.pause();
      for (let row = from, to = Math.min(length, from + ROWS_AT_ONCE); row < to; row++) {
        if (distances[row] > farthest || owners[row] === DEAD) continue;
        const [doc, cosine, last] = [this.#docOfSlot[owners[row]], rows.cosine(row, query), near.at(-1)];
        if (last?.doc !== doc) near.push({ doc, row, cosine });
        else if (cosine > last.cosine) [last.row, last.cosine] = [row, cosine];
      }
    }
    const least =
      Float64Array.from(near, ({ cosine }) => cosine)
        .sort()
        .at(-count) ?? Number.NEGATIVE_INFINITY;
    return near
      .filter(({ cosine }) => cosine >= least)
      .sort((a, b) => b.cosine - a.cosine || (view.idOf(a.doc) < view.idOf(b.doc) ? -1 : 1))
      .slice(0, count);
  }

  /** Undefined if the document is not embedded yet, or is in a language that the model does not know. */
  nearestIn(doc: number, query: Float32Array): Neighbour | undefined {
    const [from, to] = this.rows.rowsOf(this.#table.slotOf(this.#index.view.idOf(doc)));
    let best: Neighbour | undefined;
    for (let row = from; row < to; row++) {
      const cosine = this.rows.cosine(row, query);
      if (!best || cosine > best.cosine) best = { doc, row, cosine };
    }
    return best;
  }

  #measure(
    sketch: Int32Array,
    allowed: DocSet | undefined,
    out: Uint16Array,
    tally: Int32Array,
    from: number,
    to: number,
  ) {
    const { rows } = this;
    const { owners } = rows;
    const docOfSlot = this.#docOfSlot;
    for (let row = from; row < to; row++) {
      const slot = owners[row];
      const doc = slot === DEAD || slot >= docOfSlot.length ? NO_DOC : docOfSlot[slot];
      if (doc === NO_DOC || (allowed && !allowed.has(doc))) out[row] = PASSED_OVER;
      else {
        const distance = rows.distance(row, sketch);
        out[row] = distance;
        tally[distance]++;
      }
    }
  }
}

/** A segment's slots outlive the snapshot, so a commit costs a look-up only for its own ids. */
async function mapSlots(view: IndexView, table: VectorTable, key: string) {
  const { segments, cache } = view.snapshot;
  const slots = await Promise.all(
    segments.map((segment, ord) =>
      cache.load(
        `${segment.id} ${key}`,
        async () => new Int32Array(segment.size).map((_, doc) => table.slotOf(view.idOf(view.docBases[ord] + doc))),
        ({ byteLength }) => byteLength,
      ),
    ),
  );
  const docOfSlot = new Int32Array(table.slotCount).fill(NO_DOC);
  for (const [ord, { size, live }] of segments.entries()) {
    for (let doc = 0; doc < size; doc++) if (live[doc] === 1) docOfSlot[slots[ord][doc]] = view.docBases[ord] + doc;
  }
  return { docOfSlot, bytes: docOfSlot.byteLength + 1 };
}
