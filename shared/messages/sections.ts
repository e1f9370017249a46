import type { Anchor, Document, Section } from './document.ts';

/** The three forms in which a document tells its parts. `sections` holds all that the other two do. */
export type Outline = Pick<Document, 'sections' | 'headings' | 'anchors'>;

/** Levels 1 to 6 are those of headings. A defined name is at this level, or deeper if it is inside another. */
export const DEFINITION_LEVEL = 7;
/** A heading that was given with no level. */
const PLAIN_LEVEL = 2;
/** So much text is searched in vain for headings that it lacks, and no more. */
const MAX_SEARCH_LENGTH = 20_000_000;

export function outlineOf(sections: Section[]): Outline {
  return {
    sections,
    headings: sections.map(({ title }) => title).filter(Boolean),
    anchors: sections.flatMap(({ offset, anchor }) => (anchor === null ? [] : [{ offset, id: anchor }])),
  };
}

/** The titles of a section and of those that hold it, outermost first. */
export function titlesAbove(sections: readonly Section[], section: number): string[] {
  const titles: string[] = [];
  for (let at = section, below = Number.POSITIVE_INFINITY; at >= 0 && below > 1; at--) {
    const { title, level } = sections[at];
    if (title === '' || level >= below) continue;
    titles.unshift(title);
    below = level;
  }
  return titles;
}

/** Places each heading at the next line that starts with it, or else with the heading before it. */
function placeHeadings(text: string, headings: string[]): Section[] {
  const lines = `\n${text}`;
  let [offset, from, searched] = [0, 0, 0];
  return headings.filter(Boolean).map((title) => {
    const found = searched < MAX_SEARCH_LENGTH ? lines.indexOf(`\n${title}`, from) : -1;
    if (found < 0) searched += lines.length - from;
    else [offset, from] = [found, found + 1];
    return { offset, title, anchor: null, level: PLAIN_LEVEL };
  });
}

/** The sections of a document that has only headings and anchors. `outlineOf` gives those back. */
export function sectionsFrom(text: string, headings: string[], anchors: Anchor[]): Section[] {
  const sections = placeHeadings(text, headings);
  const untitled: Section[] = [];
  let at = 0;
  for (const { offset, id } of anchors) {
    while (at < sections.length && sections[at].offset < offset) at++;
    if (sections[at]?.offset === offset) sections[at++].anchor = id;
    else untitled.push({ offset, title: '', anchor: id, level: DEFINITION_LEVEL });
  }
  return [...sections, ...untitled].sort((a, b) => a.offset - b.offset);
}
