import type { Analyzer, FieldName } from '../../../shared/analysis/types.ts';
import type { FormMatcher } from '../match/matcher.ts';
import type { Highlight } from '../types.ts';
import { bestWindow, type Mark } from './best-window.ts';
import { MarkFinder, type Token } from './find-marks.ts';

/** With its two marks of a cut, a snippet has at most 240 characters. */
export const SNIPPET_CHARS = 236;
export const [CUT_BEFORE, CUT_AFTER] = ['… ', ' …'];
/** How far before its first highlight a snippet looks for the start of the sentence, and how far it starts if none. */
const SENTENCE_REACH = 100;
const LEAD_CHARS = 50;
const SPACE_BEFORE_WORD = /\s[\p{L}\p{N}_]/u;
const SENTENCE_START = /(?:[.!?]\s+|[\n。！？]\s*)(?=\S)/g;

export interface Excerpt {
  snippet: string;
  highlights: Highlight[];
}

/** Cuts the best part out of a short text and marks the query's words in it. */
export class Excerpter {
  readonly #finder: MarkFinder;
  readonly #weights: number[];

  constructor(analyzer: Analyzer, matchers: FormMatcher[], weights: number[]) {
    this.#finder = new MarkFinder(analyzer, matchers);
    this.#weights = weights;
  }

  /** `isCutBefore` and `isCutAfter` say that the text is itself a part of a longer one. */
  excerpt(text: string, lang: string, field: FieldName, isCutBefore: boolean, isCutAfter: boolean): Excerpt {
    const marks = this.#finder.marksIn(text, lang, field);
    // Only a text with few spaces needs them, to tell where its words end.
    const tokens = () => this.#finder.tokensOf(text, lang, field);
    const window = marks.length > 0 ? bestWindow(marks, this.#weights, SNIPPET_CHARS) : { start: 0, end: 0 };
    const start = startBefore(text, tokens, window.start, SNIPPET_CHARS - (window.end - window.start), !isCutBefore);
    const end = endBefore(text, tokens, Math.min(window.end, start + SNIPPET_CHARS), start + SNIPPET_CHARS);
    const { snippet, highlights } = tidy(text, start, end, marks);
    if (snippet === '') return { snippet, highlights };
    const before = isCutBefore || text.slice(0, start).trim() !== '' ? CUT_BEFORE : '';
    const after = isCutAfter || text.slice(end).trim() !== '' ? CUT_AFTER : '';
    return {
      snippet: before + snippet + after,
      highlights: highlights.map(([from, to]) => [from + before.length, to + before.length]),
    };
  }

  /** Where the query's words are in a text that is shown whole. */
  highlights(text: string, lang: string, field: FieldName): Highlight[] {
    return toRanges(this.#finder.marksIn(text, lang, field), 0, text.length);
  }
}

/** The start of the sentence if it is near, or else of a word. A text that ends soon leaves room to start earlier. */
function startBefore(text: string, tokensOf: () => Token[], focus: number, room: number, startsText: boolean): number {
  const spare = text.length - SNIPPET_CHARS;
  const earliest = Math.max(0, Math.min(spare, focus - Math.min(room, SENTENCE_REACH)));
  if (earliest === 0 && startsText && (spare <= 0 || focus <= LEAD_CHARS)) return 0;
  const before = text.slice(earliest, focus + 1);
  let sentence = 0;
  SENTENCE_START.lastIndex = 0;
  while ((sentence === 0 || earliest !== spare) && SENTENCE_START.test(before)) sentence = SENTENCE_START.lastIndex;
  if (sentence > 0) return earliest + sentence;
  if (earliest === 0 && startsText) return 0;
  const lead = Math.max(0, Math.min(spare, focus - Math.min(room, LEAD_CHARS)));
  const from = Math.max(0, lead - 1);
  const space = text.slice(from, focus + 1).search(SPACE_BEFORE_WORD);
  if (space >= 0) return from + space + 1;
  const tokens = tokensOf();
  return tokens.find(({ start }) => start >= lead && start <= focus && !splitsToken(tokens, start))?.start ?? focus;
}

/** The last end of a word from `least` to `most`: before a space if there is one near. */
function endBefore(text: string, tokensOf: () => Token[], least: number, most: number): number {
  if (most >= text.length) return text.length;
  const near = Math.max(least, most - LEAD_CHARS);
  for (let end = most; end >= near; end--) if (/\s/.test(text[end])) return end;
  const tokens = tokensOf();
  const last = tokens.findLast(({ end }) => end >= least && end <= most && !splitsToken(tokens, end));
  // A word longer than a snippet is cut, though never inside a surrogate pair.
  return last?.end ?? (/[\udc00-\udfff]/.test(text[most]) ? most - 1 : most);
}

function splitsToken(tokens: Token[], at: number): boolean {
  return tokens.some(({ start, end }) => start < at && at < end);
}

/** The marks between two places, joined where they touch. */
function toRanges(marks: Mark[], start: number, end: number): Highlight[] {
  const ranges: Highlight[] = [];
  for (const mark of marks) {
    const [from, to] = [Math.max(mark.start, start), Math.min(mark.end, end)];
    const last = ranges.at(-1);
    if (from >= to) continue;
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else ranges.push([from, to]);
  }
  return ranges;
}

/** The text between two places with each run of white space as one space, and the marks as ranges in it. */
function tidy(text: string, start: number, end: number, marks: Mark[]): Excerpt {
  let snippet = '';
  let done = start;
  const append = (to: number): number => {
    const part = text.slice(done, to).replace(/\s{2,}|[^\S ]/g, ' ');
    snippet += snippet === '' ? part.trimStart() : part;
    done = to;
    return snippet.length;
  };
  const highlights = toRanges(marks, start, end).map(([from, to]): Highlight => [append(from), append(to)]);
  append(end);
  return { snippet: snippet.trimEnd(), highlights };
}
