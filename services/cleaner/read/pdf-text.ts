// A PDF holds glyphs at places, and not words. This mends what that does to them.

import { frequencyRank } from '../../../shared/analysis/languages/common-words.ts';
import { tidyText } from './html/text-writer.ts';

/** TeX draws an accent as a sign of its own, before its letter. */
const COMBINING: Readonly<Record<string, string>> = {
  '`': '\u0300',
  '´': '\u0301',
  ˆ: '\u0302',
  '˜': '\u0303',
  '¯': '\u0304',
  '˘': '\u0306',
  '˙': '\u0307',
  '¨': '\u0308',
  '˚': '\u030a',
  '˝': '\u030b',
  ˇ: '\u030c',
  '¸': '\u0327',
};
/** A backtick also quotes, and ´ stands in for an apostrophe, so those count only before the letters that take them. */
const DRAWN_ACCENT = /(?:(?<=\p{L})`(?= ?[aeiouı])|`(?=a\s)|´(?= ?[aeiouyıczn])|[ˆ˜¯˘˙¨˚˝ˇ¸]) ?(\p{L})/giu;
const BROKEN_WORD = /(?<!\p{L})(\p{L}{1,40})[-‐]\n(\p{L}{1,40})/gu;
const WRAP_IN_UNSPACED = /(?<=[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}ー、，])\n(?=[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}ー])/gu;

/** The text of each page. */
export function mendPages(pages: string[]): string[] {
  const texts = pages.map((raw) =>
    tidyText(
      raw
        .replaceAll('\xad\n', '')
        .replace(DRAWN_ACCENT, (both, letter: string) => (letter.replace('ı', 'i') + COMBINING[both[0]]).normalize()),
      { keepLines: true },
    ).replace(WRAP_IN_UNSPACED, ''),
  );
  let words: Set<string> | undefined;
  const isInDocument = (word: string): boolean => {
    words ??= new Set(
      texts.flatMap(
        (text) =>
          text
            .replace(BROKEN_WORD, ' ')
            .toLowerCase()
            .match(/\p{L}+/gu) ?? [],
      ),
    );
    return words.has(word.toLowerCase());
  };
  const isWord = (word: string): boolean =>
    word.length > 3 && (isInDocument(word) || Number.isFinite(frequencyRank(word.toLowerCase(), 'en')));
  // Where both halves are words the hyphen stays, and a search finds them apart or joined.
  const join = (_: string, head: string, tail: string): string => {
    const startsName = /\p{Ll}$/u.test(head) && /^\p{Lu}/u.test(tail);
    return startsName || (isWord(head) && isWord(tail) && !isWord(head + tail)) ? `${head}-${tail}` : head + tail;
  };
  return texts.map((text) => text.replace(BROKEN_WORD, join));
}
