import { BODY } from './hints.ts';
import type { Block, Container, Layout } from './layout.ts';
import { BLOCK, HEADING, Tag, TRAITS } from './names.ts';
import { findUnlikelyContent } from './unlikely-content.ts';
import { MIN_ARTICLE_BYTES, sizeOf, type Weights } from './weights.ts';

/** A child with this share of a container's prose is where the content is. */
const DOMINANT_SHARE = 0.7;
const MIN_MAIN_SHARE = 0.25;
/** Documentation has this share of code and defined terms, or this many bytes of them. */
const REFERENCE_SHARE = 0.02;
const REFERENCE_BYTES = 300;
/** With this share of link text, a container is a table of contents, and a block is a link. */
const LISTING_SHARE = 0.5;
const LINK_BLOCK_SHARE = 0.7;

/** Lists, quotations and paragraphs are parts of a text, and never the whole of it. */
const WRAPPER_TAGS = new Set([Tag.div, Tag.section, Tag.article, Tag.main, Tag.form, Tag.center, Tag.header, Tag.td]);
const GRIDS = new Set([Tag.table, Tag.tbody, Tag.tr]);

function isManual({ index }: Container, { all, reference }: Weights): boolean {
  return reference[index] > Math.min(all[index] * REFERENCE_SHARE, REFERENCE_BYTES);
}

function isListing({ index }: Container, { all, links }: Weights): boolean {
  return links[index] > all[index] * LISTING_SHARE;
}

function childrenOf(container: Container, containers: Container[]): Container[] {
  const children: Container[] = [];
  for (let index = container.index + 1; index < container.endIndex; index = containers[index].endIndex)
    children.push(containers[index]);
  return children;
}

/** The element that says it is the main one, if it holds enough of the text; else the page. */
function scopeOf(containers: Container[], { all, prose }: Weights): Container {
  const mains = containers.filter((container) => container.role === 'main' && all[container.index] > 0);
  const best = mains.reduce(
    (most, container) => (prose[container.index] > prose[most.index] ? container : most),
    mains[0],
  );
  if (!best) return containers[0];
  const outside = prose[0] - prose[best.index];
  const isPlausible = prose[best.index] >= prose[0] * MIN_MAIN_SHARE || all[best.index] > all[0] / 2;
  return isPlausible || outside < MIN_ARTICLE_BYTES ? best : containers[0];
}

/** Whether a container beside the dominant one reads as more of the same text. */
function continues(other: Container, dominant: Container): boolean {
  if (dominant.hints & BODY || dominant.role === 'article') return (other.hints & BODY) !== 0;
  return (
    other.tag === Tag.p ||
    (other.tag === dominant.tag &&
      other.classHash === dominant.classHash &&
      (other.classHash !== 0 || other.tag === Tag.section))
  );
}

/** Goes down for as long as one child holds most of the prose, and nothing of the text would be left behind. */
function coreOf(scope: Container, containers: Container[], weights: Weights): Container {
  const { prose, reference } = weights;
  const keepsReference = isManual(scope, weights);
  let core = scope;
  let container = scope;
  while (!(container.role === 'main' && isListing(container, weights))) {
    const children = childrenOf(container, containers);
    const least = Math.max(prose[container.index] * DOMINANT_SHARE, MIN_ARTICLE_BYTES);
    const inner = children.find((child) => prose[child.index] >= least);
    if (!inner || (TRAITS[inner.tag] & BLOCK && !WRAPPER_TAGS.has(inner.tag) && !GRIDS.has(inner.tag))) break;
    if (keepsReference && reference[inner.index] < reference[container.index]) break;
    if (children.some((other) => other !== inner && prose[other.index] > 0 && continues(other, inner))) break;
    container = inner;
    if (!GRIDS.has(container.tag)) core = container;
  }
  return core;
}

function markAll({ blocks }: Layout, container: Container): void {
  for (let at = container.firstBlock; at < container.endBlock; at++)
    if (blocks[at].class === 'other') blocks[at].class = 'main';
}

function isLink(block: Block): boolean {
  return (
    block.linkBytes >= sizeOf(block) * LINK_BLOCK_SHARE &&
    !(TRAITS[block.container.tag] & HEADING && block.container.anchor)
  );
}

/** A link in a table's row that has other text is a part of that row, as a type is of a signature. */
function isInRowOfText(blocks: Block[], at: number): boolean {
  const { tag, parent } = blocks[at].container;
  const isTextCell = (other?: Block) => other !== undefined && other.container.parent === parent && !isLink(other);
  return tag === Tag.td && (isTextCell(blocks[at - 1]) || isTextCell(blocks[at + 1]));
}

function markByWeight(layout: Layout): void {
  const { containers, blocks } = layout;
  const { leftOut, weights } = findUnlikelyContent(layout);
  const core = coreOf(scopeOf(containers, weights), containers, weights);
  const candidates = blocks.slice(core.firstBlock, core.endBlock).filter((block) => block.class === 'other');
  const isKept = (block: Block) => !leftOut[block.container.index];
  const isReference = isManual(core, weights) || isListing(core, weights);
  const keepsLinks = isReference || weights.prose[core.index] < MIN_ARTICLE_BYTES;
  // In the midst of a manual, a name such as "sidebar", "caption" or "date" belongs to its subject.
  const first = candidates.findIndex(isKept);
  const last = candidates.findLastIndex(isKept);
  for (let at = 0; at < candidates.length; at++) {
    const block = candidates[at];
    const isInText = isKept(block) || first < 0 || (isReference && at > first && at < last && !block.container.hidden);
    if (isInText && (keepsLinks || !isLink(block) || isInRowOfText(candidates, at))) block.class = 'main';
  }
  const title = containers.findLast(
    (container) =>
      container.tag === Tag.h1 && container.index < core.endIndex && container.endBlock > container.firstBlock,
  );
  if (title?.hasEndTag && !title.hidden) markAll(layout, title);
}

/** Decides which blocks are the main content. A wrong guess only lowers the weight of some words. */
export function markMainContent(layout: Layout): void {
  const selected = layout.containers.filter((container) => container.role === 'selected');
  if (selected.length === 0) markByWeight(layout);
  let markedTo = 0;
  for (const container of selected) {
    if (container.index < markedTo) continue;
    markAll(layout, container);
    markedTo = container.endIndex;
  }
}
