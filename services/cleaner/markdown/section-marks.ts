// Where a section starts is known only once all the Markdown around it is written. Until then a mark stands there,
// made of control characters, which no text has.

import type { Section } from '../../../shared/messages/document.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: see above
const MARK = /\x01(\d+)\x02/g;

/** `offset` is the section's in the document's text. */
export function sectionMark(offset: number | string | undefined): string {
  return offset === undefined ? '' : `\x01${offset}\x02`;
}

export function withoutMarks(marked: string): string {
  return marked.replace(MARK, '');
}

/** Takes the marks out, and gives each section the offset of the line that its mark was in. */
export function placeSections(marked: string, sections: Section[]): { markdown: string; sections: Section[] } {
  const markdown = withoutMarks(marked);
  const places = new Map<number, number>();
  let removed = 0;
  for (const { 0: mark, 1: offset, index } of marked.matchAll(MARK)) {
    places.set(Number(offset), markdown.lastIndexOf('\n', index - removed - 1) + 1);
    removed += mark.length;
  }
  const placed = sections.flatMap((section) => {
    const offset = places.get(section.offset);
    return offset === undefined ? [] : { ...section, offset };
  });
  return { markdown, sections: placed };
}
