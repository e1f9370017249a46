import type { Analyzer, FieldName, QueryWord } from '../../../shared/analysis/types.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { ALL_FIELDS, FIELDS } from '../../../shared/index-format/fields.ts';
import { SEARCH_LIMITS } from '../limits.ts';
import type { FilterNode, SyntaxNode, TextNode } from './parse.ts';
import {
  either,
  type Pattern,
  patternKey,
  phrasePattern,
  prefixPattern,
  typedPattern,
  wordPattern,
} from './pattern.ts';
import type { Synonyms } from './synonyms.ts';

const MAX_KEYWORDS = 4;

/** A word, prefix or phrase to look up. */
export interface Target {
  key: string;
  /** Its place among the plan's targets. */
  index: number;
  /** As the query has it. */
  text: string;
  pattern: Pattern;
  /** The spelling that earns a bonus over the other forms. */
  typed: Pattern | undefined;
  /** Bit `1 << field` for each field to look in. */
  fields: number;
  /** A word that is still being typed: `pattern` has its completions too, and `typed` is the word in all its forms. */
  isOpen: boolean;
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
  /** In prose, its place among the language's most frequent words. Infinite for a rare word, and for any keyword. */
  everydayRank: number;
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
  /** The clause again, in two parts: the plain words that `auto` asks for, and all that is no plain word. */
  content: Target[];
  constraints: Clause[];
  /** The constraints that stand in quotes. */
  quoted: Clause[];
  /** Each target of the clause and of the words, once. */
  targets: Target[];
  filters: FilterNode[];
  words: PlannedWord[];
  /** It has more than four words, and so is a question or a description rather than a list of keywords. */
  isProse: boolean;
  /** What snippets highlight. */
  shown: Target[];
}

export interface PlanOptions {
  analyzer: Analyzer;
  langs: readonly string[];
  synonyms: Synonyms | undefined;
  /** A word that ends here is still being typed. */
  openEnd?: number;
  /** Another spelling that counts for the word which starts here. */
  variants?: ReadonlyMap<number, string>;
}

export function planQuery(syntax: SyntaxNode, options: PlanOptions): Plan {
  const planner = new Planner(options);
  const plain = new Set<Target>();
  const constraints: Clause[] = [];
  const quoted: Clause[] = [];
  const children = (syntax.kind === 'group' ? syntax.children : [syntax]).flatMap((node) => {
    const first = planner.words.length;
    const clause = planner.clause(node, true);
    if (!clause) return [];
    if (node.kind === 'phrase') quoted.push(clause);
    if (node.kind !== 'words' || node.field) constraints.push(clause);
    else for (const { target } of planner.words.slice(first)) plain.add(target);
    return [clause];
  });
  const { targets, filters, words, shown } = planner;
  const isProse = words.length > MAX_KEYWORDS;
  for (const word of isProse ? words : []) {
    word.everydayRank = options.analyzer.everydayRank(word.target.text, options.langs);
  }
  const content = words.filter(({ common }) => !common);
  const asked = (content.length > 0 ? content : words)
    .map(({ target }) => target)
    .filter((target) => plain.has(target));
  const clause: Clause | undefined = children.length === 0 ? undefined : { kind: 'group', children };
  return {
    clause,
    content: [...new Set(asked)],
    constraints,
    quoted,
    targets: [...targets.values()],
    filters,
    words,
    isProse,
    shown: [...shown],
  };
}

class Planner {
  readonly targets = new Map<string, Target>();
  readonly filters: FilterNode[] = [];
  readonly words: PlannedWord[] = [];
  readonly shown = new Set<Target>();
  readonly #options: PlanOptions;
  #position = 0;
  #wordCount = 0;
  #prefixCount = 0;
  #phraseCount = 0;

