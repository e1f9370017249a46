// What each character is to the scanner. The order matters: up to MARK, a character continues a word.
const UNKNOWN = 0;
export const LETTER = 1;
export const UNDERSCORE = 2;
/** A combining mark or an invisible character, which belongs to what stands before it. */
export const MARK = 3;
/** A dot, hyphen or apostrophe: inside a name when a letter follows. */
export const JOINER = 4;
export const PLUS = 5;
export const SHARP = 6;
/** Of a script that is indexed by character, since it puts no spaces between words or their endings. */
export const UNSPACED = 7;
/** A word by itself, such as an emoji or ㎏. */
export const SYMBOL = 8;
const SEPARATOR = 9;

const RULES: readonly (readonly [RegExp, number])[] = [
  [/[\u200bﷺﷻ]/, SEPARATOR],
  // With the half-width voicing marks, and the vowels and finals of decomposed Hangul.
  [/[\p{M}\p{Cf}\p{Emoji_Modifier}\uff9e\uff9f\u1160-\u11ff]/u, MARK],
  [/[_＿]/, UNDERSCORE],
  [/[-.'’ʼ‐‑．－＇]/, JOINER],
  [/[+＋]/, PLUS],
  [/[#♯＃]/, SHARP],
  [/\p{Nd}/u, LETTER],
  [/[\p{sc=Han}ーｰ〆]|(?=\p{L})[\p{sc=Hira}\p{sc=Kana}\p{sc=Bopo}\p{sc=Hang}\p{sc=Yi}]/u, UNSPACED],
  [/(?=\p{L})[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u, UNSPACED],
  [/[\p{L}\p{N}Ⓐ-ⓩ]/u, LETTER],
  [/[\p{Emoji_Presentation}\u3200-\u33ff]/u, SYMBOL],
];

/** Filled in as characters are met. Surrogates stay unknown, so that they take the slow path. */
export const kinds = new Uint8Array(0x110000);
kinds[0] = SEPARATOR;

function lookUpKind(codePoint: number): number {
  if (codePoint >= 0xd800 && codePoint <= 0xdfff) return SEPARATOR;
  const character = String.fromCodePoint(codePoint);
  const kind = RULES.find(([pattern]) => pattern.test(character))?.[1] ?? SEPARATOR;
  kinds[codePoint] = kind;
  return kind;
}

/** The kind of the character at `at`. Both halves of a surrogate pair have the pair's kind. */
export function kindAt(text: string, at: number): number {
  if (at >= text.length) return SEPARATOR;
  const kind = kinds[text.charCodeAt(at)] as number;
  return kind === UNKNOWN ? uncommonKindAt(text, at) : kind;
}

function uncommonKindAt(text: string, at: number): number {
  const endsPair = at > 0 && (text.codePointAt(at - 1) as number) > 0xffff;
  const codePoint = text.codePointAt(endsPair ? at - 1 : at) as number;
  return kinds[codePoint] || lookUpKind(codePoint);
}

/** Where the character at `at` ends, with its marks. */
export function characterEnd(text: string, at: number): number {
  let end = at + ((text.codePointAt(at) as number) > 0xffff ? 2 : 1);
  while (kindAt(text, end) === MARK) end++;
  return end;
}
