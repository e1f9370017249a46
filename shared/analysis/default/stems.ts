import { formOf, lowerCase, withoutAccents } from '../fold.ts';
import { functionWordsOf } from '../languages/function-words.ts';
import { baseLanguage } from '../languages/language-code.ts';
import { hasStemmer, stemmerOf } from '../stemmers.ts';
import { identityStem } from '../term-table.ts';
import type { CompoundPart } from '../types.ts';

/** The stemmers for each script but Latin. The first serves the pages that are in none of these languages. */
const BY_SCRIPT: readonly (readonly [string[], RegExp])[] = [
  [['ru', 'uk', 'bg'], /^[\p{sc=Cyrillic}']+$/u],
  [['el'], /^\p{sc=Greek}+$/u],
  [['ar'], /^[\p{sc=Arabic}\p{M}]+$/u],
  [['hy'], /^\p{sc=Armenian}+$/u],
  [['ta'], /^\p{sc=Tamil}+$/u],
  [['hi', 'ne'], /^\p{sc=Devanagari}+$/u],
];
const NOT_LATIN = new Set(BY_SCRIPT.flatMap(([codes]) => codes));
/** Letters that these languages spell out where the keyboard lacks them. */
const SPELLED_OUT: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  de: { ä: 'ae', ö: 'oe', ü: 'ue' },
  sv: { ä: 'ae', ö: 'oe', å: 'aa' },
  da: { ø: 'oe', å: 'aa' },
  no: { ø: 'oe', å: 'aa' },
};
const WITH_COMPOUNDS = ['de', 'nl', 'sv', 'da', 'no', 'fi'];
/** Four letters or more, and no suffix that happens to be a word. */
const MAY_BE_PART = /^(?!(?:ende|lich|isch|heit|keit|ring|ning|ling|erne|ende[nmrs])$)[a-z]{4,30}$/;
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
  pl: 'ąćęłńóś',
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

/** The stemmer of a page's language. Words in another script than that language's get their script's. */
export function stemmerOfPage(lang: string): string {
  const base = baseLanguage(lang);
  const isOwn = hasStemmer(base) && !BY_SCRIPT.some(([[usual]]) => usual === base);
  return isOwn ? base : 'en';
}

/** The stem of a word. With no `pageStemmer`, stemming is off. */
export function stemOf(spelling: string, pageStemmer: string | undefined): string {
  if (!pageStemmer || spelling.length > MAX_STEMMED_LENGTH) return identityStem(formOf(spelling));
  const word = lowerCase(spelling);
  if (LATIN.test(word)) return stemIn(NOT_LATIN.has(pageStemmer) ? 'en' : pageStemmer, word);
  const bare = withoutAccents(word);
  const codes = BY_SCRIPT.find(([, script]) => script.test(bare))?.[0];
  return codes ? stemIn(codes.includes(pageStemmer) ? pageStemmer : codes[0], bare) : identityStem(formOf(spelling));
}

export function compoundPartOf(form: string, stemmers: readonly string[]): CompoundPart | undefined {
  const own = stemmers.filter((code) => WITH_COMPOUNDS.includes(code));
  const isPart = own.length > 0 && MAY_BE_PART.test(form) && !stemmers.some((code) => functionWordsOf(code).has(form));
  return isPart ? { form, stemmers: own.map((code) => `${code}:`) } : undefined;
}

function stemIn(code: string, word: string): string {
  // The Romanian stemmer knows only the older letters with a cedilla.
  const known = code === 'ro' ? word.replaceAll('ș', 'ş').replaceAll('ț', 'ţ') : word;
  return `${code}:${withoutAccents(stemmerOf(code)(known) || known)}`;
}

/** The stems that a query's word can have under any of these stemmers. With none, stemming is off. */
export function queryStemsOf(spelling: string, stemmers: readonly string[]): string[] {
  if (stemmers.length === 0) return [stemOf(spelling, undefined)];
  const stems = new Set(stemmers.map((code) => stemOf(spelling, code)));
  const word = lowerCase(spelling);
  if (word.length <= MAX_STEMMED_LENGTH && /^[a-z]+$/.test(word)) {
    for (const code of stemmers) for (const stem of stemsWithAccents(word, code)) stems.add(stem);
  }
  for (const code of word.length <= MAX_STEMMED_LENGTH ? stemmers : []) {
    const letters = Object.entries(SPELLED_OUT[code] ?? {});
    const spelledOut = letters.reduce((text, [letter, pair]) => text.replaceAll(letter, pair), word);
    // The ue of Quelle and Feuer is no umlaut.
    const restored = letters.reduce(
      (text, [letter, pair]) => text.replace(new RegExp(`(?<![aeq])${pair}`, 'g'), letter),
      word,
    );
    for (const other of [spelledOut, restored]) if (other !== word) stems.add(stemIn(code, other));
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
