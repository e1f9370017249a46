import type { Analyzer, FieldName } from '../../../shared/analysis/types.ts';
import type { FormMatcher } from '../match/matcher.ts';
import type { Mark } from './best-window.ts';

const MAX_PROBES = 16;
const MIN_PROBE_LENGTH = 3;
const SPACE = 32;
const NOT_ASCII = /[^\0-\x7f]+/g;

export interface Token {
  form: string;
  position: number;
  start: number;
  end: number;
}

/** Finds a query's words in the texts that hits show. */
export class MarkFinder {
  readonly #analyzer: Analyzer;
  readonly #matchers: FormMatcher[];
  /** Each form starts with one of these. Undefined if there would be many, or if words must follow each other. */
  readonly #probes: string[] | undefined;

  constructor(analyzer: Analyzer, matchers: FormMatcher[]) {
    this.#analyzer = analyzer;
    this.#matchers = matchers;
    const probes = matchers.map((matcher) => (matcher.kind === 'forms' ? probesOf(matcher.forms) : undefined));
    this.#probes = probes.every((some) => some !== undefined) ? probes.flat() : undefined;
  }

  /** In order of their start, as offsets in the text. */
  marksIn(text: string, lang: string, field: FieldName): Mark[] {
    const stretches = this.#analyzer.keepsSpelling(field) ? this.#stretchesIn(text) : undefined;
    const tokens = this.tokensOf(text, lang, field, stretches);
    const marks: Mark[] = [];
    for (let target = 0; target < this.#matchers.length && tokens.length > 0; target++) {
      for (const occurrence of find(this.#matchers[target], tokens)) {
        for (const { start, end } of occurrence) marks.push({ start, end, target });
      }
    }
    return marks.length > 1 ? marks.sort((a, b) => a.start - b.start) : marks;
  }

  /** `stretches` are starts and ends, in turn. */
  tokensOf(text: string, lang: string, field: FieldName, stretches = [0, text.length]): Token[] {
    const tokens: Token[] = [];
    for (let at = 0; at < stretches.length; at += 2) {
      const from = stretches[at];
      this.#analyzer.scan(text.slice(from, stretches[at + 1]), lang, field, ({ form }, position, start, end) => {
        tokens.push({ form, position, start: from + start, end: from + end });
      });
    }
    return tokens;
  }

  /** Only the words that hold a probe, or a letter that may fold to one, need to be analysed. */
  #stretchesIn(text: string): number[] | undefined {
    const lower = this.#probes && text.toLowerCase();
    if (!this.#probes || lower?.length !== text.length) return undefined;
    const places: number[] = [];
    for (const probe of this.#probes) {
      for (let at = lower.indexOf(probe); at >= 0; at = lower.indexOf(probe, at + probe.length)) places.push(at);
    }
    NOT_ASCII.lastIndex = 0;
    while (NOT_ASCII.test(text)) places.push(NOT_ASCII.lastIndex - 1);
    const stretches: number[] = [];
    let end = -2;
    for (const place of places.sort((a, b) => a - b)) {
      if (place < end) continue;
      let start = place;
      while (start > 0 && text.charCodeAt(start - 1) > SPACE) start--;
      if (start === end + 1) stretches.pop();
      else stretches.push(start);
      for (end = place; end < text.length && text.charCodeAt(end) > SPACE; ) end++;
      stretches.push(end);
    }
    return stretches;
  }
}

const probesByForms = new WeakMap<ReadonlySet<string>, string[] | undefined>();

/** The starts that the forms share: `stor` for store, stored and storing. */
function probesOf(forms: ReadonlySet<string>): string[] | undefined {
  if (probesByForms.has(forms)) return probesByForms.get(forms);
  const probes: string[] = [];
  for (const form of [...forms].sort()) {
    const last = probes.at(-1) ?? '';
    let shared = 0;
    while (shared < last.length && last[shared] === form[shared]) shared++;
    if (shared >= MIN_PROBE_LENGTH) probes[probes.length - 1] = last.slice(0, shared);
    else probes.push(form);
  }
  probesByForms.set(forms, probes.length <= MAX_PROBES ? probes : undefined);
  return probesByForms.get(forms);
}

/** Each occurrence as its tokens, the first one first. */
function find(matcher: FormMatcher, tokens: Token[]): Token[][] {
  if (matcher.kind === 'forms') return tokens.filter((token) => matcher.forms.has(token.form)).map((token) => [token]);
  if (matcher.kind === 'either') return matcher.options.flatMap((option) => find(option, tokens));
  let found = find(matcher.parts[0].pattern, tokens);
  for (const { pattern, offset } of matcher.parts.slice(1)) {
    if (found.length === 0) break;
    const byPosition = new Map(find(pattern, tokens).map((next) => [next[0].position, next]));
    found = found.flatMap((begun) => {
      const next = byPosition.get(begun[0].position + offset);
      return next ? [[...begun, ...next]] : [];
    });
  }
  return found;
}
