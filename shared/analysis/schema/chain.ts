import { UsageError } from '../../errors/errors.ts';
import type { AnalyzerSchema } from '../settings.ts';
import { applyEdits, CHAR_FILTERS, type EditedText } from './char-filters.ts';
import { createComponent, type TokenStream, withPlace } from './component.ts';
import { FILTERS } from './filters.ts';
import { javaPattern } from './java-pattern.ts';
import { TOKENIZERS } from './tokenizers.ts';

/** One analyzer of a schema: char filters, a tokenizer, and token filters. */
export interface AnalysisChain {
  run(text: string, forQuery?: boolean): TokenStream;
  /** Changes letters as `run` does, and neither splits, stems nor drops. */
  normalize(text: string): string;
}

/** Checks a schema, and gives the chain for a field: that of its name, else of the first pattern that matches it. */
export function compileSchema(schema: AnalyzerSchema): (field: string) => AnalysisChain | undefined {
  const chains = new Map<string, AnalysisChain>();
  for (const spec of schema.analyzers) {
    if (chains.has(spec.name)) throw new UsageError(`two analyzers are named "${spec.name}"`);
    chains.set(
      spec.name,
      withPlace(`analyzer "${spec.name}"`, () => compileChain(spec)),
    );
  }
  const rules = schema.fields.map(({ name, regex, analyzer }, index) =>
    withPlace(`field ${index + 1}`, () => {
      if ((name === undefined) === (regex === undefined)) throw new UsageError('give either "name" or "regex"');
      const chain = chains.get(analyzer);
      if (chain) return { name, pattern: regex === undefined ? undefined : wholeName(regex), chain };
      throw new UsageError(`unknown analyzer "${analyzer}" (known: ${[...chains.keys()].join(', ') || 'none'})`);
    }),
  );
  return (field) =>
    (rules.find(({ name }) => name === field) ?? rules.find(({ pattern }) => pattern?.test(field)))?.chain;
}

function wholeName(regex: string): RegExp {
  const { source, flags } = javaPattern(regex);
  return new RegExp(`^(?:${source})$`, flags.replace('g', ''));
}

function compileChain(spec: AnalyzerSchema['analyzers'][number]): AnalysisChain {
  const charFilters = (spec.charFilters ?? []).map((part) => createComponent('char filter', CHAR_FILTERS, part));
  const tokenize = createComponent('tokenizer', TOKENIZERS, spec.tokenizer);
  const filters = (spec.filters ?? []).map((part) => createComponent('filter', FILTERS, part));
  const edit = (original: string) =>
    charFilters.reduce<EditedText>(
      (before, filter) => {
        const { text, originalOffset } = applyEdits(before.text, filter(before.text));
        return { text, originalOffset: (offset) => before.originalOffset(originalOffset(offset)) };
      },
      { text: original, originalOffset: (offset) => offset },
    );
  return {
    run(original, forQuery = false) {
      const { text, originalOffset } = edit(original);
      const stream = { tokens: tokenize(text), finalIncrement: 0, textLength: original.length, forQuery };
      for (const token of stream.tokens) {
        token.start = originalOffset(token.start);
        token.end = originalOffset(token.end);
      }
      for (const filter of filters) filter(stream);
      return stream;
    },
    normalize(original) {
      const token = { text: edit(original).text, start: 0, end: original.length, increment: 1 };
      const stream = { tokens: [token], finalIncrement: 0, textLength: original.length, forQuery: true };
      for (const filter of filters) if (filter.normalizes) filter(stream);
      return stream.tokens[0]?.text ?? '';
    },
  };
}
