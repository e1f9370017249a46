// Tells the subject of a query from the function words in it and the question around it.
import { fold } from '../fold.ts';
import { frequencyRank } from './common-words.ts';
import { functionWordsOf } from './function-words.ts';
import { QUESTION_PHRASES } from './question-phrases.ts';

interface WordRole {
  common: boolean;
  framing: boolean;
}

/** For each phrase, the languages that have it, and whether it makes a question there. */
type Phrases = Map<string, Map<string, boolean>>;

const MAX_PHRASE_WORDS = 4;
/** Another language's function word that is this frequent in English, such as "man" or "come", is taken for English. */
const FREQUENT_IN_ENGLISH = 3000;

let phrases: Phrases | undefined;
/** Every start of a phrase. Most words begin none, and need no closer look. */
let phraseStarts: Set<string> | undefined;

/** For each of a query's folded words, whether it is a function word or frames a question, in an index with these languages. */
export function commonWordsIn(forms: readonly string[], languages: readonly string[]): boolean[] {
  const keys = forms.map(keyOf);
  const isPlain = (form: string, at: number) =>
    !startsPhrase(keys[at]) &&
    languages.every((language) => !functionWordsOf(language === 'und' ? 'en' : language).has(form));
  if (forms.every(isPlain)) return forms.map(() => false);
  const hasEnglish = languages.includes('en') || languages.includes('und');
  const isEnglish = (form: string) => frequencyRank(form, 'en') < FREQUENT_IN_ENGLISH;
  const english = hasEnglish ? rolesIn('en', forms, keys) : forms.map(() => ({ common: false, framing: false }));
  let best = english;
  for (const language of new Set([...languages, ...askingLanguages(keys)])) {
    if (language === 'en' && hasEnglish && best === english) continue;
    const roles = rolesIn(language, forms, keys);
    const marked = forms.filter((_, at) => roles[at].common);
    if (marked.length <= best.filter((role) => role.common).length) continue;
    const isIndexed = languages.includes(language);
    // A short word in Latin letters is a question word in some language or other.
    if (!isIndexed && !roles.some((role) => role.framing)) continue;
    if (!isIndexed && marked.length < 2 && /[a-z]/.test(marked[0])) continue;
    const isOwn = (form: string) => !isEnglish(form) && frequencyRank(form, language) < frequencyRank(form, 'en');
    if (language === 'en' || (isIndexed && !hasEnglish) || !marked.every(isEnglish) || forms.some(isOwn)) best = roles;
  }
  return best.map((role, at) => role.common || english[at].common);
}

function rolesIn(language: string, forms: readonly string[], keys: readonly string[]): WordRole[] {
  const functionWords = functionWordsOf(language);
  const isFunctionWord = forms.map((form) => functionWords.has(form));
  const phraseAt = (start: number, end: number) =>
    startsPhrase(keys[start]) ? allPhrases().get(keys.slice(start, end).join(''))?.get(language) : undefined;
  let isQuestion = false;

  /** Where the phrases and function words that follow one another from an edge of the query end. */
  const walk = (from: number, limit: number, step: number, asksOnly: boolean): number => {
    let at = from;
    while (at !== limit) {
      let length = Math.min(MAX_PHRASE_WORDS, Math.abs(limit - at));
      let asks: boolean | undefined;
      for (; length > 0; length--) {
        asks = step > 0 ? phraseAt(at, at + length) : phraseAt(at - length, at);
        if (asks || (asks === false && !asksOnly)) break;
      }
      if (length === 0 && !isFunctionWord[step > 0 ? at : at - 1]) break;
      isQuestion ||= asks === true;
      at += step * Math.max(length, 1);
    }
    return at;
  };
  const subject = (asksOnly: boolean) => {
    const start = walk(0, forms.length, 1, asksOnly);
    return { start, end: walk(forms.length, start, -1, asksOnly) };
  };

  let { start, end } = subject(false);
  // In "what is find", the word that could be part of the frame is the subject.
  if (start === end) ({ start, end } = subject(true));
  return isFunctionWord.map((common, at) => {
    const framing = isQuestion && start < end && (at < start || at >= end);
    return { common: common || framing, framing };
  });
}

/** The languages in which some words of the query make a question. */
function askingLanguages(keys: readonly string[]): string[] {
  const languages: string[] = [];
  for (let start = 0; start < keys.length; start++) {
    if (!startsPhrase(keys[start])) continue;
    for (let end = start + 1; end <= Math.min(keys.length, start + MAX_PHRASE_WORDS); end++) {
      const meanings = allPhrases().get(keys.slice(start, end).join('')) ?? [];
      for (const [language, asks] of meanings) if (asks) languages.push(language);
    }
  }
  return languages;
}

function startsPhrase(key: string): boolean {
  const startsOf = (phrase: string) =>
    Array.from({ length: phrase.length + 1 }, (_, length) => phrase.slice(0, length));
  phraseStarts ??= new Set([...allPhrases().keys()].flatMap(startsOf));
  return phraseStarts.has(key);
}

function allPhrases(): Phrases {
  if (phrases) return phrases;
  phrases = new Map();
  for (const [language, lists] of Object.entries(QUESTION_PHRASES)) {
    const [asking, others] = fold(lists).split('|');
    for (const list of [others, asking]) {
      for (const key of list.split(',').map(keyOf)) {
        phrases.set(key, (phrases.get(key) ?? new Map<string, boolean>()).set(language, list === asking));
      }
    }
  }
  return phrases;
}

/** Phrases are compared without spaces, so it does not matter where a segmenter cuts them. */
function keyOf(form: string): string {
  return form.replace(/[\s'-]/g, '');
}
