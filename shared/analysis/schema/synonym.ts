import { parseSynonyms, type SynonymRule } from '../synonym-file.ts';
import { type ComponentFactory, createComponent, type Token, type TokenFilter } from './component.ts';
import { simpleLowerCase } from './letter-folding.ts';
import { TOKENIZERS } from './tokenizers.ts';

/** A tree of the rules' left sides, with a word on each edge. */
interface Node {
  next: Map<string, Node>;
  /** What the words up to here stand for, by their joined text. */
  outputs: Map<string, string[]>;
  keepsOriginal: boolean;
}

export const SYNONYM: ComponentFactory<TokenFilter> = {
  parameters: ['synonyms', 'format', 'ignoreCase', 'expand', 'tokenizerFactory'],
  create(parameters) {
    const lines = parameters.requiredLines('synonyms');
    const expand = parameters.flag('expand', true);
    const isSolr = parameters.choice('format', ['solr', 'wordnet']) === 'solr';
    const rules = isSolr ? parseSynonyms(lines.join('\n'), expand) : wordnetRules(lines, expand);
    const keyOf = parameters.flag('ignoreCase', false) ? simpleLowerCase : (text: string) => text;
    const type = parameters.string('tokenizerFactory', 'whitespace');
    const tokenize = createComponent('tokenizer', TOKENIZERS, { type });
    const root = treeOf(rules, (entry) => tokenize(entry).map((token) => keyOf(token.text)));
    return (stream) => {
      stream.tokens = withSynonyms(stream.tokens, root, keyOf, stream.forQuery);
    };
  },
};

/** WordNet's Prolog file has a line for each word of a set: s(set,number,'word',…). */
function wordnetRules(lines: readonly string[], expand: boolean): SynonymRule[] {
  const sets = new Map<string, string[]>();
  for (const line of lines) {
    const [, set, word] = /^s\((\d+),\d+,'(.*)'/.exec(line) ?? [];
    if (set && word) sets.set(set, [...(sets.get(set) ?? []), word.replaceAll("''", "'")]);
  }
  return [...sets.values()].map((from) => ({ from, to: expand ? from : from.slice(0, 1) }));
}

function treeOf(rules: readonly SynonymRule[], wordsOf: (entry: string) => string[]): Node {
  const newNode = (): Node => ({ next: new Map(), outputs: new Map(), keepsOriginal: false });
  const root = newNode();
  for (const { from, to } of rules) {
    const outputs = to.map(wordsOf).filter((words) => words.length > 0);
    const isEquivalence = from.length > 1 && from.join() === to.join();
    for (const input of from.map(wordsOf)) {
      let node = root;
      for (const word of input) {
        const next = node.next.get(word) ?? newNode();
        node.next.set(word, next);
        node = next;
      }
      for (const words of outputs) {
        if (isEquivalence && words.join(' ') === input.join(' ')) node.keepsOriginal = true;
        else node.outputs.set(words.join(' '), words);
      }
    }
  }
  return root;
}

/** As Lucene's SynonymFilter: the longest match wins, and the words of an output lie on the tokens from its start on. */
function withSynonyms(tokens: Token[], root: Node, keyOf: (text: string) => string, forQuery: boolean): Token[] {
  const added: { text: string; end: number | undefined }[][] = [];
  const replaced = new Set<number>();
  for (let first = 0; first < tokens.length; ) {
    let match: Node | undefined;
    let after = first + 1;
    for (let at = first, node: Node | undefined = root; node && at < tokens.length; at++) {
      node = node.next.get(keyOf((tokens[at] as Token).text));
      if (node?.outputs.size) [match, after] = [node, at + 1];
    }
    // The index has every synonym of a word that it keeps, so the query needs none.
    if (match && !(forQuery && match.keepsOriginal)) {
      for (const words of match.outputs.values()) {
        for (const [index, text] of words.entries()) {
          const slot = added[first + index] ?? [];
          slot.push({ text, end: words.length === 1 ? tokens[after - 1]?.end : undefined });
          added[first + index] = slot;
        }
      }
      if (!match.keepsOriginal) for (let at = first; at < after; at++) replaced.add(at);
    }
    first = after;
  }
  const result: Token[] = [];
  for (let at = 0; at < Math.max(tokens.length, added.length); at++) {
    const under = tokens[Math.min(at, tokens.length - 1)] as Token;
    const isKept = at < tokens.length && !replaced.has(at);
    if (isKept) result.push(under);
    for (const [index, { text, end }] of (added[at] ?? []).entries()) {
      result.push({ text, start: under.start, end: end ?? under.end, increment: isKept || index > 0 ? 0 : 1 });
    }
  }
  return result;
}
