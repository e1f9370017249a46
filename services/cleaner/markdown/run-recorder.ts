import { decodeHTML } from 'entities/decode';
import type { Container } from '../read/html/layout.ts';
import { LayoutBuilder } from '../read/html/layout-builder.ts';
import { MetadataCollector } from '../read/html/metadata-collector.ts';
import { Attribute, CODE, PREFORMATTED, Tag, TRAITS } from '../read/html/names.ts';
import { isHidden, isIgnored } from '../read/html/roles.ts';
import type { TagReader } from '../read/html/tag-reader.ts';
import type { TextWriter } from '../read/html/text-writer.ts';

/** Text has one style, the first of these that is open. Markdown has no reliable way to nest them. */
const STYLES = ['code', 'sup', 'sub', 'del', 'strong', 'em'] as const;
type Style = (typeof STYLES)[number];

const STYLE_OF_TAG = new Map<number, Style>([
  [Tag.sup, 'sup'],
  [Tag.sub, 'sub'],
  [Tag.del, 'del'],
  [Tag.s, 'del'],
  [Tag.strike, 'del'],
  [Tag.strong, 'strong'],
  [Tag.b, 'strong'],
  [Tag.em, 'em'],
  [Tag.i, 'em'],
]);

/** The layout's text from `start` up to the next run, which has the same markup throughout. Attributes are as written. */
export interface Run {
  start: number;
  container: Container;
  /** The attributes of the link around it. */
  link: string | undefined;
  style: Style | undefined;
  /** The attributes of an image at its start. */
  image: string | undefined;
}

/** Preformatted text with its white space, which the layout drops. */
interface CodeBlock {
  container: Container;
  /** Those of its `code` element. */
  attributes?: string;
  pieces: string[];
}

const styleOf = (tag: number) => (TRAITS[tag] & CODE ? 'code' : STYLE_OF_TAG.get(tag));

/** Lays a page out as the index does, and notes beside it the markup that the index has no use for. */
export class RunRecorder extends LayoutBuilder {
  readonly runs: Run[] = [];
  /** By the container's index. */
  readonly attributes = [''];
  readonly codeBlocks = new Map<Container, CodeBlock>();
  readonly #reader: TagReader;
  readonly #lines: TextWriter;
  /** What is open, with the container whose end would end it too. */
  readonly #styles = new Map<Style, { container: Container; depth: number }>();
  #link: { container: Container; attributes: string } | undefined;
  #code: CodeBlock | undefined;

  constructor(reader: TagReader, lines: TextWriter) {
    super(reader, new MetadataCollector(reader), lines);
    this.#reader = reader;
    this.#lines = lines;
    this.#record();
  }

  override open(tag: number): void {
    const reader = this.#reader;
    super.open(tag);
    const { container, isInFlow } = this;
    this.attributes[container.index] ??= reader.writtenAttributes();
    this.#record();
    if (!isInFlow) return;
    if (this.#code) {
      if (tag === Tag.code) this.#code.attributes ??= reader.writtenAttributes();
      else if (tag === Tag.br) this.#code.pieces.push('\n');
    } else if (TRAITS[container.tag] & PREFORMATTED) {
      this.#code = { container, pieces: [] };
      this.codeBlocks.set(container, this.#code);
    } else if (tag === Tag.img) {
      if (!isIgnored(reader) && !isHidden(reader)) this.#record(reader.writtenAttributes());
    } else if (!(reader.selfClosing && reader.xml)) this.#openInline(tag);
  }

  override close(tag: number): void {
    const { container, isInFlow } = this;
    super.close(tag);
    if (this.#code) {
      const { pieces } = this.#code;
      // Some highlighters put each line in a block.
      if (container !== this.container && !pieces.at(-1)?.endsWith('\n')) pieces.push('\n');
    } else if (tag === Tag.a) this.#link = undefined;
    else if (isInFlow) {
      const style = styleOf(tag);
      const open = style && this.#styles.get(style);
      if (open && --open.depth === 0) this.#styles.delete(style);
    }
    this.#record();
  }

  override text(start: number, end: number): void {
    super.text(start, end);
    if (this.isInFlow) this.#code?.pieces.push(decodeHTML(this.#reader.bytes.toString(undefined, start, end)));
  }

  override rawText(tag: number, start: number, end: number): void {
    const before = this.#lines.length;
    super.rawText(tag, start, end);
    if (this.#lines.length > before) this.#code?.pieces.push(this.#reader.bytes.toString(undefined, start, end));
  }

  #openInline(tag: number): void {
    const { container } = this;
    const style = styleOf(tag);
    if (style) {
      const open = this.#styles.get(style) ?? { container, depth: 0 };
      this.#styles.set(style, { ...open, depth: open.depth + 1 });
    } else if (tag === Tag.a) {
      const reader = this.#reader;
      this.#link = reader.has(Attribute.href) ? { container, attributes: reader.writtenAttributes() } : undefined;
    }
    this.#record();
  }

  /** Starts a run, if the markup has changed. */
  #record(image?: string): void {
    const { runs } = this;
    const start = this.#lines.length;
    // The layout takes back a link that was only a sign such as ¶.
    for (let at = runs.length - 1; at >= 0 && runs[at].start > start; at--) runs[at].start = start;
    for (const [style, { container }] of this.#styles) if (hasEnded(container)) this.#styles.delete(style);
    if (this.#link && hasEnded(this.#link.container)) this.#link = undefined;
    if (this.#code && hasEnded(this.#code.container)) this.#code = undefined;
    const container = this.#code?.container ?? this.container;
    const [link, style] = [this.#link?.attributes, STYLES.find((name) => this.#styles.has(name))];
    const last = runs.at(-1);
    if (image || last?.container !== container || last.link !== link || last.style !== style)
      runs.push({ start, container, link, style, image });
  }
}

function hasEnded({ endIndex }: Container): boolean {
  return endIndex > 0;
}
