import { escapeText, linkStart, noteOf, rowOf, tableOf } from './markup.ts';

const HYPERLINK_FIELD = /^\s*HYPERLINK\s+(?:"([^"]+)"|([^\s"\\]+))/i;

export interface ParagraphStyle {
  isTitle?: boolean;
  /** From 1. */
  headingLevel?: number;
  /** From 0. */
  listLevel?: number;
  isNumbered?: boolean;
  /** For formats that write a table as a run of paragraphs, with marks where cells and rows end. */
  isInTable?: boolean;
}

/** What the name of a built-in style means. Files hold the English names, whatever the language of the program. */
export function styleOfName(name = ''): ParagraphStyle {
  const level = /^heading(?: |_20_)?([1-9])$/i.exec(name)?.[1];
  return level ? { headingLevel: Number(level) } : /^title$/i.test(name) ? { isTitle: true } : {};
}

/** Word's name for one flow of text: the body, a note, a header or a cell. It is given piece by piece, and becomes HTML. */
export class Story {
  /** The text of the first paragraph in the title style. */
  title = '';
  /** The text of the paragraph that is under way. */
  line = '';
  #html = '';
  #inline = '';
  #notes = '';
  #href: string | undefined;
  #openHref: string | undefined;
  /** A field has a code that is not shown, such as `HYPERLINK "…"`, and then a result that is. */
  readonly #fields: { code: string; isInResult: boolean; href?: string }[] = [];
  readonly #lists: string[] = [];
  #cell: Story | undefined;
  readonly #cells: string[] = [];
  readonly #rows: string[] = [];

  static htmlOf(write: (story: Story) => void): string {
    const story = new Story();
    write(story);
    return story.finish();
  }

  text(text: string): void {
    const field = this.#fields.findLast(({ isInResult }) => !isInResult);
    if (field) field.code += text;
    else if (text) {
      this.#linkTo(this.#href ?? this.#fields.findLast(({ href }) => href)?.href);
      this.line += text;
      this.#inline += escapeText(text);
    }
  }

  lineBreak(): void {
    this.line += ' ';
    this.#inline += '<br>';
  }

  /** The text that `write` gives is a link. */
  link(href: string | undefined, write: () => void): void {
    const outer = this.#href;
    this.#href = href || outer;
    write();
    this.#href = outer;
  }

  /** It is put after its paragraph, so that it breaks no sentence and stays in its section. */
  note(blocks: string): void {
    this.#notes += noteOf(blocks);
  }

  beginField(code = ''): void {
    this.#fields.push({ code, isInResult: false });
  }

  beginFieldResult(): void {
    const field = this.#fields.at(-1);
    if (!field) return;
    const [, quoted, bare] = HYPERLINK_FIELD.exec(field.code) ?? [];
    field.href = quoted ?? bare;
    field.isInResult = true;
  }

  endField(): void {
    this.#fields.pop();
  }

  endParagraph(style: ParagraphStyle = {}): void {
    this.#linkTo(undefined);
    const inline = this.line.trim() && this.#inline;
    if (style.isTitle) this.title ||= this.line.trim();
    if (style.isInTable) {
      this.#cell ??= new Story();
      this.#cell.#addParagraph(inline, this.#notes, style);
    } else {
      this.#endTable();
      this.#addParagraph(inline, this.#notes, style);
    }
    this.line = this.#inline = this.#notes = '';
    // A field that is never ended must not hide the rest of the file.
    for (const field of this.#fields) field.isInResult = true;
  }

  endCell(style: ParagraphStyle): void {
    this.endParagraph({ ...style, isInTable: true });
    this.#keepCell();
  }

  endRow(): void {
    this.#keepCell();
    this.#rows.push(rowOf(this.#cells.splice(0)));
  }

  /** Adds finished blocks, such as a table. */
  add(blocks: string): void {
    if (!blocks) return;
    this.#closeLists(0);
    this.#html += blocks;
  }

  finish(): string {
    this.endParagraph();
    this.#closeLists(0);
    return this.#html;
  }

  /** The runs of one link must be one element, or a change of font would part a word. */
  #linkTo(href: string | undefined): void {
    if (href === this.#openHref) return;
    this.#inline += (this.#openHref ? '</a>' : '') + (href ? linkStart(href) : '');
    this.#openHref = href;
  }

  #addParagraph(inline: string, notes: string, style: ParagraphStyle): void {
    const level = style.isTitle ? 1 : style.headingLevel;
    if (!inline || level || style.listLevel === undefined) {
      const tag = level ? `h${Math.min(level, 6)}` : 'p';
      this.add((inline && `<${tag}>${inline}</${tag}>`) + notes);
      return;
    }
    const list = style.isNumbered ? 'ol' : 'ul';
    const depth = Math.min(style.listLevel, this.#lists.length);
    this.#closeLists(this.#lists[depth] === list ? depth + 1 : depth);
    this.#html += `${this.#lists.length > depth ? '</li>' : `<${list}>`}<li>${inline}${notes}`;
    this.#lists[depth] = list;
  }

  #closeLists(depth: number): void {
    for (const list of this.#lists.splice(depth).reverse()) this.#html += `</li></${list}>`;
  }

  #keepCell(): void {
    if (this.#cell) this.#cells.push(this.#cell.finish());
    this.#cell = undefined;
  }

  #endTable(): void {
    this.endRow();
    this.add(tableOf(this.#rows.splice(0)));
  }
}
