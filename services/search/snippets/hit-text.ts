import { splitLines } from '../../../shared/index-format/lines.ts';
import type { StoredDocument, TextLayout } from '../../../shared/index-format/reader-types.ts';
import { titlesAbove } from '../../../shared/messages/sections.ts';
import { valuesOf } from '../match/filter-values.ts';
import { Boilerplate } from '../sites/boilerplate.ts';
import type { Hit, HitSection } from '../types.ts';
import type { Excerpt, Excerpter } from './excerpt.ts';
import { type Passage, rangeOf, startOf, TOP } from './passages.ts';
import { linkTo, titleOfSection } from './section-links.ts';

const MAX_SECTIONS = 3;
/** A section is listed if its passage is worth this share of the best one. */
const MIN_SECTION_WORTH = 0.35;
/** So much is read around a passage, to tell whether the lines that it cuts are boilerplate. */
const LINE_REACH = 600;
/** Where there is no boilerplate, only this much is read, to tell whether those lines are a title. */
const TITLE_REACH = 120;
/** A page's own text starts at its main heading if no more words than this, such as breadcrumbs, come before. */
const MAX_PREAMBLE_POSITIONS = 40;
const MAX_OTHER_CHARS = 50_000;

/** A reference page may open with code and tables, and say what it is about only under such a heading. */
const DESCRIPTION = /^(?:(?:detailed )?description|overview)$/i;
const THREE_WORDS = /\p{Ll}{2,} \p{Ll}+ \p{Ll}{2}/u;

/** Reads what one hit shows of its document. */
export class HitText {
  readonly #hit: Hit;
  readonly #stored: StoredDocument;
  readonly #layout: TextLayout;
  readonly #boilerplate: Boilerplate;
  readonly #excerpter: Excerpter;
  /** The section under the page's main heading, or `TOP`. */
  readonly #lead: number;

