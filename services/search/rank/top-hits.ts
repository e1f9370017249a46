import { compareText } from '../match/sorted.ts';

/** Hits are ordered by falling `dateKey`, then falling score, then id. */
export interface SortKey {
  /** From the date where hits are sorted by it, else 0. */
  dateKey: number;
  score: number;
  id: string;
}

export interface RankedDoc extends SortKey {
  doc: number;
  /** The index of the section that the query names, or -1 if it names the whole page. */
  section?: number;
}

/** Negative if `a` comes first. */
export function compareSortKeys(a: SortKey, b: SortKey): number {
  return b.dateKey - a.dateKey || b.score - a.score || compareText(a.id, b.id);
}

/** Keeps the first `size` of the hits that it is offered, in a heap with the last on top. */
export class TopHits {
  /** Unless hits are sorted by date, a lower score cannot get in. */
  lowestScore = Number.NEGATIVE_INFINITY;
  readonly #size: number;
  readonly #after: SortKey | undefined;
  readonly #heap: RankedDoc[] = [];

  constructor(size: number, after?: SortKey) {
    this.#size = size;
    this.#after = after;
  }

  offer(hit: RankedDoc): void {
    if (this.#after && compareSortKeys(hit, this.#after) <= 0) return;
    const heap = this.#heap;
    if (heap.length < this.#size) this.#siftUp(hit);
    else if (compareSortKeys(hit, heap[0]) < 0) this.#siftDown(hit);
    if (heap.length === this.#size) this.lowestScore = heap[0].score;
  }

  /** Empties the heap. */
  inOrder(): RankedDoc[] {
    const heap = this.#heap;
    const hits = heap.slice();
    while (heap.length > 0) {
      hits[heap.length - 1] = heap[0];
      const last = heap.pop() as RankedDoc;
      if (heap.length > 0) this.#siftDown(last);
    }
    return hits;
  }

  #siftUp(hit: RankedDoc): void {
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && compareSortKeys(hit, heap[(at - 1) >> 1]) > 0; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = hit;
  }

  #siftDown(hit: RankedDoc): void {
    const heap = this.#heap;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && compareSortKeys(heap[child + 1], heap[child]) > 0) child++;
      if (compareSortKeys(heap[child], hit) <= 0) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = hit;
  }
}
