import { copyString } from '../../runtime/bytes.ts';
import { ALGORITHMS, stemmerOf } from '../stemmers.ts';
import { applyEdits, patternEdits } from './char-filters.ts';
import type { ComponentFactories, Parameters, Token, TokenFilter } from './component.ts';
import { javaReplacement } from './java-pattern.ts';
import { foldToAscii, simpleLowerCase } from './letter-folding.ts';
import { SHINGLE } from './shingle.ts';
import { SYNONYM } from './synonym.ts';
import { MAX_GRAM_SIZE } from './tokenizers.ts';

/** Lucene's defaults. */
const STOP_WORDS = `a an and are as at be but by for if in into is it no not of on or such that the their then there
  these they this to was will with`.split(/\s+/);
const ARTICLES = 'l m t qu n s j d c jusqu quoiqu lorsqu puisqu'.split(' ');
const JAVA_MAX_INTEGER = 2 ** 31 - 1;
const MAX_REMEMBERED_STEMS = 200_000;

/** `normalizes` marks the filters that a prefix goes through as well. */
export const FILTERS: ComponentFactories<TokenFilter & { normalizes?: true }> = {
  lowercase: { parameters: [], create: () => asNormalizer(mapText(simpleLowerCase)) },
  stop: {
    parameters: ['words', 'format', 'ignoreCase'],
    create(parameters) {
      const lines = parameters.lines('words') ?? STOP_WORDS;
      const isSnowball = parameters.choice('format', ['wordset', 'snowball']) === 'snowball';
      const words = isSnowball ? lines.flatMap((line) => line.replace(/\|.*/, '').split(/\s+/)) : lines;
      const isStopWord = wordSet(words, parameters.flag('ignoreCase', false));
      return flatMapTokens((token) => (isStopWord(token.text) ? [] : token));
    },
  },
  asciifolding: {
    parameters: ['preserveOriginal'],
    create(parameters) {
      if (!parameters.flag('preserveOriginal', false)) return asNormalizer(mapText(foldToAscii));
      const filter = flatMapTokens((token) => {
        const text = foldToAscii(token.text);
        return text === token.text ? token : [{ ...token, text }, token];
      });
      return asNormalizer(filter);
    },
  },
  elision: {
    parameters: ['articles', 'ignoreCase'],
    create(parameters) {
      const articles = parameters.lines('articles');
      const isArticle = wordSet(articles ?? ARTICLES, parameters.flag('ignoreCase', false) || !articles);
      const filter = mapText((text) => {
        const apostrophe = text.search(/['’]/);
        return apostrophe >= 0 && isArticle(text.slice(0, apostrophe)) ? text.slice(apostrophe + 1) : text;
      });
      return asNormalizer(filter);
    },
  },
  snowballporter: { parameters: ['language', 'protected'], create: snowball },
  length: {
    parameters: ['min', 'max'],
    create(parameters) {
      const least = parameters.integer('min', 0, JAVA_MAX_INTEGER);
      const most = parameters.integer('max', least, JAVA_MAX_INTEGER);
      return flatMapTokens((token) => (token.text.length >= least && token.text.length <= most ? token : []));
    },
  },
  patternreplace: {
    parameters: ['pattern', 'replacement', 'replace'],
    create(parameters) {
      const pattern = parameters.pattern('pattern');
      const editsOf = patternEdits(pattern, javaReplacement(parameters.string('replacement', ''), pattern));
      const count = parameters.choice('replace', ['all', 'first']) === 'all' ? undefined : 1;
      return mapText((text) =>
        text.search(pattern) < 0 ? text : applyEdits(text, [...editsOf(text)].slice(0, count)).text,
      );
    },
  },
  synonym: SYNONYM,
  shingle: SHINGLE,
  edgengram: { parameters: ['minGramSize', 'maxGramSize', 'preserveOriginal'], create: edgeGrams },
};

function asNormalizer(filter: TokenFilter): TokenFilter & { normalizes: true } {
  return Object.assign(filter, { normalizes: true as const });
}

function mapText(change: (text: string) => string): TokenFilter {
  return ({ tokens }) => {
    for (const token of tokens) token.text = change(token.text);
  };
}

/** Puts any number of tokens at each token's position. A position with none stays empty. */
function flatMapTokens(expand: (token: Token, forQuery: boolean) => Token | Token[]): TokenFilter {
  return (stream) => {
    const tokens: Token[] = [];
    let increment = 0;
    const add = (token: Token) => {
      token.increment = increment;
      increment = 0;
      tokens.push(token);
    };
    for (const token of stream.tokens) {
      increment += token.increment;
      const made = expand(token, stream.forQuery);
      if (Array.isArray(made)) made.forEach(add);
      else add(made);
    }
    stream.tokens = tokens;
    stream.finalIncrement += increment;
  };
}

function wordSet(lines: readonly string[], ignoreCase: boolean): (word: string) => boolean {
  const listed = lines.filter((line) => !line.startsWith('#')).map((line) => line.trim());
  const words = new Set(ignoreCase ? listed.map(simpleLowerCase) : listed);
  words.delete('');
  return (word) => words.has(ignoreCase ? simpleLowerCase(word) : word);
}

function snowball(parameters: Parameters): TokenFilter {
  const language = parameters.choice('language', [...new Set(['English', ...ALGORITHMS.values()])]);
  const code = [...ALGORITHMS].find(([, name]) => name === language)?.[0] ?? 'en';
  const isProtected = wordSet(parameters.lines('protected') ?? [], false);
  const stems = new Map<string, string>();
  return mapText((word) => {
    let stem = stems.get(word);
    if (stem === undefined) {
      if (stems.size >= MAX_REMEMBERED_STEMS) stems.clear();
      const key = copyString(word);
      stem = isProtected(key) ? key : stemmerOf(code)(key);
      stems.set(key, stem);
    }
    return stem;
  });
}

function edgeGrams(parameters: Parameters): TokenFilter {
  const least = parameters.integer('minGramSize', 1, MAX_GRAM_SIZE);
  const most = parameters.integer('maxGramSize', least, MAX_GRAM_SIZE);
  const preserveOriginal = parameters.flag('preserveOriginal', false);
  return flatMapTokens((token, forQuery) => {
    const grams: Token[] = [];
    let text = '';
    let size = 0;
    for (const character of token.text) {
      if (++size > most) break;
      text += character;
      if (size >= least) grams.push({ ...token, text });
    }
    if (preserveOriginal && (size < least || size > most)) grams.push(token);
    // With all of its prefixes, a query's word would find every word with the same first letter.
    return forQuery ? grams.slice(-1) : grams;
  });
}
