import { formOf, lowerCase, withoutAccents } from '../fold.ts';
import { baseLanguage } from '../languages/language-code.ts';
import { ALGORITHMS, stemmerOf } from '../stemmers.ts';
import { identityStem } from '../term-table.ts';

/** Each of these scripts has one stemmer, whatever the page's language. */
const BY_SCRIPT: readonly (readonly [string, RegExp])[] = [
  ['ru', /^\p{sc=Cyrillic}+$/u],
  ['el', /^\p{sc=Greek}+$/u],
  ['ar', /^[\p{sc=Arabic}\p{M}]+$/u],
  ['hy', /^\p{sc=Armenian}+$/u],
  ['ta', /^\p{sc=Tamil}+$/u],
];
const LATIN = /^[a-z\d]*[a-z]$|^[\p{sc=Latin}\p{M}]+$/u;
const MAX_STEMMED_LENGTH = 64;

/** The accented letters in the endings that each stemmer knows. */
const ENDING_ACCENTS: Readonly<Record<string, string>> = {
  ca: 'àáèéíïòóú',
  cs: 'áčéěíšůý',
  da: 'ø',
  es: 'áéíó',
  fi: 'äö',
  fr: 'âèéî',
  ga: 'áéíóú',
  hu: 'áéóöőúüű',
  it: 'àìò',
  pt: 'áâãçéêíóõ',
  ro: 'âăîşţ',
  sl: 'čš',
  sv: 'ö',
  tr: 'çğıöşü',
};
/** Here the accent can also make the stem longer, as in étudié and japonés. */
const FREQUENT_ENDING = /^[a-z]+(?:ée?s?|ès|ó|án)$/;
const ENDING_LENGTH = 7;
const MAX_RESTORED_ACCENTS = 3;

/** The stemmer for the words in Latin letters on a page in this language. */
export function latinStemmerOf(lang: string): string {
  const base = baseLanguage(lang);
  return ALGORITHMS.has(base) && !BY_SCRIPT.some(([code]) => code === base) ? base : 'en';
}

/** The stem of a word. With no `latinStemmer`, stemming is off. */
export function stemOf(spelling: string, latinStemmer: string | undefined): string {
  if (!latinStemmer || spelling.length > MAX_STEMMED_LENGTH) return identityStem(formOf(spelling));
  const word = lowerCase(spelling);
  if (LATIN.test(word)) return stemIn(latinStemmer, word);
  const bare = withoutAccents(word);
  const code = BY_SCRIPT.find(([, script]) => script.test(bare))?.[0];
  return code ? stemIn(code, bare) : identityStem(formOf(spelling));
}

function stemIn(code: string, word: string): string {
  // The Romanian stemmer knows only the older letters with a cedilla.
  const known = code === 'ro' ? word.replaceAll('ș', 'ş').replaceAll('ț', 'ţ') : word;
  return `${code}:${withoutAccents(stemmerOf(code)(known) || known)}`;
}

/** The stems that a query's word can have under any of these stemmers. With none, stemming is off. */
export function queryStemsOf(spelling: string, latinStemmers: readonly string[]): string[] {
  if (latinStemmers.length === 0) return [stemOf(spelling, undefined)];
  const stems = new Set(latinStemmers.map((code) => stemOf(spelling, code)));
  const word = lowerCase(spelling);
  if (word.length <= MAX_STEMMED_LENGTH && /^[a-z]+$/.test(word)) {
    for (const code of latinStemmers) for (const stem of stemsWithAccents(word, code)) stems.add(stem);
  }
  return [...stems];
}

/** A stemmer cuts -ité and not -ite, so a word typed without accents is tried with those that its ending could have. */
function stemsWithAccents(word: string, code: string): string[] {
  const accents = [...(ENDING_ACCENTS[code] ?? '')].map((letter) => [letter, withoutAccents(letter)] as const);
  if (accents.length === 0) return [];
  const plainLength = stemIn(code, word).length;
  const stems: string[] = [];
  const restore = (spelling: string, from: number, left: number) => {
    for (let at = from; at < word.length; at++) {
      for (const [accented, plain] of accents) {
        if (word[at] !== plain) continue;
        const variant = spelling.slice(0, at) + accented + spelling.slice(at + 1);
        const stem = stemIn(code, variant);
        if (stem.length < plainLength || FREQUENT_ENDING.test(variant)) stems.push(stem);
        if (left > 1) restore(variant, at + 1, left - 1);
      }
    }
  };
  restore(word, Math.max(1, word.length - ENDING_LENGTH), MAX_RESTORED_ACCENTS);
  return stems;
}
