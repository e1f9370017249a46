import { type LabelKind, MAX_LABEL_CHARS } from '../../shared/index-format/labels.ts';
import type { Document, Section } from '../../shared/messages/document.ts';
import { DEFINITION_LEVEL } from '../../shared/messages/sections.ts';

export interface Label {
  text: string;
  kind: LabelKind;
  /** 0 for the whole page, and else 1 more than the index of the section. */
  position: number;
}

/** What stands between a page's own title and its site's, or between a name and what it is for. */
const TITLE_SEPARATOR = /\s[-–—|·•»›/:]+\s|:\s|[|｜]|\s\(|\)$/;
/** As in `5.4. Constraints`, `F.2. amcheck`, `3.1 Setup` and `Chapter 11. Indexes`. */
const SECTION_NUMBER =
  /^(?:(?:\p{L}+\s)?(?:(?:\d{1,3}|[A-Z]|[IVX]{2,4})\.)+\s|(?:(?:\d{1,3}|[A-Z])\.)+\d{1,3}\s|第\s?\d+\s?[章节節]\s?)/u;
const QUALIFIER = /::|[.#\\]|->/;
/** A heading that starts later than this is the page's main one only if it is of the first level. */
const MAIN_HEADING_OFFSET = 100;

/** All that a visitor may call a page or one of its sections. Those of one kind come in order of position. */
export function labelsOf({ title, sections, isList }: Document): Label[] {
  const labels: Label[] = [];
  const add = (text: string, kind: LabelKind, position: number): void => {
    if (text !== '' && text.length <= MAX_LABEL_CHARS) labels.push({ text, kind, position });
  };
  const addTitle = (text: string): void => {
    add(withoutNumber(text), 'title', 0);
    const parts = text.split(TITLE_SEPARATOR, 8);
    if (parts.length > 1) for (const part of parts) add(withoutNumber(part.trim()), 'titlePart', 0);
  };
  addTitle(title);
  const main = mainHeading(sections);
  for (const [at, section] of sections.entries()) {
    const isMain = section === main;
    if (isMain) addTitle(section.title);
    // The headings of a list are the titles of other pages.
    else if (isList) continue;
    else if (section.level >= DEFINITION_LEVEL && section.anchor === null) add(section.title, 'shortName', at + 1);
    else if (!section.name) add(withoutNumber(section.title), 'heading', at + 1);
    if (!section.name) continue;
    const position = isMain ? 0 : at + 1;
    const parts = section.name.split(QUALIFIER).filter(Boolean);
    add(section.name, isMain ? 'title' : 'name', position);
    if (parts.length > 2) add(parts.slice(-2).join('.'), isMain ? 'title' : 'name', position);
    if (parts.length > 1) add(parts[parts.length - 1], isMain ? 'title' : 'shortName', position);
  }
  return labels;
}

function withoutNumber(heading: string): string {
  return heading.replace(SECTION_NUMBER, '');
}

function mainHeading(sections: readonly Section[]): Section | undefined {
  const first = sections.find(({ title, level }) => title !== '' && level < DEFINITION_LEVEL);
  return sections.find(({ level }) => level === 1) ?? (first && first.offset < MAIN_HEADING_OFFSET ? first : undefined);
}
