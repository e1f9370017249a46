import type { Block, Container, Layout } from './layout.ts';
import { HEADING, PREFORMATTED, Tag, TRAITS } from './names.ts';

/** With less prose than this, a page has no article to tell from the rest. */
export const MIN_ARTICLE_BYTES = 200;
/** A shorter block is prose only if it is a paragraph. */
const PROSE_BYTES = 80;
const SHORT_PARAGRAPH_BYTES = 25;

/** Bytes of text of several kinds, summed for each container over all that is inside it. */
export interface Weights {
  all: Int32Array;
  links: Int32Array;
  /** Sentences, and what stands in for them in a manual. */
  prose: Int32Array;
  /** Code and defined terms, which mark documentation. */
  reference: Int32Array;
}

export const sizeOf = (block: Block) => block.end - block.start;

function proseOf(block: Block): number {
  const plain = sizeOf(block) - block.linkBytes;
  const { tag } = block.container;
  if (TRAITS[tag] & HEADING || block.linkBytes > plain) return 0;
  if (plain >= PROSE_BYTES || TRAITS[tag] & PREFORMATTED) return plain;
  if (tag === Tag.td || tag === Tag.th || tag === Tag.dd) return plain >> 1;
  return tag === Tag.p && plain >= SHORT_PARAGRAPH_BYTES ? plain : 0;
}

function addBlocks({ all, links, prose, reference }: Weights, blocks: Block[], isLeftOut: Uint8Array): void {
  for (const block of blocks) {
    const { index, tag } = block.container;
    if (block.class === 'boilerplate' || isLeftOut[index]) continue;
    const size = sizeOf(block);
    all[index] += size;
    links[index] += block.linkBytes;
    prose[index] += proseOf(block);
    reference[index] += Math.max(block.codeBytes, tag === Tag.dt ? size : 0);
  }
}

function addToParents({ all, links, prose, reference }: Weights, containers: Container[]): void {
  for (let index = containers.length - 1; index > 0; index--) {
    const parent = (containers[index].parent as Container).index;
    all[parent] += all[index];
    links[parent] += links[index];
    prose[parent] += prose[index];
    reference[parent] += reference[index];
  }
}

/** Counts the blocks that are not boilerplate, nor in a container that is left out. */
export function weigh({ containers, blocks }: Layout, isLeftOut: Uint8Array): Weights {
  const count = containers.length;
  const sums = new Int32Array(count * 4);
  const part = (nth: number) => sums.subarray(nth * count, (nth + 1) * count);
  const weights = { all: part(0), links: part(1), prose: part(2), reference: part(3) };
  addBlocks(weights, blocks, isLeftOut);
  addToParents(weights, containers);
  return weights;
}