  constructor(hit: Hit, stored: StoredDocument, layout: TextLayout, boilerplate: Boilerplate, excerpter: Excerpter) {
    this.#hit = hit;
    this.#stored = stored;
    this.#layout = layout;
    this.#boilerplate = boilerplate;
    this.#excerpter = excerpter;
    const main = layout.sections.findIndex(({ title }) => this.#isTitle(this.#ownTitle(title)));
    const first = layout.sections[0];
    this.#lead = main >= 0 && (main === 0 || layout.sections[main].level === 1) ? main : TOP;
    if (this.#lead === TOP && first?.level === 1 && first.position <= MAX_PREAMBLE_POSITIONS) this.#lead = 0;
  }

  /** `named` is the section that the query names as a whole, or `TOP` if it names the page. */
  async describe(passages: readonly Passage[], named: number | undefined, isInOtherText: boolean): Promise<void> {
    const hit = this.#hit;
    const { sections } = this.#layout;
    const leadPassage = () =>
      passages.find(({ section }) => section === this.#lead) ?? startOf(this.#layout, this.#lead);
    let best = passages[0] ?? leadPassage();
    if (named !== undefined) best = named === TOP ? leadPassage() : startOf(this.#layout, named);
    const least = MIN_SECTION_WORTH * (passages[0]?.worth ?? 0);
    const others = passages.filter(({ section, worth }) => section !== best.section && worth >= least);
    const listed = [best, ...others].filter(({ section }) => this.#isListable(section)).slice(0, MAX_SECTIONS);
    const read = [...new Set([best, ...listed])];
    const excerpts = await Promise.all(read.map((passage) => this.#excerpt(passage)));

    const isTop = best.section === this.#lead && (named ?? TOP) === TOP;
    if (!isTop) hit.link = linkTo(hit.url, sections, best.section);
    hit.section = titlesAbove(sections, best.section)
      .map((title) => this.#ownTitle(title))
      .filter(Boolean);
    hit.sections = listed.map((passage) => this.#toSection(passage.section, excerpts[read.indexOf(passage)]));
    if (named === TOP && !THREE_WORDS.test(excerpts[0].snippet)) {
      const description = sections.findIndex(({ title }) => DESCRIPTION.test(title));
      if (description >= 0) excerpts[0] = await this.#excerpt(startOf(this.#layout, description));
    }
    const needsOther = (isInOtherText && (named ?? TOP) === TOP) || excerpts[0].snippet === '';
    const { snippet, highlights } = needsOther ? await this.#otherExcerpt(excerpts[0]) : excerpts[0];
    hit.snippet = snippet;
    hit.highlights = highlights;
  }

  #isListable(section: number): boolean {
    return (
      section !== TOP && section !== this.#lead && this.#ownTitle(titleOfSection(this.#layout.sections[section])) !== ''
    );
  }

  #toSection(section: number, { snippet, highlights }: Excerpt): HitSection {
    const { url, lang } = this.#hit;
    const { sections } = this.#layout;
    const title = this.#ownTitle(titleOfSection(sections[section]));
    const titleHighlights = this.#excerpter.highlights(title, lang, 'headings');
    return {
      title,
      titleHighlights,
      link: linkTo(url, sections, section),
      snippet,
      highlights: highlights.map(([from, to]) => [from, to]),
    };
  }

  /** A heading without a label such as "[edit]". One that most pages have, such as "Examples", still names its section. */
  #ownTitle(title: string): string {
    return title.endsWith(']') ? this.#boilerplate.strip('headings', title) || title : title;
  }

  #isTitle(line: string): boolean {
    const { title } = this.#hit;
    return line !== '' && line.length === title.length && line.toLowerCase() === title.toLowerCase();
  }

  async #excerpt(passage: Passage): Promise<Excerpt> {
    const { from, to, sectionStart, sectionEnd } = rangeOf(this.#layout, passage);
    const reach = this.#boilerplate === Boilerplate.NONE ? TITLE_REACH : LINE_REACH;
    const readFrom = Math.max(sectionStart, from - reach);
    const around = await this.#stored.text(readFrom, Math.min(sectionEnd, to + reach));
    const { title = '', level = 0 } = this.#layout.sections[passage.section] ?? {};
    // A hit shows the section's heading by itself. The line of a defined name has its signature too.
    const heading = this.#ownTitle(title);
    let [text, at, isCutBefore, isCutAfter] = ['', readFrom, readFrom > sectionStart, to + reach < sectionEnd];
    for (const line of splitLines(around)) {
      const words = line.trim();
      const isHeading = words === heading || this.#isTitle(words) || (at === sectionStart && level === 1);
      if (isHeading || this.#boilerplate.hasLine('text', line)) text += text === '' ? '' : '\n';
      else if (words !== '') {
        isCutBefore ||= at < from;
        isCutAfter ||= at + line.trimEnd().length > to;
        text += line.slice(Math.max(0, from - at), Math.max(0, to - at));
      }
      at += line.length;
    }
    return this.#excerpter.excerpt(text, this.#hit.lang, 'text', isCutBefore, isCutAfter);
  }

  /** For words that the main text lacks, and for a section with nothing to show. */
  async #otherExcerpt(main: Excerpt): Promise<Excerpt> {
    const { fields } = this.#stored.summary;
    const { description, otherText } = await this.#stored.details();
    const cut = (field: 'text' | 'otherText', whole: string): Excerpt => {
      const lines = splitLines(this.#boilerplate.strip(field, whole.slice(0, MAX_OTHER_CHARS)));
      const own = lines.filter((line) => !this.#isTitle(line.trim())).join('');
      return this.#excerpter.excerpt(own, this.#hit.lang, field, false, whole.length > MAX_OTHER_CHARS);
    };
    const others = [description, otherText, Object.values(fields).flatMap(valuesOf).join('\n')].map((whole) =>
      cut('otherText', whole),
    );
    const marked = others.find(({ highlights }) => highlights.length > 0);
    if (marked || main.snippet !== '') return marked ?? main;
    const opening = cut('text', await this.#stored.text(0, MAX_OTHER_CHARS + 1));
    return [opening, others[0], others[1]].find(({ snippet }) => snippet !== '') ?? main;
  }
}
