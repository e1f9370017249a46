import type { IndexView } from '../index-view.ts';
import { BLOCK_DOCS, type DocSet, lowestBit } from '../match/doc-set.ts';
import type { BlockBatch, Scorer } from './scorer.ts';
import { type RankedDoc, type SortKey, TopHits } from './top-hits.ts';

export type DateKeyOf = (doc: number) => number;

const LEVELS = 256;
const BATCH_BLOCKS = 16;
/** Collecting is synchronous, so all queries can share these buffers. */
const batch: BlockBatch = {
  ord: 0,
  length: 0,
  blocks: new Int32Array(BATCH_BLOCKS),
  wanted: new Int32Array(BATCH_BLOCKS),
  scores: new Float64Array(BATCH_BLOCKS * BLOCK_DOCS),
};
const blocksByLevel = new Int32Array(LEVELS + 1);
let sharedBounds = new Float64Array(0);

/**
 * The first `size` matches after a sort key. A block is passed over if its bound shows that none of its documents can
 * get in. The blocks with the highest bounds are scored first, so that this holds for most of the others.
 */
export function collectHits(
  view: IndexView,
  matches: DocSet,
  scorer: Scorer,
  dateKeyOf: DateKeyOf | undefined,
  size: number,
  after: SortKey | undefined,
): RankedDoc[] {
  const { blocks } = matches;
  const top = new TopHits(size, after);
  if (sharedBounds.length !== blocks.length) sharedBounds = new Float64Array(blocks.length);
  const bounds = sharedBounds.fill(0);
  const prunes = dateKeyOf === undefined && scorer.addBounds !== undefined;
  if (prunes) scorer.addBounds?.(matches, bounds);
  const promising = prunes ? roughlyHighest(bounds, size) : 0;

  // A query that failed may have left something.
  if (batch.length > 0) batch.scores.fill(0);
  batch.length = 0;
  const flush = (): void => {
    scorer.addScores(batch);
    offerBatch(view, top, dateKeyOf);
    batch.length = 0;
  };
  const { docBases } = view;
  for (let pass = 0; pass < (promising > 0 ? 2 : 1); pass++) {
    for (let ord = 0, block = 0; ord < docBases.length; ord++) {
      batch.ord = ord;
      for (
        const end = ord + 1 < docBases.length ? docBases[ord + 1] / BLOCK_DOCS : blocks.length;
        block < end;
        block++
      ) {
        const isDue = pass === 0 ? bounds[block] >= promising : bounds[block] < promising;
        if (!isDue || blocks[block] === 0 || (prunes && bounds[block] < top.lowestScore)) continue;
        batch.blocks[batch.length] = block;
        batch.wanted[batch.length] = blocks[block];
        if (++batch.length === BATCH_BLOCKS) flush();
      }
      if (batch.length > 0) flush();
    }
  }
  return top.inOrder();
}

/** It leaves the batch's scores at 0. */
function offerBatch(view: IndexView, top: TopHits, dateKeyOf: DateKeyOf | undefined): void {
  const { blocks, wanted, scores, length } = batch;
  for (let at = 0; at < length; at++) {
    for (let bits = wanted[at]; bits !== 0; bits &= bits - 1) {
      const bit = lowestBit(bits);
      const score = scores[at * BLOCK_DOCS + bit];
      scores[at * BLOCK_DOCS + bit] = 0;
      if (!dateKeyOf && score < top.lowestScore) continue;
      const doc = blocks[at] * BLOCK_DOCS + bit;
      top.offer({ dateKey: dateKeyOf ? dateKeyOf(doc) : 0, score, id: view.idOf(doc), doc });
    }
  }
}

/** A value that at least `count` of the bounds reach, and not many more; or 0. */
function roughlyHighest(bounds: Float64Array, count: number): number {
  let highest = 0;
  for (let block = 0; block < bounds.length; block++) if (bounds[block] > highest) highest = bounds[block];
  if (highest === 0) return 0;
  const scale = LEVELS / highest;
  blocksByLevel.fill(0);
  for (let block = 0; block < bounds.length; block++) blocksByLevel[(bounds[block] * scale) | 0]++;
  let level = LEVELS;
  for (let reached = blocksByLevel[level]; reached < count && level > 0; reached += blocksByLevel[level]) level--;
  return level / scale;
}
