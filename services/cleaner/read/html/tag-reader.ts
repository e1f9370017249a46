import { decodeHTMLAttribute } from 'entities/decode';
import { Tokenizer } from 'htmlparser2';
import { Attribute, attributeAt, RAW, Tag, TRAITS, tagAt } from './names.ts';

/** Positions are offsets in the reader's bytes. */
export interface TokenHandler {
  /** The reader holds the tag's attributes until this returns. */
  open(tag: number): void;
  close(tag: number): void;
  text(start: number, end: number): void;
  /** The content of a script, title or the like, between its `open` and `close`; or of a CDATA section, with -1. */
  rawText(tag: number, start: number, end: number): void;
}

const CDATA_START = '<![CDATA[';
/** In HTML a CDATA section is a comment up to the next `>`, which is how the tokenizer reads this form. */
const CDATA_AS_COMMENT = '<?[CDATA[';
/** Old pages hide a script in a comment, where it may write a whole script element of its own. */
const SCRIPT_MARKS = /<!(?=--)|-->|<\/?script[\s/>]/gi;
const END_TAGS = new Map(Object.entries(Tag).map(([name, tag]) => [tag, new RegExp(`</${name}[\\s/>]`, 'gi')]));
const ignore = () => {};

/**
 * Runs htmlparser2's tokenizer on the bytes of UTF-8 or any other superset of ASCII, read as Latin-1 so that offsets
 * count bytes. Strings are made only of the values asked for.
 */
export class TagReader {
  readonly bytes: Buffer;
  /** Set while XML's rules apply: `<script/>` is empty, and CDATA sections are text. */
  xml = false;
  /** A bit for each attribute of the current tag. */
  present = 0;
  selfClosing = false;
  readonly valueStarts = new Int32Array(32);
  readonly valueEnds = new Int32Array(32);
  readonly #source: string;
  readonly #neverClosed = new Set<number>();
  #handler!: TokenHandler;
  #tag = 0;
  #attribute = -1;
  #attributesStart = 0;
  #attributesEnd = 0;
  /** Where the tokenizer's input starts, and where it is to start next. */
  #base = 0;
  #next = 0;

  readonly #tokenizer: Tokenizer = new Tokenizer(
    { decodeEntities: false },
    {
      // This leaves raw text to us. The tokenizer, like a browser, would lose the rest of a page to a missing end tag.
      isInForeignContext: () => true,
      onopentagname: (start, end) => {
        this.#tag = tagAt(this.bytes, this.#base + start, this.#base + end);
        this.#attributesStart = this.#base + end;
        this.present = 0;
      },
      onattribname: (start, end) => {
        const attribute = attributeAt(this.bytes, this.#base + start, this.#base + end);
        this.#attribute = attribute < 0 || this.has(attribute) ? -1 : attribute;
        if (this.#attribute >= 0) this.present |= 1 << attribute;
        this.#setValue(end, end);
      },
      onattribdata: (start, end) => this.#setValue(start, end),
      onopentagend: (end) => this.#open(false, this.#base + end + 1),
      onselfclosingtag: (end) => this.#open(true, this.#base + end + 1),
      onclosetag: (start, end) => this.#handler.close(tagAt(this.bytes, this.#base + start, this.#base + end)),
      // A page that ends inside a tag gives text with no start.
      ontext: (start, end) => start >= 0 && this.#handler.text(this.#base + start, this.#base + end),
      oncomment: (start) => this.#readCdata(this.#base + start - 1),
      onattribend: ignore,
      onattribentity: ignore,
      oncdata: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onprocessinginstruction: ignore,
      ontextentity: ignore,
    },
  );

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.#source = bytes.toString('latin1').replaceAll(CDATA_START, CDATA_AS_COMMENT);
  }

  has(attribute: number): boolean {
    return (this.present & (1 << attribute)) !== 0;
  }

  /** An attribute of the current tag, with entities decoded. */
  value(attribute: number): string | undefined {
    return this.has(attribute) ? this.valueAt(this.valueStarts[attribute], this.valueEnds[attribute]) : undefined;
  }

  /** The same, trimmed and in lower case; empty if the tag has none. */
  keyword(attribute: number): string {
    return this.value(attribute)?.trim().toLowerCase() ?? '';
  }

  /** All attributes of the current tag, as the page wrote them. */
  writtenAttributes(): string {
    return this.bytes.toString(undefined, this.#attributesStart, this.#attributesEnd);
  }

  valueAt(start: number, end: number): string {
    const value = this.bytes.toString(undefined, start, end);
    return value.includes('&') ? decodeHTMLAttribute(value) : value;
  }

  read(handler: TokenHandler): void {
    this.#handler = handler;
    while (this.#next < this.bytes.length) {
      this.#base = this.#next;
      this.#next = this.bytes.length;
      this.#tokenizer.reset();
      this.#tokenizer.write(this.#source.slice(this.#base));
      this.#tokenizer.end();
    }
  }

  stop(): void {
    this.#skipTo(this.bytes.length);
  }

  #skipTo(position: number): void {
    this.#next = position;
    this.#tokenizer.pause();
  }

  #setValue(start: number, end: number): void {
    if (this.#attribute < 0) return;
    this.valueStarts[this.#attribute] = this.#base + start;
    this.valueEnds[this.#attribute] = this.#base + end;
  }

  #open(selfClosing: boolean, start: number): void {
    const tag = this.#tag;
    this.selfClosing = selfClosing;
    this.#attributesEnd = start - 1;
    this.#handler.open(tag);
    if (!(TRAITS[tag] & RAW) || (selfClosing && this.xml)) return;
    const endTag = tag === Tag.plaintext ? this.bytes.length : this.#findEndTag(tag, start);
    const holdsCode = !selfClosing && (tag === Tag.style || (tag === Tag.script && !this.has(Attribute.src)));
    const end = endTag >= 0 ? endTag : holdsCode ? this.bytes.length : this.#find('<', start);
    this.#skipTo(end);
    this.#handler.rawText(tag, start, end);
    if (endTag < 0) this.#handler.close(tag);
  }

  #readCdata(start: number): void {
    if (!this.xml || !this.#source.startsWith(CDATA_AS_COMMENT, start)) return;
    const end = this.#find(']]>', start);
    this.#skipTo(end + 3);
    this.#handler.rawText(-1, start + CDATA_START.length, end);
  }

  /** -1 if there is none. That is remembered, since each of many elements could search to the end of the page. */
  #findEndTag(tag: number, start: number): number {
    if (this.#neverClosed.has(tag)) return -1;
    const marks = tag === Tag.script ? SCRIPT_MARKS : (END_TAGS.get(tag) as RegExp);
    let [inComment, inInnerScript] = [false, false];
    marks.lastIndex = start;
    for (let mark = marks.exec(this.#source); mark; mark = marks.exec(this.#source)) {
      const kind = mark[0][1];
      if (kind === '/' && !inInnerScript) return mark.index;
      if (kind === '!' || kind === '-') inComment = kind === '!';
      if (kind !== '!') inInnerScript = inComment && kind !== '/';
    }
    this.#neverClosed.add(tag);
    return -1;
  }

  #find(text: string, from: number): number {
    const found = this.#source.indexOf(text, from);
    return found < 0 ? this.bytes.length : found;
  }
}
