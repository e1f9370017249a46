import { UsageError } from '../../errors/errors.ts';
import type { CharFilter, ComponentFactories, Edit } from './component.ts';
import { stripHtml } from './html-strip.ts';
import { javaReplacement } from './java-pattern.ts';

export const CHAR_FILTERS: ComponentFactories<CharFilter> = {
  htmlstrip: {
    parameters: ['escapedTags'],
    create(parameters) {
      const kept = new Set(
        parameters
          .string('escapedTags', '')
          .toLowerCase()
          .split(/[\s,]+/),
      );
      return (text) => stripHtml(text, kept);
    },
  },
  mapping: {
    parameters: ['mapping'],
    create: (parameters) => mapping(parameters.lines('mapping') ?? []),
  },
  patternreplace: {
    parameters: ['pattern', 'replacement'],
    create(parameters) {
      const pattern = parameters.pattern('pattern');
      return patternEdits(pattern, javaReplacement(parameters.string('replacement', ''), pattern));
    },
  },
};

const CONTROLS: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

export function patternEdits(pattern: RegExp, replace: (match: RegExpExecArray) => string): CharFilter {
  return function* (text) {
    for (const match of text.matchAll(pattern)) {
      yield { start: match.index, end: match.index + match[0].length, replacement: replace(match) };
    }
  };
}

function mapping(lines: readonly string[]): CharFilter {
  const unescaped = (text: string) =>
    text.replace(/\\(u[\da-fA-F]{4}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (CONTROLS[code] ?? code),
    );
  const replacements = new Map<string, string>();
  for (const [index, line] of lines.entries()) {
    if (/^\s*(?:#|$)/.test(line)) continue;
    const [, from, to] = /^\s*"(.+)"\s*=>\s*"(.*)"\s*$/s.exec(line) ?? [];
    if (from === undefined || to === undefined) throw new UsageError(`line ${index + 1}: expected "from" => "to"`);
    replacements.set(unescaped(from), unescaped(to));
  }
  if (replacements.size === 0) return () => [];
  const longestFirst = [...replacements.keys()].sort((a, b) => b.length - a.length);
  const pattern = new RegExp(longestFirst.map((key) => key.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')).join('|'), 'g');
  return patternEdits(pattern, (match) => replacements.get(match[0]) ?? '');
}

export interface EditedText {
  text: string;
  /** Turns an offset in `text` into one in the text before the edits. */
  originalOffset(offset: number): number;
}

/** Offsets are corrected as in Lucene: what an edit removes counts to the token before it. */
export function applyEdits(original: string, edits: Iterable<Edit>): EditedText {
  // From `froms[i]` on, an offset is `shifts[i]` short of the original one.
  const froms = [0];
  const shifts = [0];
  let text = '';
  let copied = 0;
  for (const { start, end, replacement } of edits) {
    text += original.slice(copied, start) + replacement;
    copied = end;
    const growth = replacement.length - (end - start);
    if (growth < 0) {
      froms.push(text.length);
      shifts.push(end - text.length);
    }
    for (let offset = text.length - growth; offset < text.length; offset++) {
      froms.push(offset);
      shifts.push(end - 1 - offset);
    }
  }
  const originalOffset = (offset: number) => {
    let low = 0;
    for (let high = froms.length; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if ((froms[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return Math.max(0, offset + (shifts[low] as number));
  };
  return { text: text + original.slice(copied), originalOffset };
}
