import type { SynonymRule } from '../../../shared/analysis/synonym-file.ts';
import type { Analyzer, QueryWord } from '../../../shared/analysis/types.ts';
import { either, type Pattern, phrasePattern, wordPattern } from './pattern.ts';

interface Mapping {
  words: QueryWord[];
  to: string[];
}

/** Applies synonym rules to a query's words, in any of their forms. The longest mapping that fits wins. */
export class Synonyms {
  readonly #rules: readonly SynonymRule[];
  readonly #analyzer: Analyzer;
  /** Mappings by the form and the stems of their first word. Stems depend on the index's languages. */
  #table: { langs: string; mappings: Map<string, Mapping[]> } | undefined;

  constructor(rules: readonly SynonymRule[], analyzer: Analyzer) {
    this.#rules = rules;
    this.#analyzer = analyzer;
  }

  /**
   * A pattern for each word. Every word of a mapping gets the mapping's synonyms as alternatives, so that with
   * `new york, nyc` the query `new york` means `(new OR nyc) (york OR nyc)`.
   */
  expand(words: QueryWord[], langs: readonly string[]): Pattern[] {
    const mappings = this.#mappings(langs);
    const patterns = words.map(wordPattern);
    for (let at = 0; at < words.length; ) {
      const fitting = [...new Set(keysOf(words[at]).flatMap((key) => mappings.get(key) ?? []))].filter((mapping) =>
        startsWith(words.slice(at, at + mapping.words.length), mapping.words),
      );
      const length = Math.max(0, ...fitting.map((mapping) => mapping.words.length));
      const covered = words.slice(at, at + length);
      const texts = new Set(
        fitting.filter((mapping) => mapping.words.length === length).flatMap((mapping) => mapping.to),
      );
      const synonyms = [...texts].map((text) => this.#analyzer.queryWords(text, langs)).filter((to) => to.length > 0);
      const others = synonyms.filter((to) => to.length !== length || !startsWith(covered, to));
      const keepsOwn = others.length < synonyms.length || others.length === 0;
      for (let word = at; word < at + length; word++) {
        patterns[word] = either([...(keepsOwn ? [patterns[word]] : []), ...others.map(phrasePattern)]);
      }
      at += Math.max(length, 1);
    }
    return patterns;
  }

  #mappings(langs: readonly string[]): Map<string, Mapping[]> {
    if (this.#table?.langs === langs.join()) return this.#table.mappings;
    const mappings = new Map<string, Mapping[]>();
    for (const { from, to } of this.#rules) {
      for (const text of from) {
        const mapping = { words: this.#analyzer.queryWords(text, langs), to };
        if (mapping.words.length === 0) continue;
        for (const key of keysOf(mapping.words[0])) mappings.set(key, [...(mappings.get(key) ?? []), mapping]);
      }
    }
    this.#table = { langs: langs.join(), mappings };
    return mappings;
  }
}

/** Two words are forms of one if they share a key. */
function keysOf({ readings: [typed] }: QueryWord): string[] {
  const form = typed.map((term) => term.form).join(' ');
  return typed.length === 1 ? [form, ...typed[0].stems.map((stem) => `\0${stem}`)] : [form];
}

function startsWith(words: QueryWord[], start: QueryWord[]): boolean {
  const isSame = (a: QueryWord, b: QueryWord): boolean => keysOf(a).some((key) => keysOf(b).includes(key));
  return words.length >= start.length && start.every((word, at) => isSame(word, words[at]));
}
