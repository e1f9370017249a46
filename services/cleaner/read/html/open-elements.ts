import type { Container } from './layout.ts';
import { BLOCK, HEADING, SCOPE, TABLE_PART, TAG_COUNT, Tag, TRAITS } from './names.ts';

/** Elements below this depth still part words, but have no other meaning. */
const MAX_DEPTH = 4096;

export interface OpenElement {
  tag: number;
  /** The nearest container: its own, or one around it. */
  container: Container;
  /** How text inside it is written. The bits are the caller's. */
  mode: number;
  /** Depths of the nearest elements of some kinds; all but the first count the element itself. */
  sameTag: number;
  block: number;
  scope: number;
  /** A block that the start of a list item does not reach across. */
  listItemScope: number;
}

function rootElement(container: Container): OpenElement {
  return { tag: Tag.html, container, mode: 0, sameTag: 0, block: 0, scope: 0, listItemScope: 0 };
}

/** Headings close one another, whatever their level. */
const familyOf = (tag: number) => (TRAITS[tag] & HEADING ? Tag.h1 : tag);

/**
 * The stack of open elements, with those of the HTML standard's rules for missing and stray end tags that decide
 * which block a text is in. Each step takes constant time.
 */
export class OpenElements {
  top: OpenElement;
  #depth = 0;
  readonly #stack: OpenElement[];
  /** For each tag, the depth of the innermost such element; 0 if none is open. */
  readonly #innermost = new Uint16Array(TAG_COUNT);
  readonly #tooDeep = new Map<number, number>();
  readonly #onPop: (element: OpenElement, hasEndTag: boolean) => void;

  constructor(root: Container, onPop: (element: OpenElement, hasEndTag: boolean) => void) {
    this.top = rootElement(root);
    this.#stack = [this.top];
    this.#onPop = onPop;
  }

  get isFull(): boolean {
    return this.#depth >= MAX_DEPTH;
  }

  isOpen(tag: number): boolean {
    return this.#innermost[tag] > 0;
  }

  push(tag: number, container: Container, mode: number): void {
    const family = familyOf(tag);
    if (this.isFull) {
      this.#tooDeep.set(family, (this.#tooDeep.get(family) ?? 0) + 1);
      return;
    }
    const depth = ++this.#depth;
    const { block, scope, listItemScope } = this.top;
    const isBlock = (TRAITS[tag] & BLOCK) !== 0;
    // The objects are reused, since a page has many elements and few levels.
    if (depth === this.#stack.length) this.#stack.push(rootElement(container));
    const top = this.#stack[depth];
    top.tag = tag;
    top.container = container;
    top.mode = mode;
    top.sameTag = this.#innermost[family];
    top.block = isBlock ? depth : block;
    top.scope = TRAITS[tag] & SCOPE ? depth : scope;
    top.listItemScope = isBlock && tag !== Tag.div && tag !== Tag.p && tag !== Tag.address ? depth : listItemScope;
    this.top = top;
    this.#innermost[family] = depth;
  }

  /** Closes what the start of a block ends. */
  closeImpliedBy(tag: number): void {
    const innermost = this.#innermost;
    const drawing = innermost[Tag.svg] || innermost[Tag.math];
    if (drawing > this.top.scope) this.#popTo(drawing);
    if (tag === Tag.li || tag === Tag.dd || tag === Tag.dt) {
      const item = tag === Tag.li ? innermost[Tag.li] : Math.max(innermost[Tag.dd], innermost[Tag.dt]);
      if (item > 0 && item === this.top.listItemScope && item > this.top.scope) this.#popTo(item);
    } else if (TRAITS[tag] & TABLE_PART && tag !== Tag.table) {
      const table = Math.max(innermost[Tag.table], innermost[Tag.template]);
      const cell = Math.max(innermost[Tag.td], innermost[Tag.th], innermost[Tag.caption]);
      if (table > 0 && cell > table) this.#popTo(cell);
      if (table > 0 && tag !== Tag.td && tag !== Tag.th && innermost[Tag.tr] > table) this.#popTo(innermost[Tag.tr]);
    }
    if (innermost[Tag.p] > this.top.scope && tag !== Tag.noscript) this.#popTo(innermost[Tag.p]);
    if (TRAITS[tag] & HEADING && TRAITS[this.top.tag] & HEADING) this.#popTo(this.#depth);
  }

  /** Acts on an end tag, and tells whether it had an element to close. */
  close(tag: number): boolean {
    const family = familyOf(tag);
    const unseen = this.isFull ? (this.#tooDeep.get(family) ?? 0) : 0;
    if (unseen > 0) {
      this.#tooDeep.set(family, unseen - 1);
      return true;
    }
    const depth = this.#innermost[family];
    if (depth === 0 || depth < this.#reachOf(tag)) return false;
    this.#popTo(depth + 1);
    this.#pop(true);
    return true;
  }

  closeAll(): void {
    this.#popTo(1);
  }

  /** The least depth at which an end tag closes an element. */
  #reachOf(tag: number): number {
    const innermost = this.#innermost;
    const { top } = this;
    if (tag === Tag.template || tag === Tag.svg) return 0;
    if (TRAITS[tag] & TABLE_PART) return Math.max(innermost[Tag.table], innermost[Tag.template]);
    if (tag === Tag.li) return Math.max(top.scope, innermost[Tag.ul], innermost[Tag.ol]);
    // An inline end tag that closed a block would make that block's own end tag close the one around it.
    const closesBlocks = TRAITS[tag] & BLOCK || tag === Tag.button;
    return closesBlocks ? top.scope : Math.max(top.scope, top.block);
  }

  #popTo(depth: number): void {
    while (this.#depth >= depth) this.#pop(false);
  }

  #pop(hasEndTag: boolean): void {
    if (this.isFull) this.#tooDeep.clear();
    const element = this.top;
    this.#innermost[familyOf(element.tag)] = element.sameTag;
    this.top = this.#stack[--this.#depth];
    this.#onPop(element, hasEndTag);
  }
}
