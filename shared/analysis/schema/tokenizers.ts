import { createChineseSegmenter, JIEBA_MODES } from '../jieba.ts';
import type { ComponentFactories, Parameters, Token, Tokenizer } from './component.ts';
import { groupCount } from './java-pattern.ts';
import { urlOrEmailEnd } from './url-email.ts';
import { breakWords } from './word-break.ts';

/** Lucene's own bound on the length parameters. */
const LONGEST = 1024 * 1024;
export const MAX_GRAM_SIZE = 1024;
/** Java's whitespace leaves out the spaces that do not break. */
const NOT_SPACE = {
  java: '[^\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000]',
  unicode: '\\P{White_Space}',
};

export const TOKENIZERS: ComponentFactories<Tokenizer> = {
  standard: {
    parameters: ['maxTokenLength'],
    create(parameters) {
      const maxLength = parameters.integer('maxTokenLength', 1, LONGEST, 255);
      return (text) => breakWords(text, maxLength);
    },
  },
  uax29urlemail: {
    parameters: ['maxTokenLength'],
    create(parameters) {
      const maxLength = parameters.integer('maxTokenLength', 1, LONGEST, 255);
      return (text) => breakWords(text, maxLength, urlOrEmailEnd);
    },
  },
  whitespace: {
    parameters: ['rule', 'maxTokenLen'],
    create: (parameters) => runsOf(NOT_SPACE[parameters.choice('rule', ['java', 'unicode'])], parameters),
  },
  keyword: {
    // In Lucene too, this only sizes a buffer.
    parameters: ['maxTokenLen'],
    create: () => (text) => [tokenOf(text, 0, text.length)],
  },
  letter: {
    parameters: ['maxTokenLen'],
    create: (parameters) => runsOf('\\p{L}', parameters),
  },
  pattern: {
    parameters: ['pattern', 'group'],
    create(parameters) {
      const pattern = parameters.pattern('pattern');
      const group = parameters.integer('group', -1, groupCount(pattern), -1);
      return group < 0 ? splitBy(pattern) : groupsOf(pattern, group);
    },
  },
  ngram: {
    parameters: ['minGramSize', 'maxGramSize'],
    create(parameters) {
      const least = parameters.integer('minGramSize', 1, MAX_GRAM_SIZE, 1);
      return grams(least, parameters.integer('maxGramSize', least, MAX_GRAM_SIZE, 2));
    },
  },
  jieba: {
    parameters: ['mode', 'userDictionary'],
    create(parameters) {
      const mode = parameters.choice('mode', JIEBA_MODES);
      const cut = createChineseSegmenter(parameters.lines('userDictionary'));
      return (text) => cut(text, mode).map(({ start, end }) => tokenOf(text, start, end));
    },
  },
};

function tokenOf(text: string, start: number, end: number): Token {
  return { text: text.slice(start, end), start, end, increment: 1 };
}

function runsOf(character: string, parameters: Parameters): Tokenizer {
  const run = new RegExp(`${character}{1,${parameters.integer('maxTokenLen', 1, LONGEST, 255)}}`, 'gu');
  return (text) => Array.from(text.matchAll(run), (match) => tokenOf(text, match.index, match.index + match[0].length));
}

function splitBy(pattern: RegExp): Tokenizer {
  return (text) => {
    const tokens: Token[] = [];
    let start = 0;
    for (const match of text.matchAll(pattern)) {
      if (match.index > start) tokens.push(tokenOf(text, start, match.index));
      start = match.index + match[0].length;
    }
    if (text.length > start) tokens.push(tokenOf(text, start, text.length));
    return tokens;
  };
}

function groupsOf(pattern: RegExp, group: number): Tokenizer {
  return (text) => {
    const tokens: Token[] = [];
    for (const match of text.matchAll(pattern)) {
      const [start = 0, end = 0] = match.indices?.[group] ?? [];
      if (end > start) tokens.push(tokenOf(text, start, end));
    }
    return tokens;
  };
}

function grams(least: number, most: number): Tokenizer {
  return (text) => {
    const edges = [0];
    for (const character of text) edges.push((edges.at(-1) as number) + character.length);
    return edges.flatMap((start, index) =>
      edges.slice(index + least, index + most + 1).map((end) => tokenOf(text, start, end)),
    );
  };
}
