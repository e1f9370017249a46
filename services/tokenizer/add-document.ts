import { FIELDS, TEXT_FIELD } from '../../shared/index-format/fields.ts';
import { encodeLines, LINE_FIELDS, lineStarts } from '../../shared/index-format/lines.ts';
import type { IndexedSection } from '../../shared/index-format/reader-types.ts';
import type { Document, Section } from '../../shared/messages/document.ts';
import { fieldValues } from './field-values.ts';
import type { Inverter } from './inverter.ts';

interface AddedDocument {
  /** By field. */
  lengths: number[];
  sections: IndexedSection[];
  /** The value of the column `lines`. */
  lines: string;
}

/** Gives a document's fields to the inverter, and learns the positions of its sections and, for a page, its lines. */
export function addDocument(inverter: Inverter, document: Document, url: URL | null, hasLines: boolean): AddedDocument {
  const values = fieldValues(document, url);
  const added: AddedDocument = { lengths: [], sections: [], lines: '' };
  for (const [field, name] of FIELDS.entries()) {
    const needsLines = hasLines && LINE_FIELDS.includes(field);
    const text = needsLines || field === TEXT_FIELD ? values[name].join('\n') : '';
    const starts = needsLines ? lineStarts(text) : [];
    const sections = field === TEXT_FIELD ? document.sections : [];
    const bodies = bodyOffsets(text, sections);
    const offsets = [...starts, text.length, ...sections.map(({ offset }) => offset), ...bodies];
    const { length, positions } = inverter.addField(field, values[name], document.lang, offsets);
    added.lengths.push(length);
    if (needsLines) {
      const lines = starts.map((start, at) => text.slice(start, starts[at + 1]));
      added.lines += encodeLines(field, lines, positions);
    }
    for (const [at, section] of sections.entries()) {
      const index = starts.length + 1 + at;
      added.sections.push({ ...section, position: positions[index], bodyPosition: positions[index + sections.length] });
    }
  }
  return added;
}

/** A title, or the signature of a defined name, takes the section's first line. */
function bodyOffsets(text: string, sections: readonly Section[]): number[] {
  return sections.map(({ offset, title }, at) => {
    const lineLength = title === '' ? 0 : text.slice(offset, sections[at + 1]?.offset).search(/\n|$/);
    return offset + lineLength;
  });
}
