// Unicode's word boundaries (UAX #29), with Lucene's choice of which segments are tokens.
import type { Token } from './component.ts';

const OTHER = 1;
const EXTEND = 2;
const LETTER = 3;
const HEBREW = 4;
const NUMERIC = 5;
const KATAKANA = 6;
const CONNECTOR = 7;
const MID_LETTER = 8;
const MID_NUMBER = 9;
const MID_EITHER = 10;
/** Thai and its like, of which a whole run is one token. */
const SOUTHEAST_ASIAN = 11;
/** Han and Hiragana, of which each character is a token. */
const SINGLE = 12;
const PICTURE = 13;

/** JavaScript has no Word_Break property, so these follow its definition in the standard. */
const RULES: readonly (readonly [RegExp, number])[] = [
  [/\u200b/, OTHER],
  [
    /(?![\p{Nd}\p{P}\p{Sc}])[\p{sc=Thai}\p{sc=Laoo}\p{sc=Mymr}\p{sc=Khmr}\p{sc=Tale}\p{sc=Talu}\p{sc=Lana}\p{sc=Tavt}\p{sc=Ahom}](?<![\u19e0-\u19ff\u17f0-\u17f9])/u,
    SOUTHEAST_ASIAN,
  ],
  [/[\p{M}\p{Cf}\uff9e\uff9f]/u, EXTEND],
  [/(?![々〻])[\p{sc=Han}\p{sc=Hiragana}]/u, SINGLE],
  [/[\p{sc=Katakana}〱-〵゛゜゠ーｰ]/u, KATAKANA],
  [/(?=\p{Lo})\p{sc=Hebrew}/u, HEBREW],
  [/(?!\p{Ideographic})[\p{Alphabetic}\u05f3]/u, LETTER],
  [/[\p{Nd}\u066b]/u, NUMERIC],
  [/[\p{Pc}\u202f]/u, CONNECTOR],
  [/[:\u00b7\u02d7\u0387\u05f4\u2027\ufe13\ufe55\uff1a]/, MID_LETTER],
  [/[,;\u037e\u0589\u060c\u060d\u066c\u07f8\u2044\ufe10\ufe14\ufe50\ufe54\uff0c\uff1b]/, MID_NUMBER],
  [/[.'\u2018\u2019\u2024\ufe52\uff07\uff0e]/, MID_EITHER],
  [/[\p{Extended_Pictographic}\p{Emoji}]/u, PICTURE],
];
const ONE_EMOJI = String.raw`[\p{Extended_Pictographic}\p{Emoji_Modifier}]\p{Emoji_Modifier}?(?:(?![\u200b\u200d\ufe0e])[\p{M}\p{Cf}])*`;
const EMOJI = new RegExp(String.raw`^(?:\p{RI}{2}|[#*]\ufe0f?\u20e3|${ONE_EMOJI}(?:\u200d${ONE_EMOJI})*\u200d*)`, 'u');

const kinds = new Uint8Array(0x110000);

function propertyAt(text: string, at: number): number {
  const codePoint = text.codePointAt(at);
  if (codePoint === undefined) return OTHER;
  kinds[codePoint] ||= RULES.find(([pattern]) => pattern.test(String.fromCodePoint(codePoint)))?.[1] ?? OTHER;
  return kinds[codePoint] as number;
}

function after(text: string, at: number): number {
  return at + ((text.codePointAt(at) as number) > 0xffff ? 2 : 1);
}

/** Where the character at `at` ends, with what extends it. */
function afterExtended(text: string, at: number, limit: number): number {
  let end = after(text, at);
  for (; end < limit; end = after(text, end)) {
    const kind = propertyAt(text, end);
    if (kind !== EXTEND && (kind !== SOUTHEAST_ASIAN || !/^\p{M}/u.test(text.charAt(end)))) break;
  }
  return end;
}

const isLetter = (kind: number) => kind === LETTER || kind === HEBREW;
const isWordPart = (kind: number) => kind >= LETTER && kind <= CONNECTOR;

function joins(before: number, next: number): boolean {
  if (!isWordPart(next)) return false;
  return before === CONNECTOR || next === CONNECTOR || (before === KATAKANA) === (next === KATAKANA);
}

function bridges(before: number, middle: number, next: number): boolean {
  if (isLetter(before) && isLetter(next)) return middle === MID_LETTER || middle === MID_EITHER;
  return before === NUMERIC && next === NUMERIC && (middle === MID_NUMBER || middle === MID_EITHER);
}

function wordEnd(text: string, start: number, limit: number): number {
  let before = propertyAt(text, start);
  let onlyConnectors = before === CONNECTOR;
  let end = afterExtended(text, start, limit);
  while (end < limit) {
    let next = propertyAt(text, end);
    let nextEnd = afterExtended(text, end, limit);
    if (!joins(before, next)) {
      const beyond = nextEnd < limit ? propertyAt(text, nextEnd) : OTHER;
      const quotesHebrew = before === HEBREW && beyond === HEBREW && text[end] === '"';
      if (!quotesHebrew && !bridges(before, next, beyond)) {
        if (before === HEBREW && text[end] === "'") end = nextEnd;
        break;
      }
      next = beyond;
      nextEnd = afterExtended(text, nextEnd, limit);
    }
    onlyConnectors &&= next === CONNECTOR;
    before = next;
    end = nextEnd;
  }
  return onlyConnectors ? start : end;
}

/** Where the token that starts at `start` ends, or `start` if none does. */
function tokenEnd(text: string, start: number, limit: number): number {
  const kind = propertyAt(text, start);
  if (isWordPart(kind)) return wordEnd(text, start, limit);
  if (kind === SINGLE) return afterExtended(text, start, limit);
  if (kind === PICTURE) return start + (EMOJI.exec(text.slice(start, limit))?.[0].length ?? 0);
  let end = start;
  while (end < limit && propertyAt(text, end) === SOUTHEAST_ASIAN) end = afterExtended(text, end, limit);
  return end;
}

/** Splits a text into words. A longer one than `maxLength` is cut. `revise` can move a token's end. */
export function breakWords(
  text: string,
  maxLength: number,
  revise?: (text: string, start: number, limit: number, end: number) => number,
): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < text.length; ) {
    const limit = Math.min(text.length, start + maxLength);
    const found = tokenEnd(text, start, limit);
    const end = revise?.(text, start, limit, found) ?? found;
    if (end > start) tokens.push({ text: text.slice(start, end), start, end, increment: 1 });
    start = end > start ? end : after(text, start);
  }
  return tokens;
}
