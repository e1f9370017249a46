import { hash } from 'node:crypto';
import type { Analyzer } from '../../../shared/analysis/types.ts';
import { FIELDS } from '../../../shared/index-format/fields.ts';
import { hashLine, splitLines } from '../../../shared/index-format/lines.ts';
import type { Document } from '../../../shared/messages/document.ts';
import type { FormMatcher } from '../match/matcher.ts';

/** A line is boilerplate if so many pages of the sample have it, and such a share of them. */
export const MIN_PAGES = 5;
export const MIN_SHARE = 0.6;
/** A line of so many bytes is prose, and no entry of a menu. */
const PROSE_BYTES = 80;
/** Where a site's pages have this many times more repeated prose than text of their own, that prose is their content. */
const ALIKE_RATIO = 3;

type LineField = 'headings' | 'text' | 'otherText';
type Lines = Record<LineField, Set<string>>;

/** The lines that most pages of a site repeat: menus, notices, footers and labels, whatever their markup. */
export class Boilerplate {
  static readonly NONE = new Boilerplate({ headings: new Set(), text: new Set(), otherText: new Set() }, new Set());
  /** Equal for equal lines. */
  readonly id: string;
  /** As the column `lines` has them. */
  readonly hashes: ReadonlySet<number>;
  readonly bytes: number;
  readonly #lines: Lines;
  readonly #forms: ReadonlySet<string>;

  static of(sample: readonly Document[], analyzer: Analyzer): Boilerplate {
    const pages = sample.map(linesOf);
    const shared = (field: LineField) => sharedLines(pages.map((page) => page[field]));
    const lines: Lines = { headings: shared('headings'), text: shared('text'), otherText: shared('otherText') };
    if (pages.filter(({ text }) => isMostlyRepeated(text, lines.text)).length > pages.length / 2) {
      for (const line of lines.text) if (isProse(line)) lines.text.delete(line);
    }
    const forms = new Set<string>();
    for (const lang of new Set(sample.map((page) => page.lang))) {
      for (const [field, some] of Object.entries(lines) as [LineField, Set<string>][]) {
        analyzer.scan([...some].join('\n'), lang, field, ({ form }) => void forms.add(form));
      }
    }
    return new Boilerplate(lines, forms);
  }

  private constructor(lines: Lines, forms: ReadonlySet<string>) {
    const fields = Object.entries(lines) as [LineField, Set<string>][];
    const hashes = fields.flatMap(([field, some]) => [...some].map((line) => hashLine(FIELDS.indexOf(field), line)));
    this.#lines = lines;
    this.#forms = forms;
    this.hashes = new Set(hashes);
    this.id = hash('sha1', String(hashes.sort()), 'base64');
    this.bytes = 300 * hashes.length + 80 * forms.size;
  }

  /** Whether it has the words that a matcher looks for. */
  has(matcher: FormMatcher): boolean {
    if (matcher.kind === 'either') return matcher.options.some((option) => this.has(option));
    if (matcher.kind === 'sequence') return matcher.parts.every(({ pattern }) => this.has(pattern));
    for (const form of matcher.forms) if (this.#forms.has(form)) return true;
    return false;
  }

  hasLine(field: LineField, line: string): boolean {
    return this.#lines[field].size > 0 && this.#lines[field].has(line.trim());
  }

  /** The text without its boilerplate. */
  strip(field: LineField, text: string): string {
    if (this.#lines[field].size === 0) return text;
    const kept = splitLines(text).map((line) => (this.hasLine(field, line) ? '\n' : line));
    return kept.join('').trim();
  }
}

/** The user's fields are left out: a category that most pages have is still theirs. */
function linesOf({ headings, text, description, otherText }: Document): Lines {
  const distinct = (...texts: string[]) => new Set(splitLines(texts.join('\n')).map((line) => line.trim()));
  return { headings: distinct(headings.join('\n')), text: distinct(text), otherText: distinct(description, otherText) };
}

function sharedLines(pages: readonly Set<string>[]): Set<string> {
  const counts = new Map<string, number>();
  for (const lines of pages) for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  const least = Math.max(MIN_PAGES, MIN_SHARE * pages.length);
  // A slice would keep its whole page in memory.
  return new Set(
    [...counts].flatMap(([line, count]) => (line !== '' && count >= least ? [structuredClone(line)] : [])),
  );
}

function isProse(line: string): boolean {
  return Buffer.byteLength(line) >= PROSE_BYTES;
}

function isMostlyRepeated(lines: ReadonlySet<string>, shared: ReadonlySet<string>): boolean {
  let [prose, own] = [0, 0];
  for (const line of lines) {
    if (!shared.has(line)) own += line.length;
    else if (isProse(line)) prose += line.length;
  }
  return prose >= ALIKE_RATIO * own;
}
