import { isInlineAside, readHints } from './hints.ts';
import { type Block, Container, type Layout, type OutOfFlowRun, type Role } from './layout.ts';
import type { MetadataCollector } from './metadata-collector.ts';
import {
  Attribute,
  BLOCK,
  CODE,
  HEADING,
  METADATA,
  OUT_OF_FLOW,
  PREFORMATTED,
  SPACED,
  Tag,
  TRACKED,
  TRAITS,
  VOID,
} from './names.ts';
import { type OpenElement, OpenElements } from './open-elements.ts';
import { isBoilerplate, isHidden, isIgnored, MEANINGFUL, roleOf } from './roles.ts';
import type { TagReader, TokenHandler } from './tag-reader.ts';
import { TextWriter } from './text-writer.ts';

/** Past this, a page's further blocks only part words. */
const MAX_CONTAINERS = 250_000;
const MAX_PERMALINK_BYTES = 5;
const PERMALINK_SIGN = /^ ?[¶§#◆🔗⚓\p{Co}] ?$/u;
/** A heading has its wrapper's id even after so much text, such as a link to the source. */
const MAX_BYTES_BEFORE_HEADING = 60;
const NUMBER_SIGN = 0x23;

// Modes of text, beside the traits that pass from an element to all inside it.
const INHERITED = CODE | PREFORMATTED | OUT_OF_FLOW;
const UNINDEXED = 1 << 16;
/** In a template: neither text nor links count. */
const INERT = 1 << 17;
const FOREIGN = 1 << 18;

/** Turns tokens into blocks of text in one pass, and hands the tags that say something else to `metadata`. */
export class LayoutBuilder implements TokenHandler {
  readonly #reader: TagReader;
  readonly #metadata: MetadataCollector;
  readonly #isXml: boolean;
  readonly #containers = [new Container(undefined, Tag.html, 0, 0)];
  readonly #blocks: Block[] = [];
  readonly #outOfFlow: OutOfFlowRun[] = [];
  readonly #lines: TextWriter;
  readonly #outOfFlowText = new TextWriter(256);
  readonly #elements = new OpenElements(this.#containers[0], (element, hasEndTag) => this.#leave(element, hasEndTag));
  #blockStart = 1;
  #linkBytes = 0;
  #codeBytes = 0;
  #leadingCodeBytes = 0;
  /** The container in which the open link began, and where in the text it and the last link did and ended. */
  #linkContainer: Container | undefined = undefined;
  #linkStart = 0;
  #linkEnd = 0;
  #superscriptStart = 0;
  /** The latest id in the page's bytes, and how long the text was there. */
  #idStart = 0;
  #idEnd = 0;
  #idPosition = 0;
  /** The index of the container that has that id. */
  #idContainer = -1;
  /** Whether the open heading's anchor only stands before it, and may belong to the text above. */
  #hasLooseAnchor = false;
  #linksAway = false;
  #hasTitle = false;

  constructor(reader: TagReader, metadata: MetadataCollector, lines: TextWriter) {
    this.#reader = reader;
    this.#metadata = metadata;
    this.#lines = lines;
    this.#isXml = reader.xml;
  }

  /** The container that the next text goes into. */
  protected get container(): Container {
    return this.#elements.top.container;
  }

  /** Whether the next text becomes part of a block. */
  protected get isInFlow(): boolean {
    return (this.#elements.top.mode & (UNINDEXED | INERT | OUT_OF_FLOW)) === 0;
  }

  finish(): Layout {
    this.#elements.closeAll();
    this.#endContainer(this.#containers[0], true);
    return {
      containers: this.#containers,
      blocks: this.#blocks,
      text: this.#lines,
      outOfFlow: this.#outOfFlow,
      outOfFlowText: this.#outOfFlowText,
    };
  }

  open(tag: number): void {
    const reader = this.#reader;
    const elements = this.#elements;
    const traits = TRAITS[tag];
    if (traits & BLOCK) elements.closeImpliedBy(tag);
    if (traits & METADATA && !(elements.top.mode & INERT)) this.#metadata.readTag(tag, elements.isOpen(Tag.noscript));
    if (traits & SPACED) this.#space();
    if (reader.has(Attribute.id)) this.#rememberId(Attribute.id, tag);
    if (tag === Tag.a) this.#openLink();
    else if (tag === Tag.sup) this.#openSuperscript();

    if (traits & VOID) this.#readVoid(tag);
    else if ((tag === Tag.span || tag === Tag.i) && isInlineAside(reader)) this.#enter(tag, OUT_OF_FLOW);
    else if (traits & (BLOCK | INHERITED | TRACKED) || reader.present & MEANINGFUL) this.#enter(tag);
    // Other inline elements matter only so that their end tag does not close one of the above.
    else if (elements.isOpen(tag)) elements.push(tag, elements.top.container, elements.top.mode);
    if (reader.selfClosing && reader.xml && !(traits & VOID)) this.close(tag);
  }

  close(tag: number): void {
    if (tag === Tag.a) this.#closeLink();
    const closed = this.#elements.close(tag);
    if (TRAITS[tag] & SPACED) this.#space();
    else if (tag === Tag.br || (TRAITS[tag] & BLOCK && (closed || tag === Tag.p))) this.#lineBreak();
  }

  text(start: number, end: number): void {
    if (this.#lines.length === this.#superscriptStart && this.#isFootnoteNumber(start)) this.#lines.space();
    this.#write(start, end, this.#elements.top.mode, true);
  }

  rawText(tag: number, start: number, end: number): void {
    const { mode } = this.#elements.top;
    if (mode & INERT || tag === Tag.style || tag === Tag.iframe || tag === Tag.noembed) return;
    if (tag === Tag.script) this.#metadata.readScript(start, end);
    else if (tag !== Tag.title) this.#write(start, end, mode, tag === Tag.textarea);
    else if (mode & FOREIGN || !this.#metadata.readTitle(start, end)) this.#writeOutOfFlow(start, end);
  }

  #write(start: number, end: number, mode: number, hasEntities: boolean): void {
    if (mode & (UNINDEXED | INERT)) return;
    const writer = mode & OUT_OF_FLOW ? this.#outOfFlowText : this.#lines;
    if (mode & OUT_OF_FLOW) this.#beginOutOfFlow();
    const before = writer.length;
    writer.write(this.#reader.bytes, start, end, (mode & PREFORMATTED) !== 0, hasEntities);
    if (mode & OUT_OF_FLOW) this.#outOfFlow[this.#outOfFlow.length - 1].end = writer.length;
    else if (mode & CODE) this.#codeBytes += writer.length - before;
    else if (this.#linkContainer) this.#linkBytes += writer.length - before;
    const isLeadingCode =
      (mode & (CODE | OUT_OF_FLOW)) === CODE &&
      !this.#linkContainer &&
      before === this.#blockStart + this.#leadingCodeBytes;
    if (isLeadingCode) this.#leadingCodeBytes += writer.length - before;
  }

  #writeOutOfFlow(start: number, end: number): void {
    this.#outOfFlowText.space();
    this.#write(start, end, this.#elements.top.mode | OUT_OF_FLOW, true);
    this.#outOfFlowText.space();
  }

  #beginOutOfFlow(): void {
    const { container } = this.#elements.top;
    if (this.#outOfFlow.at(-1)?.container === container) return;
    this.#outOfFlowText.space();
    this.#outOfFlow.push({ container, start: this.#outOfFlowText.length, end: this.#outOfFlowText.length });
  }

  #space(): void {
    (this.#elements.top.mode & OUT_OF_FLOW ? this.#outOfFlowText : this.#lines).space();
  }

  #lineBreak(): void {
    const { mode } = this.#elements.top;
    if (mode & OUT_OF_FLOW) this.#outOfFlowText.space();
    else if (!(mode & INERT)) this.#lines.lineBreak();
  }

  #readVoid(tag: number): void {
    const reader = this.#reader;
    if (tag === Tag.br || tag === Tag.hr) this.#lineBreak();
    else if (tag === Tag.img && reader.has(Attribute.alt) && !isIgnored(reader)) {
      this.#writeOutOfFlow(reader.valueStarts[Attribute.alt], reader.valueEnds[Attribute.alt]);
    } else if (tag === Tag.body || tag === Tag.html) {
      if (reader.has(Attribute['data-crawldex-main'])) this.#containers[0].role = 'selected';
      if (isIgnored(reader)) this.#elements.top.mode |= UNINDEXED;
    }
  }

  /** A raised number after a word, and not the power in m2. */
  #isFootnoteNumber(start: number): boolean {
    const { bytes, length } = this.#lines;
    const first = this.#reader.bytes[start];
    return (
      first >= 0x30 && first <= 0x39 && length > 3 && bytes.subarray(length - 3, length).every((byte) => byte > 0x40)
    );
  }

  #enter(tag: number, ownMode = 0): void {
    const reader = this.#reader;
    const elements = this.#elements;
    if (tag === Tag.button || tag === Tag.select || tag === Tag.rt || tag === Tag.rp) elements.close(tag);
    let { container, mode } = elements.top;
    mode |= (TRAITS[tag] & INHERITED) | ownMode;
    // The button that folds a section is that section's heading.
    if (tag === Tag.button && (TRAITS[container.tag] & HEADING || container.tag === Tag.dt)) mode = elements.top.mode;
    if (isIgnored(reader)) mode |= UNINDEXED;
    if (tag === Tag.template && !reader.has(Attribute.shadowrootmode)) mode |= INERT;
    if (tag === Tag.svg || tag === Tag.math) mode |= FOREIGN;
    const role = roleOf(tag, reader, container);
    if (role === 'selected') mode &= ~OUT_OF_FLOW;
    const hidden = tag === Tag.noscript || tag === Tag.noframes || isHidden(reader);
    if (!(TRAITS[tag] & BLOCK) && role === 'none') {
      if (hidden) mode |= OUT_OF_FLOW;
    } else if (mode & INERT || this.#hasNoRoomFor(tag) || elements.isFull) this.#lineBreak();
    else container = this.#beginContainer(tag, role, hidden);
    elements.push(tag, container, mode);
    reader.xml = this.#isXml || (elements.top.mode & FOREIGN) !== 0;
  }

  /** Headings have room of their own, so that a huge table does not cost the sections after it. */
  #hasNoRoomFor(tag: number): boolean {
    return this.#containers.length >= (TRAITS[tag] & HEADING ? 2 * MAX_CONTAINERS : MAX_CONTAINERS);
  }

  #leave({ container, mode }: OpenElement, hasEndTag: boolean): void {
    const outer = this.#elements.top;
    if (container !== outer.container) this.#endContainer(container, hasEndTag);
    if (mode & OUT_OF_FLOW && (container !== outer.container || !(outer.mode & OUT_OF_FLOW)))
      this.#outOfFlowText.space();
    if (mode & FOREIGN) this.#reader.xml = this.#isXml || (outer.mode & FOREIGN) !== 0;
  }

  #beginContainer(tag: number, role: Role, hidden: boolean): Container {
    const parent = this.#elements.top.container;
    this.#endBlock(parent);
    const container = new Container(parent, tag, this.#containers.length, this.#blocks.length);
    container.role = role;
    container.hidden = hidden || parent.hidden;
    container.inSection = parent.inSection || (role !== 'none' && !isBoilerplate(container));
    readHints(container, this.#reader);
    if (this.#isAtId(tag, parent)) container.anchor = this.#reader.valueAt(this.#idStart, this.#idEnd);
    if (TRAITS[tag] & HEADING) {
      this.#hasLooseAnchor = this.#idContainer === -1;
      this.#idContainer = -1;
    }
    container.leadsAway = this.#linkContainer !== undefined && this.#linksAway;
    this.#containers.push(container);
    return container;
  }

  /** The id of a wrapper around the page's first title, such as `root`, names no place in it. */
  #isAtId(tag: number, parent: Container): boolean {
    const isPageTitle = tag === Tag.h1 && !this.#hasTitle;
    this.#hasTitle ||= isPageTitle;
    const bytesBetween = this.#lines.length - this.#idPosition;
    const isInWrapper = parent.index === this.#idContainer && parent.tag === Tag.section;
    if (bytesBetween > (isInWrapper ? MAX_BYTES_BEFORE_HEADING : 0)) return false;
    return isPageTitle || tag === Tag.dt ? this.#reader.has(Attribute.id) : (TRAITS[tag] & HEADING) !== 0;
  }

  #endContainer(container: Container, hasEndTag: boolean): void {
    if (this.#linkContainer === container) this.#closeLink();
    this.#endBlock(container);
    container.endBlock = this.#blocks.length;
    container.endIndex = this.#containers.length;
    container.hasEndTag = hasEndTag;
  }

  #endBlock(container: Container): void {
    const lines = this.#lines;
    const start = this.#blockStart;
    const linkBytes = this.#linkBytes;
    const codeBytes = this.#codeBytes;
    const leadingCodeBytes = this.#leadingCodeBytes;
    if (lines.length === start) return;
    const followsId = this.#idPosition === lines.length;
    lines.lineBreak();
    if (followsId) this.#idPosition = lines.length;
    this.#blocks.push({ container, start, end: lines.length, linkBytes, codeBytes, leadingCodeBytes, class: 'other' });
    this.#blockStart = lines.length;
    this.#linkBytes = 0;
    this.#codeBytes = 0;
    this.#leadingCodeBytes = 0;
  }

  /** A heading is reached by its own id, by one with no text between the two, or by one inside it. */
  #rememberId(attribute: number, tag: number): void {
    const reader = this.#reader;
    const lines = this.#lines;
    const start = reader.valueStarts[attribute];
    const end = reader.valueEnds[attribute];
    if (start === end) return;
    const { container } = this.#elements.top;
    if (TRAITS[container.tag] & HEADING) {
      if (this.#hasLooseAnchor || container.anchor === undefined) container.anchor = reader.valueAt(start, end);
      this.#hasLooseAnchor = false;
    } else if (TRAITS[tag] & BLOCK || tag === Tag.a || this.#idPosition !== lines.length) {
      this.#idStart = start;
      this.#idEnd = end;
      this.#idPosition = lines.length;
      this.#idContainer = TRAITS[tag] & BLOCK ? this.#containers.length : -1;
    }
  }

  #openLink(): void {
    const reader = this.#reader;
    const lines = this.#lines;
    this.#closeLink();
    if (reader.has(Attribute.name) && !reader.has(Attribute.id)) this.#rememberId(Attribute.name, Tag.a);
    if (!reader.has(Attribute.href)) return;
    // Links side by side are set apart by styles, and a raised link is a footnote's mark.
    const standsApart = lines.length === this.#linkEnd || lines.length === this.#superscriptStart;
    if (standsApart && !(this.#elements.top.mode & CODE)) lines.space();
    this.#linkContainer = this.#elements.top.container;
    this.#linkStart = lines.length;
    this.#linksAway = reader.bytes[reader.valueStarts[Attribute.href]] !== NUMBER_SIGN;
    if (this.#linksAway && lines.length === this.#blockStart) this.#linkContainer.leadsAway = true;
  }

  #openSuperscript(): void {
    if (this.#linkContainer && this.#linkStart === this.#lines.length) this.#lines.space();
    this.#superscriptStart = this.#lines.length;
  }

  #closeLink(): void {
    if (!this.#linkContainer) return;
    const lines = this.#lines;
    const linkStart = this.#linkStart;
    const size = lines.length - linkStart;
    const mayBeSign = size > 0 && size <= MAX_PERMALINK_BYTES && linkStart >= this.#blockStart;
    const first = lines.bytes[linkStart];
    if (mayBeSign && (first < 0x30 || first > 0x7f) && PERMALINK_SIGN.test(lines.slice(linkStart, lines.length))) {
      lines.length = linkStart;
      this.#linkBytes = Math.max(0, this.#linkBytes - size);
    } else if (size > 0) this.#linkEnd = lines.length;
    this.#linkContainer = undefined;
  }
}
