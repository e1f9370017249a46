import { escapeText, heading, paragraphLine } from '../../../shared/markdown/syntax.ts';
import type { Document, Section } from '../../../shared/messages/document.ts';
import { DEFINITION_LEVEL, sectionsFrom } from '../../../shared/messages/sections.ts';
import { groupBy } from '../../../shared/runtime/chunks.ts';
import { sectionMark } from './section-marks.ts';

/** A line of a PDF that is shorter than this share of a full one ends its paragraph. */
const FULL_LINE_SHARE = 0.8;
const CHAPTER_NUMBER = /^(?:\d+|[A-Z](?=\.))(?:\.\d+)*\.? /;

/** For a document with no markup: its lines as paragraphs, and its sections as headings. The Markdown has section marks. */
export function markdownOfText({ text, sections, type }: Document): string {
  const lines = text.split('\n');
  const lengths = lines.map(({ length }) => length).sort((a, b) => a - b);
  const wrapsAt = type === 'pdf' ? lengths[Math.floor(lines.length * 0.9)] * FULL_LINE_SHARE : Number.POSITIVE_INFINITY;
  let [markdown, separator] = ['', ''];
  let [end, next] = [0, 0];
  for (const line of lines) {
    end += line.length + 1;
    const inline = escapeText(line).trim();
    if (!inline) continue;
    const first = next;
    while (next < sections.length && sections[next].offset < end) next++;
    const started = sections.slice(first, next);
    const level = started.find(({ title, level }) => level < DEFINITION_LEVEL && title === line.trim())?.level;
    if (markdown) markdown += started.length ? '\n\n' : separator;
    markdown += level ? heading(level, inline) : paragraphLine(inline);
    markdown += started.map(({ offset }) => sectionMark(offset)).join('');
    separator = !level && line.length >= wrapsAt ? '\n' : '\n\n';
  }
  return markdown;
}

/**
 * Its pages, and the headings of its outline, each at the next line that says only that. The index settles for a line
 * that starts so, which may be in the table of contents.
 */
export function sectionsOfPdf({ text, headings, anchors }: Pick<Document, 'text' | 'headings' | 'anchors'>): Section[] {
  const keyOf = (line: string) => line.replace(CHAPTER_NUMBER, '').toLowerCase();
  const lines = groupBy(text.matchAll(/^.{1,200}$/gm), ([line]) => keyOf(line));
  const placed: Section[] = [];
  for (const title of headings) {
    const line = lines.get(keyOf(title))?.find(({ index }) => index > (placed.at(-1)?.offset ?? -1));
    if (!line) continue;
    const depth = CHAPTER_NUMBER.exec(line[0])?.[0].match(/\w+/g)?.length ?? 1;
    placed.push({ offset: line.index, title: line[0], anchor: null, level: Math.min(depth + 1, 6) });
  }
  return [...placed, ...sectionsFrom(text, [], anchors)].sort((a, b) => a.offset - b.offset);
}

/** A record's own fields, such as the columns of its row. */
export function markdownOfFields({ fields }: Document): string {
  const written = (value: unknown) => escapeText(typeof value === 'string' ? value : JSON.stringify(value)).trim();
  return Object.entries(fields)
    .map(([name, value]) => `- ${paragraphLine(`${written(name)}: ${written(value)}`)}`)
    .join('\n');
}
