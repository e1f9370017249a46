import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Jieba } from '@node-rs/jieba';
import { UsageError } from '../errors/errors.ts';

export const JIEBA_MODES = ['precise', 'full', 'search'] as const;
export type JiebaMode = (typeof JIEBA_MODES)[number];

export interface JiebaToken {
  word: string;
  start: number;
  end: number;
}

/** Gives the words of a text in order of start, then end. Spaces and punctuation are left out. */
export type ChineseSegmenter = (text: string, mode: JiebaMode) => JiebaToken[];

const require = createRequire(import.meta.url);
const HAS_WORD = /[\p{L}\p{N}]/u;
const HAN = /\p{sc=Han}/u;
const HAN_OR_OTHER = /\p{sc=Han}+|\P{sc=Han}+/gu;
/** The library cuts around each letter that is neither Han nor ASCII, as in café. These pairs are joined again. */
const INSIDE_FOREIGN_WORD = /^(?!\w\w)(?:(?!\p{sc=Han})[\p{L}\p{M}\d]){2}$/u;
const DICTIONARY_LINE = /^(\S+)(?:\s+(\d{1,12}))?(?:\s+[a-zA-Z]+)?$/;
/** Above nearly all of jieba's own words, so that a user's word stays whole. */
const USER_WORD_FREQUENCY = 100_000;
/** A loaded dictionary takes some 100 MB, so cutters with the same words share one. */
let lastLoaded: { userWords: string; jieba: Jieba } | undefined;

/** `userDictionary` has jieba's lines: a word, then maybe a frequency and a tag. Nothing loads before the first cut. */
export function createChineseSegmenter(userDictionary: readonly string[] = []): ChineseSegmenter {
  const userWords = dictionaryText(userDictionary);
  let jieba: Jieba | undefined;
  return (text, mode) => {
    jieba ??= load(userWords);
    const cuts = mode === 'full' ? cutFull(jieba, text) : cutPrecise(jieba, text, 0);
    const words = cuts.filter((cut) => HAS_WORD.test(cut.word));
    return mode === 'search' ? withInnerWords(jieba, words) : words;
  };
}

function dictionaryText(lines: readonly string[]): string {
  const entries = lines.flatMap((line, index) => {
    const entry = line.trim();
    if (!entry || entry.startsWith('#')) return [];
    const match = DICTIONARY_LINE.exec(entry);
    if (!match) {
      const found = JSON.stringify(entry.slice(0, 60));
      throw new UsageError(`jieba user dictionary, line ${index + 1}: expected "word [frequency] [tag]", not ${found}`);
    }
    return `${match[1]} ${match[2] ?? USER_WORD_FREQUENCY}\n`;
  });
  return entries.join('');
}

function load(userWords: string): Jieba {
  if (lastLoaded?.userWords === userWords) return lastLoaded.jieba;
  const library: { Jieba: typeof Jieba } = require('@node-rs/jieba');
  // The package's own `dict` module would read 6 MB of keyword weights as well.
  const jieba = library.Jieba.withDict(readFileSync(require.resolve('@node-rs/jieba/dict.txt')));
  if (userWords) jieba.loadDict(Buffer.from(userWords));
  lastLoaded = { userWords, jieba };
  return jieba;
}

function cutPrecise(jieba: Jieba, text: string, offset: number): JiebaToken[] {
  const cuts: JiebaToken[] = [];
  for (const word of jieba.cut(text, true)) {
    const last = cuts.at(-1);
    const start = last?.end ?? offset;
    if (last && INSIDE_FOREIGN_WORD.test(text.slice(start - offset - 1, start - offset + 1))) {
      last.word += word;
      last.end += word.length;
    } else cuts.push({ word, start, end: start + word.length });
  }
  return cuts;
}

/** Every dictionary word of a run of Han characters. The library gives no offsets, but keeps their order. */
function dictionaryWords(jieba: Jieba, run: string, offset: number): JiebaToken[] {
  const cuts: JiebaToken[] = [];
  let at = 0;
  let lastLength = 0;
  for (const word of jieba.cutAll(run)) {
    const found = run.indexOf(word, word.length > lastLength ? at : at + 1);
    if (found < 0) continue;
    at = found;
    lastLength = word.length;
    if (!/^.$/u.test(word)) cuts.push({ word, start: offset + at, end: offset + at + word.length });
  }
  return cuts;
}

/** As in the original jieba, and unlike the library, a character stands alone only where no word covers it. */
function cutFull(jieba: Jieba, text: string): JiebaToken[] {
  return [...text.matchAll(HAN_OR_OTHER)].flatMap(({ 0: run, index }) => {
    if (!HAN.test(run)) return cutPrecise(jieba, run, index);
    const cuts: JiebaToken[] = [];
    let covered = index;
    const coverUpTo = (end: number) => {
      for (const word of text.slice(covered, end)) {
        cuts.push({ word, start: covered, end: covered + word.length });
        covered += word.length;
      }
    };
    for (const cut of dictionaryWords(jieba, run, index)) {
      coverUpTo(cut.start);
      cuts.push(cut);
      covered = Math.max(covered, cut.end);
    }
    coverUpTo(index + run.length);
    return cuts;
  });
}

/** Search mode: each long word brings the dictionary words of two and three characters inside it. */
function withInnerWords(jieba: Jieba, cuts: JiebaToken[]): JiebaToken[] {
  return cuts.flatMap((cut) => {
    if (cut.word.length < 3 || !HAN.test(cut.word)) return cut;
    const longest = Math.min(3, cut.word.length - 1);
    const inner = dictionaryWords(jieba, cut.word, cut.start).filter(({ word }) => word.length <= longest);
    return [...inner, cut].sort((a, b) => a.start - b.start || a.end - b.end);
  });
}
