// Chooses the passages of a document from the index's positions, so that only those are read.
import { floorIndex } from '../../../shared/index-format/bytes.ts';
import type { TextLayout } from '../../../shared/index-format/reader-types.ts';
import { bestWindow, type Mark } from './best-window.ts';

/** About as many words as a snippet holds. */
export const WINDOW_POSITIONS = 28;
/** The section number of the text before the first section. */
export const TOP = -1;
/** What a word in a section's title adds to its weight, and what more if the title has no other words. */
const TITLE_BONUS = 0.5;
const WHOLE_TITLE_BONUS = 1;

export interface Passage {
  /** An index into the document's sections, or `TOP`. */
  section: number;
  /** Positions of the text field. */
  from: number;
  to: number;
  worth: number;
}

/** The best passage of each section that has marks, the best first. `marks` are sorted. */
export function bestPassages({ sections }: TextLayout, marks: readonly Mark[], weights: number[]): Passage[] {
  const passages: Passage[] = [];
  for (let first = 0, section = TOP; first < marks.length; ) {
    while (section + 1 < sections.length && sections[section + 1].position <= marks[first].start) section++;
    const end = section + 1 < sections.length ? sections[section + 1].position : 2 ** 30;
    let next = first;
    while (next < marks.length && marks[next].start < end) next++;
    const position = sections[section]?.position ?? 0;
    // A paragraph that opens with a name is its section's first line, but only its start counts as the title.
    const bodyPosition = Math.min(sections[section]?.bodyPosition ?? 0, position + WINDOW_POSITIONS);
    const titleTargets: number[] = [];
    let body = first;
    for (; body < next && marks[body].start < bodyPosition; body++) {
      if (!titleTargets.includes(marks[body].target)) titleTargets.push(marks[body].target);
    }
    const titleWeight = titleTargets.reduce((sum, target) => sum + weights[target], 0);
    const coverage = Math.min(1, (body - first) / Math.max(1, bodyPosition - position));
    // A word of the title holds for the whole section, so a passage need not have it again.
    let rest = marks.slice(body, next);
    if (titleTargets.length > 0) rest = rest.filter(({ target }) => !titleTargets.includes(target));
    const window = rest.length > 0 ? bestWindow(rest, weights, WINDOW_POSITIONS) : undefined;
    passages.push({
      section,
      from: window?.start ?? position,
      to: window?.end ?? position,
      worth: (window?.worth ?? 0) + titleWeight * (1 + TITLE_BONUS + WHOLE_TITLE_BONUS * coverage),
    });
    first = next;
  }
  return passages.sort((a, b) => b.worth - a.worth);
}

/** The start of a section, for a hit that has no marks to go by. */
export function startOf({ sections }: TextLayout, section: number): Passage {
  const position = sections[section]?.position ?? 0;
  return { section, from: position, to: position, worth: 0 };
}

/** So many positions are read before a passage, for the start of its sentence, and at least so many from there on. */
const [LEAD_POSITIONS, READ_POSITIONS] = [12, 56];
/** A section with fewer words below its title is shown with the sections after it. */
const MIN_BODY_POSITIONS = 2;

/** The offsets of the text around a passage, and of the section that it may not leave. */
export function rangeOf(layout: TextLayout, passage: Passage) {
  const { sections, cutPositions, cutOffsets, textLength } = layout;
  let next = passage.section + 1;
  const bodyOf = (at: number) => sections[at + 1].position - (sections[at]?.bodyPosition ?? 0);
  while (next < sections.length && bodyOf(next - 1) < MIN_BODY_POSITIONS) next++;
  const sectionStart = Math.min(textLength, sections[passage.section]?.offset ?? 0);
  const sectionEnd = Math.min(textLength, sections[next]?.offset ?? textLength);
  const start = Math.max(sections[passage.section]?.position ?? 0, passage.from - LEAD_POSITIONS);
  const end = Math.max(passage.to, start + READ_POSITIONS);
  return {
    from: Math.max(sectionStart, cutOffsets[floorIndex(cutPositions, start)]),
    to: Math.min(sectionEnd, cutOffsets[floorIndex(cutPositions, end) + 1] ?? textLength),
    sectionStart,
    sectionEnd,
  };
}
