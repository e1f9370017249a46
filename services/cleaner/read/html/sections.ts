import type { Section } from '../../../../shared/messages/document.ts';
import { DEFINITION_LEVEL } from '../../../../shared/messages/sections.ts';
import { definedName } from './defined-names.ts';
import type { Container, Layout } from './layout.ts';
import { HEADING, Tag, TRAITS } from './names.ts';

/** A longer heading has lost its end tag. */
const MAX_HEADING_BYTES = 600;
const MAX_LEADING_CODE_BYTES = 100;
const MAX_TERM_LINK_SHARE = 0.25;
/** Code that a link interrupts, as in `#include <`. */
const UNFINISHED = /\w.*[<([,]$/;
const MIN_LIST_ENTRIES = 2;
/** An entry's heading is another page's title. One that only mentions pages, as "Uses of List in java.util" does, is none. */
const MIN_ENTRY_LINK_SHARE = 0.9;

export function headingText(container: Container, { blocks, text }: Layout): string {
  if (container.endBlock === container.firstBlock) return '';
  const { start, end } = blocks[container.hasEndTag ? container.endBlock - 1 : container.firstBlock];
  const from = Math.min(start, blocks[container.firstBlock].start);
  return end - from > MAX_HEADING_BYTES ? '' : text.slice(from, end - 1).replaceAll('\n', ' ');
}

/** The sections of the main content, with offsets in its bytes, and whether most headings are links to other pages. */
export function sectionsOf(layout: Layout): { sections: Section[]; isList: boolean } {
  const { blocks } = layout;
  const sections: Section[] = [];
  let [passed, offset, headings, entries] = [0, 0, 0, 0];
  for (const container of layout.containers) {
    if (container.endBlock === container.firstBlock || blocks[container.firstBlock].class !== 'main') continue;
    for (; passed < container.firstBlock; passed++) {
      if (blocks[passed].class === 'main') offset += blocks[passed].end - blocks[passed].start;
    }
    const { tag, anchor = null, leadsAway } = container;
    const { start, end, leadingCodeBytes, linkBytes } = blocks[container.firstBlock];
    const code = () => layout.text.slice(start, start + leadingCodeBytes).trim();
    if (TRAITS[tag] & HEADING) {
      const title = headingText(container, layout);
      headings++;
      if (leadsAway && tag !== Tag.h1 && linkBytes >= (end - start - 1) * MIN_ENTRY_LINK_SHARE) entries++;
      if (title || anchor) sections.push(named({ offset, title, anchor, level: tag - Tag.h1 + 1 }, ''));
    } else if (anchor) {
      const title = headingText(container, layout);
      const section = named({ offset, title, anchor, level: DEFINITION_LEVEL + depthInTerms(container) }, code());
      // A term with links to other pages beside it is an entry of an index, and heads nothing.
      const isIndexEntry = !section.name && linkBytes > (end - start) * MAX_TERM_LINK_SHARE;
      sections.push(isIndexEntry ? { ...section, title: '' } : section);
    } else if (
      tag === Tag.p &&
      leadingCodeBytes > 0 &&
      leadingCodeBytes <= MAX_LEADING_CODE_BYTES &&
      !isInTerm(container) &&
      !UNFINISHED.test(code())
    ) {
      // Manuals also open an entry's paragraph with its name in code.
      sections.push({ offset, title: code(), anchor: null, level: DEFINITION_LEVEL });
    }
  }
  return { sections, isList: entries >= MIN_LIST_ENTRIES && 2 * entries >= headings };
}

function named(section: Section, leadingCode: string): Section {
  const name = definedName(section, leadingCode);
  return name ? { ...section, name } : section;
}

/** How many descriptions of other terms it lies in, as a method lies in its class's. */
function depthInTerms(container: Container): number {
  let depth = 0;
  for (let outer = container.parent; outer; outer = outer.parent) if (outer.tag === Tag.dd) depth++;
  return depth;
}

function isInTerm(container: Container): boolean {
  return depthInTerms(container) > 0;
}

export function toStringOffsets(sections: Section[], bytes: Buffer): void {
  let at = 0;
  let units = 0;
  for (const section of sections) {
    for (; at < section.offset; at++) if ((bytes[at] & 0xc0) !== 0x80) units += bytes[at] >= 0xf0 ? 2 : 1;
    section.offset = units;
  }
}
