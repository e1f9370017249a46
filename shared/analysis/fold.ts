/** In UTF-16 code units. A longer word is indexed, and looked up, by its start. */
export const MAX_FORM_LENGTH = 128;

const ASCII = /^[ -~]*$/;
/** With the Arabic tatweel, which only stretches a word. */
const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}\p{Emoji_Modifier}\u0640]/gu;
/** Accents, the optional vowel points of Hebrew and Arabic, and the Indic nukta. The letters й, ў and ї keep their marks. */
const ACCENTS =
  /(?!(?<=[иу])\u0306|(?<=і)\u0308)(?=\p{M})(?:[\u02ff-\u06ee\u1dbf-\u2100]|\u093c|\u09bc|\u0a3c|\u0abc|\u0b3c)/gu;
const NATIVE_DIGIT = /(?![0-9])\p{Nd}/gu;
/** Letters that Unicode does not decompose. */
const PLAIN: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  ŧ: 't',
  þ: 'th',
  ς: 'σ',
  ى: 'ي',
  ی: 'ي',
  ک: 'ك',
  ة: 'ه',
  ە: 'ه',
  ہ: 'ه',
  ٱ: 'ا',
  '\u0901': '\u0902',
  '׳': "'",
  '’': "'",
  ʼ: "'",
  '‐': '-',
  '♯': '#',
};
const NOT_PLAIN = new RegExp(Object.keys(PLAIN).join('|'), 'g');

/** The word as stemmers take it: normalised and in lower case, with its accents. */
export function lowerCase(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase();
  return text.replace(INVISIBLE, '').normalize('NFKC').replaceAll('İ', 'i').toLowerCase();
}

export function withoutAccents(lowerCaseText: string): string {
  if (ASCII.test(lowerCaseText)) return lowerCaseText;
  const bare = lowerCaseText.normalize('NFD').replace(ACCENTS, '').normalize('NFC');
  return bare.replace(NOT_PLAIN, (letter) => PLAIN[letter] ?? letter).replace(NATIVE_DIGIT, valueOfDigit);
}

/** Unicode lays each script's digits out in order, from 0. */
function valueOfDigit(digit: string): string {
  const code = digit.codePointAt(0) as number;
  let first = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
}

export function fold(text: string): string {
  return withoutAccents(lowerCase(text));
}

/** Cuts a form to the limit, between code points. */
export function truncate(form: string, limit = MAX_FORM_LENGTH): string {
  if (form.length <= limit) return form;
  return form.slice(0, (form.codePointAt(limit - 1) as number) > 0xffff ? limit - 1 : limit);
}

/** The form of a word. It is empty if nothing of the word can be seen. */
export function formOf(word: string): string {
  if (ASCII.test(word)) return truncate(word).toLowerCase();
  // Normalising is quadratic in a run of marks, so what cannot count is cut off first.
  return truncate(fold(truncate(word, 4 * MAX_FORM_LENGTH)).replaceAll(' ', ''));
}
