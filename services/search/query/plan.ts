import type { Analyzer, FieldName, QueryWord } from '../../../shared/analysis/types.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { FIELDS } from '../../../shared/index-format/reader-types.ts';
import { SEARCH_LIMITS } from '../limits.ts';
import type { FilterNode, SyntaxNode, TextNode } from './parse.ts';
import { type Pattern, patternKey, phrasePattern, prefixPattern, typedPattern, wordPattern } from './pattern.ts';
import type { Synonyms } from './synonyms.ts';

export const ALL_FIELDS = (1 << FIELDS.length) - 1;

/** A word, prefix or phrase to look up. */
export interface Target {
  key: string;
  label: string;
  pattern: Pattern;
  /** The spelling that earns a bonus over the other forms. */
  typed: Pattern | undefined;
  /** Bit `1 << field` for each field to look in. */
  fields: number;
}

export type Clause =
  | { kind: 'target'; target: Target }
  | FilterNode
  | { kind: 'everything' }
  | { kind: 'not' | 'required'; child: Clause }
  | { kind: 'or' | 'group'; children: Clause[] };

/** A word that is not excluded, and so adds to the score. */
export interface PlannedWord {
  target: Target;
  hints: Target[];
  common: boolean;
  isPrefix: boolean;
  /** Where it stands in the query's text. */
  start: number;
  end: number;
  /** As if the query were a text. */
  position: number;
}

/** What a query means, for any match mode. */
export interface Plan {
  /** Undefined if the query asks for nothing. */
  clause: Clause | undefined;
  /** Each target of the clause and of the words, once. */
  targets: Target[];
  filters: FilterNode[];
  words: PlannedWord[];
  /** What snippets highlight. */
  shown: Target[];
}

export interface QueryAnalysis {
  analyzer: Analyzer;
  langs: readonly string[];
  synonyms: Synonyms | undefined;
}

export function planQuery(syntax: SyntaxNode, analysis: QueryAnalysis): Plan {
  const planner = new Planner(analysis);
  const clause = planner.clause(syntax, true);
  const { targets, filters, words, shown } = planner;
  return { clause, targets: [...targets.values()], filters, words, shown: [...shown] };
}

class Planner {
  readonly targets = new Map<string, Target>();
  readonly filters: FilterNode[] = [];
  readonly words: PlannedWord[] = [];
  readonly shown = new Set<Target>();
  readonly #analysis: QueryAnalysis;
  #position = 0;
  #wordCount = 0;
  #prefixCount = 0;
  #phraseCount = 0;

  constructor(analysis: QueryAnalysis) {
    this.#analysis = analysis;
  }

  /** Parts with no word in them, such as punctuation, fall away. */
  clause(node: SyntaxNode, isWanted: boolean): Clause | undefined {
    switch (node.kind) {
      case 'everything':
        return node;
      case 'filter':
        refuseOver(this.filters.push(node), SEARCH_LIMITS.filters, 'filters');
        return node;
      case 'not':
      case 'required': {
        const child = this.clause(node.child, isWanted === (node.kind === 'required'));
        return child && { kind: node.kind, child };
      }
      case 'or':
      case 'group': {
        const children = node.children.map((child) => this.clause(child, isWanted)).filter((child) => !!child);
        return children.length === 0 ? undefined : { kind: node.kind, children };
      }
      default:
        return this.#text(node, isWanted);
    }
  }

  #text(node: TextNode, isWanted: boolean): Clause | undefined {
    const { analyzer, langs, synonyms } = this.#analysis;
    const words = analyzer.queryWords(node.text, langs, node.field);
    if (words.length === 0) return undefined;
    this.#wordCount += words.length;
    refuseOver(this.#wordCount, SEARCH_LIMITS.queryWords, 'words');
    if (node.kind === 'prefix') refuseOver(++this.#prefixCount, SEARCH_LIMITS.prefixes, 'prefixes');
    const isPhrase = node.kind === 'phrase' && words.length > 1;
    if (isPhrase) refuseOver(++this.#phraseCount, SEARCH_LIMITS.phrases, 'phrases');

    const patterns = (node.kind === 'words' && synonyms?.expand(words, langs)) || words.map(wordPattern);
    const planned = words.map((word, at) => this.#word(node, word, patterns[at], at === words.length - 1));
    this.#position = planned[planned.length - 1].position + words[words.length - 1].width;
    const targets = isPhrase
      ? [this.#target(node.text, phrasePattern(words), undefined, node.field)]
      : planned.map((word) => word.target);
    if (isWanted) {
      this.words.push(...planned);
      for (const target of targets) this.shown.add(target);
    }
    return { kind: 'group', children: targets.map((target) => ({ kind: 'target', target })) };
  }

  #word(node: TextNode, word: QueryWord, pattern: Pattern, isLast: boolean): PlannedWord {
    const text = node.text.slice(word.start, word.end);
    const isPrefix = node.kind === 'prefix' && isLast;
    const hints = word.hints.map((hint) => {
      const alone = { readings: [[hint]] };
      return this.#target(hint.form, wordPattern(alone), typedPattern(alone), node.field);
    });
    return {
      target: this.#target(
        isPrefix ? `${text}*` : text,
        isPrefix ? prefixPattern(word) : pattern,
        typedPattern(word),
        node.field,
      ),
      hints,
      common: word.common && !isPrefix,
      isPrefix,
      start: node.start + word.start,
      end: node.start + word.end,
      position: this.#position + word.position,
    };
  }

  #target(label: string, pattern: Pattern, typed: Pattern | undefined, field: FieldName | undefined): Target {
    const fields = field ? 1 << FIELDS.indexOf(field) : ALL_FIELDS;
    const key = `${fields}${patternKey(pattern)}${typed ? patternKey(typed) : ''}`;
    const target = this.targets.get(key) ?? { key, label, pattern, typed, fields };
    this.targets.set(key, target);
    return target;
  }
}

function refuseOver(count: number, limit: number, what: string): void {
  if (count > limit) throw new UsageError(`the query has more than ${limit} ${what}: shorten it`);
}
