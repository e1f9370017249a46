import { unescape as unescapeUrl } from 'node:querystring';
import { z } from 'zod';
import { UsageError } from '../../shared/errors/errors.ts';
import type { Section } from '../../shared/messages/document.ts';
import type { MarkdownPage } from '../../shared/messages/markdown-page.ts';
import type { AssistedIndex } from './assisted-index.ts';
import { shortened } from './search-tools.ts';

const STRETCH_LENGTH = 8000;
const MAX_SECTIONS_LISTED = 30;

export const readInput = z.object({
  url: z.string().trim().min(1).max(10_000).describe('A link or an id from search. With #anchor it gives that section'),
  section: z.string().max(2000).optional().describe('A heading or an anchor: gives only that section'),
  offset: z.int().min(0).default(0).describe('Where to go on, as the last answer said'),
});

export async function readPage(
  index: AssistedIndex,
  { url, section, offset }: z.infer<typeof readInput>,
): Promise<string> {
  const page = await index.read(url);
  if (!page) throw new UsageError(`The index has no page ${url}. Use a link that search gave.`);
  const anchor = unescapeUrl(/#([^#]*)$/.exec(url)?.[1] ?? '');
  const chosen = section?.trim()
    ? findSection(page, section.trim())
    : page.sections.find((one) => one.anchor === anchor);
  const [start, end] = chosen ? [chosen.offset, endOf(page, chosen)] : [0, page.markdown.length];
  const text = page.markdown.slice(start, end);
  if (offset > 0 && offset >= text.length)
    throw new UsageError(`The ${chosen ? 'section' : 'page'} has only ${text.length} characters`);

  const next = endOfStretch(text, offset);
  const parts = [sourceOf(page, chosen), text.slice(offset, next).trimEnd() || '(The page has no text.)'];
  if (next < text.length) {
    parts.push(`[Characters ${offset} to ${next} of ${text.length}. For more, call again with offset ${next}.]`);
    const ahead = page.sections.filter((one) => one.offset >= start + next && one.offset < end);
    if (offset === 0) parts.push(listSections('Later sections', ahead));
  }
  return parts.filter(Boolean).join('\n\n');
}

function sourceOf({ id, url, title }: MarkdownPage, section: Section | undefined): string {
  const fragment = url && section?.anchor && !url.includes('#') ? `#${section.anchor}` : '';
  return `Page: ${shortened(title)}\nSource: ${url ?? id}${fragment}`;
}

/** The most exact match wins, and the first of those. Of headings joined as search shows them, the last is looked for. */
function findSection({ sections }: MarkdownPage, wanted: string): Section {
  const fold = (text = '') =>
    text
      .toLowerCase()
      .replace(/[\s`*]+/g, ' ')
      .trim();
  const bare = wanted.replace(/^#+\s*/, '');
  const [whole, last] = [fold(bare), fold(bare.split(' > ').at(-1))];
  const tests: ((section: Section) => boolean)[] = [
    ({ anchor }) => anchor === bare,
    ({ title, name }) => fold(title) === whole || fold(name) === whole,
    ({ title, anchor }) => fold(title) === last || fold(anchor ?? '') === last,
    ({ title }) => fold(title).includes(last.replace(/…$/, '')),
  ];
  for (const test of last ? tests : []) {
    const found = sections.find(test);
    if (found) return found;
  }
  throw new UsageError(`The page has no section "${wanted}".\n${listSections('It has', sections)}`.trim());
}

/**
 * A section holds those below it. One with an anchor also holds those that have none, such as a "Note", since search
 * links them to it. Terms that share one description run to the end of that.
 */
function endOf({ markdown, sections }: MarkdownPage, section: Section): number {
  let { offset } = section;
  for (const other of sections) {
    if (other.offset <= offset || other.level > section.level || (section.anchor && !other.anchor)) continue;
    if (!/^ *- [^\n]*\n+$/.test(markdown.slice(offset, other.offset)) || other.level < section.level)
      return other.offset;
    offset = other.offset;
  }
  return markdown.length;
}

/** After a block if one ends in its second half, or else after a line or a word. */
function endOfStretch(text: string, start: number): number {
  const stretch = text.slice(start, start + STRETCH_LENGTH);
  if (start + stretch.length === text.length) return text.length;
  for (const separator of ['\n\n', '\n', ' ']) {
    const at = stretch.lastIndexOf(separator);
    if (at > STRETCH_LENGTH / 2) return start + at + separator.length;
  }
  return start + stretch.replace(/[\ud800-\udbff]$/, '').length;
}

/** Of many, the outermost. */
function listSections(label: string, sections: Section[]): string {
  const named = sections.filter(({ title, anchor }) => title || anchor);
  const listed = named
    .toSorted((a, b) => a.level - b.level)
    .slice(0, MAX_SECTIONS_LISTED)
    .sort((a, b) => a.offset - b.offset);
  const lines = listed.map(({ title, name, anchor }) => `- ${shortened(name ?? (title || `${anchor}`))}`);
  if (named.length > listed.length) lines.push(`- and ${named.length - listed.length} more`);
  return lines.length ? [`${label}:`, ...lines].join('\n') : '';
}