  constructor(options: PlanOptions) {
    this.#options = options;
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
    const { analyzer, langs, synonyms } = this.#options;
    const words = analyzer.queryWords(node.text, langs, node.field);
    if (words.length === 0) return undefined;
    this.#wordCount += words.length;
    refuseOver(this.#wordCount, SEARCH_LIMITS.queryWords, 'words');
    if (node.kind === 'prefix') refuseOver(++this.#prefixCount, SEARCH_LIMITS.prefixes, 'prefixes');
    const isPhrase = node.kind === 'phrase' && words.length > 1;
    if (isPhrase) refuseOver(++this.#phraseCount, SEARCH_LIMITS.phrases, 'phrases');

    const patterns = (node.kind === 'words' && synonyms?.expand(words, langs)) || words.map(wordPattern);
    const last = words[words.length - 1];
    const isOpen = isWanted && node.kind === 'words' && node.start + last.end === this.#options.openEnd;
    const planned = words.map((word, at) => {
      if (word === last && node.kind === 'prefix') return this.#word(node, word, 'prefix', prefixPattern(word));
      return this.#word(node, word, word === last && isOpen ? 'open' : 'whole', patterns[at]);
    });
    // The `in` of `create in` starts a word, but the `for` of `what is it for` ends a question.
    if (isOpen && ![...this.words, ...planned.slice(0, -1)].some(({ common }) => common)) {
      planned[planned.length - 1].common = false;
    }
    this.#position = planned[planned.length - 1].position + last.width;
    const targets = isPhrase
      ? [this.#target(node.text, phrasePattern(words), undefined, node.field)]
      : planned.map((word) => word.target);
    if (isWanted) {
      this.words.push(...planned);
      for (const target of targets) this.shown.add(target);
    }
    return { kind: 'group', children: targets.map((target) => ({ kind: 'target', target })) };
  }

  #word(node: TextNode, word: QueryWord, ending: 'whole' | 'open' | 'prefix', pattern: Pattern): PlannedWord {
    const { analyzer, langs, variants } = this.#options;
    const { field } = node;
    const text = node.text.slice(word.start, word.end);
    const start = node.start + word.start;
    const hints = word.hints.map((hint) => {
      const alone = { readings: [[hint]] };
      return this.#target(hint.form, wordPattern(alone), typedPattern(alone), field);
    });
    const patterns = ending === 'open' ? [pattern, prefixPattern(word)] : [pattern];
    const variant = variants?.get(start);
    if (variant !== undefined) {
      const other = phrasePattern(analyzer.queryWords(variant, langs, field));
      patterns.push(other);
      hints.push(this.#target(variant, other, undefined, field));
    }
    const target =
      ending === 'open'
        ? this.#target(text, either(patterns), pattern, field, true)
        : this.#target(ending === 'prefix' ? `${text}*` : text, either(patterns), typedPattern(word), field);
    return {
      target,
      hints,
      common: word.common && ending !== 'prefix',
      everydayRank: Number.POSITIVE_INFINITY,
      isPrefix: ending !== 'whole',
      start,
      end: node.start + word.end,
      position: this.#position + word.position,
    };
  }

  #target(
    text: string,
    pattern: Pattern,
    typed: Pattern | undefined,
    field: FieldName | undefined,
    isOpen = false,
  ): Target {
    const fields = field ? 1 << FIELDS.indexOf(field) : ALL_FIELDS;
    const key = targetKey(pattern, typed, fields, isOpen);
    const target = this.targets.get(key) ?? { key, index: this.targets.size, text, pattern, typed, fields, isOpen };
    this.targets.set(key, target);
    return target;
  }
}

/** Reuses each pattern's last key, since V8 keeps a string's hash and need not compute it again. */
const lastKeys = new WeakMap<Pattern, Pick<Target, 'key' | 'typed' | 'fields' | 'isOpen'>>();

function targetKey(pattern: Pattern, typed: Pattern | undefined, fields: number, isOpen: boolean): string {
  const last = lastKeys.get(pattern);
  if (last && last.typed === typed && last.fields === fields && last.isOpen === isOpen) return last.key;
  const key = `${fields}${isOpen ? '*' : ''}${patternKey(pattern)}${typed ? patternKey(typed) : ''}`;
  lastKeys.set(pattern, { key, typed, fields, isOpen });
  return key;
}

function refuseOver(count: number, limit: number, what: string): void {
  if (count > limit) throw new UsageError(`the query has more than ${limit} ${what}: shorten it`);
}
