import type { Block, Container, Layout } from './layout.ts';
import { Tag } from './names.ts';
import { isBoilerplate } from './roles.ts';

const PROSE_BYTES = 80;
const MAX_NOTICE_BYTES = 400;
const SCRIPT_NOTICE = /java\s?script|\bjs\b/i;
/** A header with this many times the text of the rest of the page is a wrapper with the wrong tag. */
const WRAPPER_RATIO = 5;

const plainBytes = (block: Block) => block.end - block.start - 1 - block.linkBytes;

/** What `<noscript>` says to those who have turned scripts off, which no other reader sees. */
function isScriptNotice(container: Container, { blocks, text }: Layout): boolean {
  if (container.tag !== Tag.noscript || container.endBlock === container.firstBlock) return false;
  const { start } = blocks[container.firstBlock];
  const { end } = blocks[container.endBlock - 1];
  return end - start <= MAX_NOTICE_BYTES && SCRIPT_NOTICE.test(text.slice(start, end));
}

/** With its end tag missing, boilerplate swallows what follows. It is taken to end before the first sign of content. */
function likelyEndOf(container: Container, { blocks }: Layout): number {
  if (container.hasEndTag || container.role === 'contentinfo') return container.endBlock;
  let lastLink = -1;
  for (let at = container.firstBlock; at < container.endBlock; at++) {
    const block = blocks[at];
    if (block.container.tag === Tag.h1 || plainBytes(block) >= PROSE_BYTES) break;
    if (block.linkBytes > plainBytes(block)) lastLink = at;
  }
  return lastLink + 1 || container.firstBlock;
}

/** For each container, the outermost boilerplate that it is in. Content that says so is in none, wherever it stands. */
function ownersOf(layout: Layout, ends: Map<Container, number>, wrapper?: Container): (Container | undefined)[] {
  const owners: (Container | undefined)[] = [];
  for (const container of layout.containers) {
    let owner = container.parent && owners[container.parent.index];
    const isPastEnd = owner && !owner.hasEndTag && container.firstBlock >= (ends.get(owner) ?? 0);
    if (isPastEnd || container.role === 'main' || container.role === 'selected') owner = undefined;
    if (!owner && container !== wrapper && (isBoilerplate(container) || isScriptNotice(container, layout))) {
      owner = container;
      ends.set(container, likelyEndOf(container, layout));
    }
    owners.push(owner);
  }
  return owners;
}

/** Sets each block's class, and returns the boilerplate that holds the page's only real text, if there is such. */
function classify(
  { blocks }: Layout,
  owners: (Container | undefined)[],
  ends: Map<Container, number>,
): Container | undefined {
  const sizes = new Map<Container, number>();
  let freeBytes = 0;
  for (let at = 0; at < blocks.length; at++) {
    const block = blocks[at];
    const owner = owners[block.container.index];
    if (owner && at < (ends.get(owner) ?? 0)) {
      block.class = 'boilerplate';
      if (isBoilerplate(owner)) sizes.set(owner, (sizes.get(owner) ?? 0) + plainBytes(block));
    } else {
      block.class = 'other';
      freeBytes += block.end - block.start;
    }
  }
  let wrapper: Container | undefined;
  let most = 0;
  for (const [container, size] of sizes) {
    const isWrapper =
      container.role === 'banner'
        ? freeBytes === 0 || size >= Math.max(freeBytes * WRAPPER_RATIO, PROSE_BYTES * 2)
        : freeBytes === 0 && size >= PROSE_BYTES * (container.role === 'navigation' ? 1 : 5);
    if (isWrapper && size > most) [wrapper, most] = [container, size];
  }
  return wrapper;
}

/** Marks the blocks of boilerplate that says so, and drops its out-of-flow text. */
export function markBoilerplate(layout: Layout): void {
  const ends = new Map<Container, number>();
  let owners = ownersOf(layout, ends);
  const wrapper = classify(layout, owners, ends);
  if (wrapper) {
    owners = ownersOf(layout, ends, wrapper);
    classify(layout, owners, ends);
  }
  layout.outOfFlow = layout.outOfFlow.filter(({ container }) => {
    const owner = owners[container.index];
    return !owner || ends.get(owner) !== owner.endBlock || (!owner.hasEndTag && container === owner);
  });
}
