import type { IndexView } from '../index-view.ts';
import { BLOCK_DOCS, type DocSet, lowestBit } from '../match/doc-set.ts';
import type { Scorer } from './scorer.ts';
import { type RankedDoc, type SortKey, TopHits } from './top-hits.ts';

export type DateKeyOf = (doc: number) => number;

const LEVELS = 256;
/** Collecting waits for nothing, so all queries share these. */
const scores = new Float64Array(BLOCK_DOCS);
const blocksByLevel = new Int32Array(LEVELS + 1);
let sharedBounds = new Float64Array(0);

/**
 * The first `size` matches after a sort dateKey. A block is passed over if its bound shows that none of its documents can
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

  for (let pass = 0; pass < (promising > 0 ? 2 : 1); pass++) {
    const scoreBlock = scorer.open();
    for (let block = 0; block < blocks.length; block++) {
      const isDue = pass === 0 ? bounds[block] >= promising : bounds[block] < promising;
      if (!isDue || blocks[block] === 0 || (prunes && bounds[block] < top.lowestScore)) continue;
      scoreBlock(block, blocks[block], scores);
      for (let bits = blocks[block]; bits !== 0; bits &= bits - 1) {
        const bit = lowestBit(bits);
        const score = scores[bit];
        scores[bit] = 0;
        if (!dateKeyOf && score < top.lowestScore) continue;
        const doc = block * BLOCK_DOCS + bit;
        top.offer({ dateKey: dateKeyOf ? dateKeyOf(doc) : 0, score, id: view.idOf(doc), doc });
      }
    }
  }
  return top.inOrder();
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
