import { DEAD, type Rows } from '../../../shared/vectors/rows.ts';
import { BLOCK_ROWS } from '../../../shared/vectors/sketches.ts';
import type { VectorTable } from '../../../shared/vectors/vector-table.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import { countBits, type DocSet, lowestBit } from '../match/doc-set.ts';

/** So many of the passages whose sketches get the most votes are compared exactly. */
const COMPARED = { least: 3000, share: 0.004 };
const BLOCKS_AT_ONCE = 1024;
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
    const { length, owners, sketches } = rows;
    const votes = sketches.votesOf(query);
    const blocks = new Int32Array(Math.ceil(length / BLOCK_ROWS));
    const counts = new Int32Array(blocks.length * votes.digits);
    const eachBlock = async (visit: (block: number) => void): Promise<void> => {
      for (let from = 0; from < blocks.length; from += BLOCKS_AT_ONCE) {
        while (budget.isDue) await budget.pause();
        for (let block = from; block < Math.min(blocks.length, from + BLOCKS_AT_ONCE); block++) visit(block);
      }
    };
    await eachBlock((block) => {
      blocks[block] = this.#allowedRows(allowed, block * BLOCK_ROWS, Math.min(length, (block + 1) * BLOCK_ROWS));
      if (blocks[block] !== 0) sketches.count(votes, block, counts);
    });
    const compared = leadingRows(blocks, counts, Math.max(COMPARED.least, COMPARED.share * length));

    const near: Neighbour[] = [];
    await eachBlock((block) => {
      for (let bits = compared[block]; bits !== 0; bits &= bits - 1) {
        const row = block * BLOCK_ROWS + lowestBit(bits);
        if (owners[row] === DEAD) continue;
        const [doc, cosine, last] = [this.#docOfSlot[owners[row]], rows.cosine(row, query), near.at(-1)];
        if (last?.doc !== doc) near.push({ doc, row, cosine });
        else if (cosine > last.cosine) [last.row, last.cosine] = [row, cosine];
      }
    });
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

  /** A bit for each row of one block. */
  #allowedRows(allowed: DocSet | undefined, from: number, to: number): number {
    const { owners } = this.rows;
    const docOfSlot = this.#docOfSlot;
    let bits = 0;
    for (let row = from; row < to; row++) {
      const slot = owners[row];
      const doc = slot === DEAD || slot >= docOfSlot.length ? NO_DOC : docOfSlot[slot];
      if (doc !== NO_DOC && (!allowed || allowed.has(doc))) bits |= 1 << row;
    }
    return bits;
  }
}

/** Of the rows in `blocks`, the `wanted` with the highest counts, and any that tie with the last. It goes digit by digit. */
export function leadingRows(blocks: Int32Array, counts: Int32Array, wanted: number): Int32Array {
  const digits = counts.length / blocks.length;
  const [ahead, tied] = [new Int32Array(blocks.length), blocks.slice()];
  let left = wanted;
  for (let digit = digits - 1; digit >= 0; digit--) {
    let higher = 0;
    for (let at = 0; at < tied.length; at++) higher += countBits(tied[at] & counts[at * digits + digit]);
    const areEnough = higher >= left;
    if (!areEnough) left -= higher;
    for (let at = 0; at < tied.length; at++) {
      const own = tied[at] & counts[at * digits + digit];
      if (!areEnough) ahead[at] |= own;
      tied[at] = areEnough ? own : tied[at] ^ own;
    }
  }
  for (let at = 0; at < tied.length; at++) ahead[at] |= tied[at];
  return ahead;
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
