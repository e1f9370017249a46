import type { CompoundPart, QueryTerm, QueryWord } from '../../../shared/analysis/types.ts';

export interface Sequence<Part> {
  kind: 'sequence';
  /** The first offset is 0. */
  parts: { pattern: Part; offset: number }[];
}

export interface Either<Option> {
  kind: 'either';
  options: Option[];
}

/** What to look for in a text, whatever the index holds. */
export type Pattern =
  | { kind: 'term'; form: string; stems: readonly string[] }
  | { kind: 'prefix'; prefix: string }
  | ({ kind: 'compound' } & CompoundPart)
  | Sequence<Pattern>
  | Either<Pattern>;

export function either(options: Pattern[]): Pattern {
  if (options.length === 1) return options[0];
  return { kind: 'either', options: options.flatMap((one) => (one.kind === 'either' ? one.options : [one])) };
}

function sequence(parts: Sequence<Pattern>['parts']): Pattern {
  return parts.length === 1 ? parts[0].pattern : { kind: 'sequence', parts };
}

function anyForm({ form, stems }: QueryTerm): Pattern {
  return { kind: 'term', form, stems };
}

function readingPattern(reading: QueryTerm[], patternOf: (term: QueryTerm) => Pattern): Pattern {
  return sequence(reading.map((term) => ({ pattern: patternOf(term), offset: term.offset })));
}

/** The analyzer gives one list of readings for a word each time, so its patterns and their keys are made once. */
const patternsByReadings = new WeakMap<QueryWord['readings'], { any: Pattern; typed: Pattern }>();

function patternsOf({ readings, compoundPart }: Pick<QueryWord, 'readings' | 'compoundPart'>) {
  let patterns = patternsByReadings.get(readings);
  if (!patterns) {
    const options = readings.map((reading) => readingPattern(reading, anyForm));
    patterns = {
      any: either(compoundPart ? [...options, { kind: 'compound', ...compoundPart }] : options),
      typed: readingPattern(readings[0], ({ form }) => ({ kind: 'term', form, stems: [] })),
    };
    patternsByReadings.set(readings, patterns);
  }
  return patterns;
}

/** The word in any of its readings and forms. */
export function wordPattern(word: Pick<QueryWord, 'readings' | 'compoundPart'>): Pattern {
  return patternsOf(word).any;
}

export function typedPattern(word: Pick<QueryWord, 'readings' | 'compoundPart'>): Pattern {
  return patternsOf(word).typed;
}

/** The word with its last term left open. */
export function prefixPattern({ readings }: QueryWord): Pattern {
  const open = (reading: QueryTerm[]): Pattern =>
    readingPattern(reading, (term) =>
      term === reading.at(-1) ? { kind: 'prefix', prefix: term.form } : anyForm(term),
    );
  return either(readings.map(open));
}

export function phrasePattern(words: QueryWord[]): Pattern {
  return sequence(words.map((word) => ({ pattern: wordPattern(word), offset: word.position - words[0].position })));
}

/** Equal patterns have equal keys. Forms and stems hold no U+0000, so other patterns have other keys. */
export function patternKey(pattern: Pattern): string {
  switch (pattern.kind) {
    case 'term':
      return `t${pattern.stems.length} ${pattern.form}\0${pattern.stems.join('\0')}\0`;
    case 'prefix':
      return `p${pattern.prefix}\0`;
    case 'compound':
      return `c${pattern.form}\0`;
    case 'sequence':
      return `(${pattern.parts.map((part) => `${part.offset}${patternKey(part.pattern)}`).join('')})`;
    case 'either':
      return `[${pattern.options.map(patternKey).join('')}]`;
  }
}
