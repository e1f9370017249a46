import { BODY, DISCUSSION, SECTION, UNLIKELY } from './hints.ts';
import type { Container, Layout } from './layout.ts';
import { PREFORMATTED, Tag, TRAITS } from './names.ts';
import { MIN_ARTICLE_BYTES, type Weights, weigh } from './weights.ts';

/** A container with this share of the page's prose may be a wrapper, whatever its name suggests. */
const WRAPPER_SHARE = 0.5;
/** It must also be longer than a legal notice, or hold nearly all the text. */
const MIN_WRAPPER_BYTES = 700;
const NEARLY_ALL = 0.85;
const MIN_BODY_SHARE = 0.25;

const isHiddenRoot = (container: Container) => container.hidden && !container.parent?.hidden;

function isUnlikely(container: Container): boolean {
  const { role, hints, tag } = container;
  return (
    isHiddenRoot(container) ||
    (role === 'aside' && !(hints & SECTION)) ||
    (hints & (DISCUSSION | UNLIKELY)) !== 0 ||
    tag === Tag.figcaption ||
    tag === Tag.footer
  );
}

/** The containers that say they are the content, and all around them. */
function findContentAncestors(containers: Container[], { prose }: Weights): Set<Container> {
  const ancestors = new Set<Container>();
  for (const container of containers) {
    const isBody =
      container.hints & BODY && !isUnlikely(container) && prose[container.index] > prose[0] * MIN_BODY_SHARE;
    if (container.hidden || (!isBody && container.role !== 'main')) continue;
    for (let outer: Container | undefined = container; outer && !ancestors.has(outer); outer = outer.parent)
      ancestors.add(outer);
  }
  return ancestors;
}

function isAllThereIs({ index }: Container, { all, prose }: Weights): boolean {
  return all[index] === all[0] || (prose[index] > MIN_ARTICLE_BYTES && prose[0] - prose[index] < MIN_ARTICLE_BYTES / 2);
}

function isWrapper({ index }: Container, { all, prose }: Weights): boolean {
  return all[index] > all[0] * NEARLY_ALL || prose[index] > Math.max(prose[0] * WRAPPER_SHARE, MIN_WRAPPER_BYTES);
}

function isCode({ index, tag }: Container, { all, reference }: Weights): boolean {
  return (TRAITS[tag] & PREFORMATTED) !== 0 || reference[index] * 2 > all[index];
}

/**
 * Flags the containers that are hidden, or whose role or name puts them beside the content, with all inside them.
 * The weights are those of what remains.
 */
export function findUnlikelyContent(layout: Layout): { leftOut: Uint8Array; weights: Weights } {
  const { containers } = layout;
  const leftOut = new Uint8Array(containers.length);
  let weights = weigh(layout, leftOut);
  const unlikely = containers.filter((container) => isUnlikely(container) && weights.all[container.index] > 0);
  if (unlikely.length === 0) return { leftOut, weights };
  const ancestors = findContentAncestors(containers, weights);

  const leaveOut = (isOut: (container: Container) => boolean) => {
    const out = unlikely.filter(
      (container) => !leftOut[container.index] && !ancestors.has(container) && isOut(container),
    );
    for (const container of out) if (!leftOut[container.index]) leftOut.fill(1, container.index, container.endIndex);
    if (out.length > 0) weights = weigh(layout, leftOut);
  };
  // These go first, since they can outweigh the article that the others are measured against.
  leaveOut(
    (container) =>
      (isHiddenRoot(container) || ((container.hints & DISCUSSION) !== 0 && !isCode(container, weights))) &&
      !isAllThereIs(container, weights),
  );
  leaveOut((container) => !isWrapper(container, weights) && !isCode(container, weights));
  return { leftOut, weights };
}
