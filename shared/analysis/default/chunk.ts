// A chunk is a run of letters and digits with the dots, hyphens, underscores and apostrophes inside it.

import { formOf, MAX_FORM_LENGTH } from '../fold.ts';
import { kindAt, UNDERSCORE } from './characters.ts';

export interface ChunkToken {
  /** A `word` has a position of its own. A `name` joins words, and a `part` lies inside one. */
  role: 'word' | 'name' | 'part';
  text: string;
  position: number;
  start: number;
  end: number;
}

const SIMPLE = /^(?![a-zA-Z]{4,}\d{1,2}$)(?:[A-Z]?[a-z\d]+|[A-Z\d]+)$/;
/** Persian parts the halves of a word with a zero-width non-joiner, where others type a space or nothing. */
const HALF_SPACE = /(?<=\p{sc=Arabic})\u200c(?=\p{sc=Arabic})/gu;
/** The letters that Hebrew joins to a word for "and", "that", "in", "to", "from", "as" and "the". */
const HEBREW_PREFIX = /^(?:ו?(?:כ?ש)?(?:[בכל]|מ?ה?))$/;
/** A decimal or version number is one word. Otherwise dots, hyphens and underscores part words. */
const WORD = /(?:[vV]?\p{Nd}+(?:[.．]\p{Nd}+)+)[^-._‐‑．－＿]*|[^-._‐‑．－＿]+/gu;
const DOT = /[.．]/;
const SEPARATORS = /(?<!\p{Nd})[-._‐‑．－＿'’ʼ＇]|[-._‐‑．－＿'’ʼ＇](?!\p{Nd})/gu;
/** French, Italian and Catalan words that lose their vowel before another. A query has no language, so all apply. */
const ELISION =
  /^(?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu|(?:a|da|de|ne|su|que)ll|un|quest)['’ʼ＇](?=\p{L}{2}|[aàyeèé])/iu;
const POSSESSIVE = /(?<=.)['’ʼ＇]s$/iu;
const HUMP = /(?<=\p{Ll}\p{M}*)(?=\p{Lu})|(?<=[\p{Lu}\p{Nd}])(?=\p{Lu}\p{Ll})(?!\p{Lu}s(?!\p{Ll}))/u;
/** The other things inside a word that it should be found by. */
const INNER = [
  /(?<=^|['’ʼ＇])[\p{sc=Latn}\p{M}\d]{3,}(?=['’ʼ＇](?!t$))|(?<=['’ʼ＇])[\p{sc=Latn}\p{M}\d]{3,}$/giu, // O'Brien, İzmir'de
  /^.{2,}(?=[+＋]{2}$)/gu, // count++
  /^\p{L}{3,}(?=[¹²³⁰⁴-⁹]+$)/gu, // a footnote's number
  /^\p{L}{4,}(?=\d{1,2}$)/gu, // python3
  /(?<=^[vV])\d+(?:\.\d+)+$/g, // v20.1
  /(?<=^[vV]?)\d+\.\d+(?=\.\d+$)/g, // 3.11 in 3.11.2
];
/** Humps that are shorter than this on average are those of a random key, not of a name. */
const MIN_MEAN_HUMP = 2.5;
/** A name with more humps is found by each, and not by their runs. */
const MAX_HUMPS_FOR_RUNS = 6;

/** The tokens of a chunk, in order of position. The last one is at the last position. */
export function splitChunk(chunk: string): ChunkToken[] {
  if (SIMPLE.test(chunk)) return [tokenOf('word', chunk, 0, 0)];
  const words: ChunkToken[] = [];
  for (const match of chunk.replace(HALF_SPACE, '-').matchAll(WORD)) {
    const elided = ELISION.exec(match[0])?.[0].length ?? 0;
    const text = match[0].slice(elided).replace(POSSESSIVE, '');
    const word = tokenOf('word', text, match.index + elided, words.length);
    if (isVisible(text)) words.push(word);
  }
  const tokens = namesOf(chunk, words);
  for (const word of words) tokens.push(word, ...partsOf(word));
  // The 3.12 of python3.12.
  const version = /(?<=^\p{L}{2,})\d+(?:\.\d+)+$/u.exec(chunk);
  if (version) tokens.push(tokenOf('part', version[0], version.index, words.length - 1));
  return tokens.sort((a, b) => a.position - b.position || a.start - b.start);
}

function tokenOf(role: ChunkToken['role'], text: string, start: number, position: number): ChunkToken {
  return { role, text, position, start, end: start + text.length };
}

/** A name is stemmed without its separators, so that e-mail matches email. */
export function withoutSeparators(text: string): string {
  // With underscores at its edge, a name is not a form of the word between them: __init__ and init differ.
  return SIMPLE.test(text) || /^[_＿]|[_＿]$/.test(text) ? text : text.replace(SEPARATORS, '');
}

/** A query's word without the v of a version or a Hebrew article, if it has either. */
export function withoutPrefix(text: string): string | undefined {
  return /^(?:[vV](?=\d+(?:\.\d+)+$)|ו?ה(?=\p{sc=Hebrew}{3}))(.*)/u.exec(text)?.[1];
}

function isVisible(text: string): boolean {
  return /[a-z\d]/i.test(text.charAt(0)) || formOf(text) !== '';
}

/** The whole chunk, and each stretch between its dots, unless that is a single word. */
function namesOf(chunk: string, words: readonly ChunkToken[]): ChunkToken[] {
  const names: ChunkToken[] = [];
  const add = (first: ChunkToken, last: ChunkToken) => {
    let { start } = first;
    let { end } = last;
    while (start > 0 && kindAt(chunk, start - 1) === UNDERSCORE) start--;
    while (kindAt(chunk, end) === UNDERSCORE) end++;
    const isWord = start === first.start && end === first.end;
    if (isWord || end - start > MAX_FORM_LENGTH) return;
    names.push(tokenOf('name', chunk.slice(start, end), start, first.position));
  };
  const [head, tail] = [words[0], words.at(-1)];
  if (!head || !tail) return names;
  add(head, tail);
  let first = head;
  for (const word of words) {
    const next = words[word.position + 1];
    if (next && !DOT.test(chunk.slice(word.end, next.start))) continue;
    if (first !== head || next) add(first, word);
    first = next ?? first;
  }
  return names;
}

/** Parts share their word's position, so that a phrase matches JavaScript and javascript alike. */
function partsOf(word: ChunkToken): ChunkToken[] {
  const { text } = word;
  if (text.length > MAX_FORM_LENGTH || SIMPLE.test(text)) return [];
  const parts: ChunkToken[] = [];
  const humps = text.split(HUMP);
  if (humps.length > 1 && text.length / humps.length >= MIN_MEAN_HUMP) {
    let start = word.start;
    for (const [at, hump] of humps.entries()) {
      const longest = humps.length > MAX_HUMPS_FOR_RUNS ? at + 1 : humps.length - (at === 0 ? 1 : 0);
      for (let end = at + 1; end <= longest; end++) {
        const run = humps.slice(at, end).join('');
        if (run.length > 1) parts.push(tokenOf('part', run, start, word.position));
      }
      start += hump.length;
    }
  }
  for (let length = 1; length <= Math.min(4, text.length - 3) && HEBREW_PREFIX.test(text.slice(0, length)); length++) {
    parts.push(tokenOf('part', text.slice(length), word.start + length, word.position));
  }
  if (/[\W\d]/.test(text)) {
    for (const match of INNER.flatMap((pattern) => [...text.matchAll(pattern)])) {
      parts.push(tokenOf('part', match[0], word.start + match.index, word.position));
    }
  }
  return parts.filter(({ text }, index) => isVisible(text) && parts.findIndex((part) => part.text === text) === index);
}
