import { checkIterable, checkObject } from '../errors/errors.ts';
import { copyString } from '../runtime/bytes.ts';
import type { AnalyzedToken } from './field-analyzer.ts';
import { FieldAnalyzers } from './field-analyzers.ts';
import type { AnalysisSettings } from './settings.ts';

export type { AnalyzedToken };

export interface AnalyzeOptions {
  /** Any name. It chooses the schema's analyzer; the default is `text`. */
  field?: string;
  /** It chooses the default analyzer's stemmer. */
  lang?: string;
}

/** One text, or the values of one field. Values are analysed apart, and counted as if a space stood between them. */
export type FieldValue = string | readonly string[];

/** Solr's PreAnalyzed JSON, with its keys in Solr's order. */
export interface PreAnalyzed {
  v: '1';
  str?: string;
  tokens: { t: string; s: number; e: number; i: number }[];
}

export interface WordCount {
  word: string;
  count: number;
}

/** Shows how text is analysed, without an index. */
export class TextAnalyzer {
  readonly #analyzers: FieldAnalyzers;

  constructor(settings: AnalysisSettings = {}) {
    this.#analyzers = new FieldAnalyzers(settings);
  }

  /** The tokens that an index would hold. */
  tokens(value: FieldValue, { field = 'text', lang = 'und' }: AnalyzeOptions = {}): AnalyzedToken[] {
    this.#analyzers.trimCache();
    const analyzer = this.#analyzers.of(field);
    let offset = 0;
    let nextPosition = 0;
    return valuesOf(value).flatMap((text) => {
      const tokens = analyzer.tokens(text, lang);
      for (const token of tokens) {
        token.position += nextPosition;
        token.start += offset;
        token.end += offset;
      }
      offset += text.length + 1;
      nextPosition = (tokens.at(-1)?.position ?? nextPosition - 1) + 1;
      return tokens;
    });
  }

  fields(values: Readonly<Record<string, FieldValue>>, lang?: string): Record<string, AnalyzedToken[]> {
    checkObject('The fields', values);
    const entries = Object.entries(values).map(([field, value]) => [field, this.tokens(value, { field, lang })]);
    return Object.fromEntries(entries);
  }

  /**
   * Only the strings, and fast. A schema gives all of its tokens. The default analyzer gives each word once, folded
   * and not stemmed, and Chinese and its like as segmented words.
   */
  words(value: FieldValue, { field = 'text', lang = 'und' }: AnalyzeOptions = {}): string[] {
    this.#analyzers.trimCache();
    const analyzer = this.#analyzers.of(field);
    return typeof value === 'string'
      ? analyzer.words(value, lang)
      : valuesOf(value).flatMap((text) => analyzer.words(text, lang));
  }

  preAnalyzed(value: FieldValue, options: AnalyzeOptions & { stored?: boolean } = {}): PreAnalyzed {
    const tokens = this.tokens(value, options).map(({ token, start, end, position }, index, all) => {
      return { t: token, s: start, e: end, i: position - (all[index - 1]?.position ?? -1) };
    });
    return options.stored ? { v: '1', str: valuesOf(value).join(' '), tokens } : { v: '1', tokens };
  }

  /** The `limit` most frequent `words` of all the texts, with ties in the order of their characters. */
  async top(
    texts: Iterable<FieldValue> | AsyncIterable<FieldValue>,
    limit: number,
    options: AnalyzeOptions = {},
  ): Promise<WordCount[]> {
    if (typeof texts !== 'string') checkIterable('The texts', texts);
    const counts = new Map<string, WordCount>();
    for await (const text of texts) {
      for (const found of this.words(text, options)) {
        const known = counts.get(found);
        if (known) known.count++;
        else if (found) {
          const word = copyString(found);
          counts.set(word, { word, count: 1 });
        }
      }
    }
    return [...counts.values()].sort((a, b) => b.count - a.count || (a.word < b.word ? -1 : 1)).slice(0, limit);
  }
}

function valuesOf(value: FieldValue): readonly string[] {
  if (typeof value === 'string') return [value];
  checkIterable('A text that is no string', value);
  return value;
}
