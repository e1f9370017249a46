// A label is a title, a heading or a defined name, taken whole. It is stored as one term, so that one look-up finds the
// pages that a query names. The term's form is the label as written, and its stem stands for its words in any form.
import type { Analyzer } from '../analysis/types.ts';
import { hashStem, RESERVED_MARK } from './terms-writer.ts';

/**
 * A label's postings hold its kind where those of a word hold the field. The position is 0 for a label of the whole
 * page, and else 1 more than the index of the section.
 */
export const LABEL_KINDS = ['title', 'titlePart', 'heading', 'name', 'shortName'] as const;
export type LabelKind = (typeof LABEL_KINDS)[number];

/** Nobody types a longer one whole. */
export const MAX_LABEL_CHARS = 120;
export const LABEL_SEPARATOR = '.';
/** Underscores at a name's edge, and the signs of C++ and C#, tell names apart. */
const SEPARATORS = /(?:[^\p{L}\p{N}\p{M}_+#]|(?<=[\p{L}\p{N}])[_+#]+(?=[\p{L}\p{N}])|(?<![\p{L}+])[+#])+/gu;

/** Case, accents and punctuation make no difference: `Vec::push` and `vec push` have one form. */
export function labelForm(analyzer: Analyzer, text: string): string {
  return RESERVED_MARK + analyzer.fold(text).replace(SEPARATORS, ' ').trim().replaceAll(' ', LABEL_SEPARATOR);
}

export interface LabelWord {
  start: number;
  hash: number;
  isFunctionWord: boolean;
}

export function labelWords(analyzer: Analyzer, text: string, lang: string): LabelWord[] {
  const words: LabelWord[] = [];
  analyzer.scan(text, lang, 'title', ({ form, stem }, _position, start, end, primary) => {
    if (!primary) return;
    // The `to` of `to_char` is a part of a name.
    const isInName = /[_.:]/.test(text.charAt(start - 1)) || text[end] === '_';
    words.push({ start, hash: hashStem(stem), isFunctionWord: !isInName && analyzer.isFunctionWord(form, lang) });
  });
  return words;
}

/** A hash of the words' stems in any order. Function words are left out, unless there are no others. */
export function labelStem(words: readonly LabelWord[]): string {
  const keepsAll = words.every((word) => word.isFunctionWord);
  let sum = 0;
  for (const { hash, isFunctionWord } of words) if (keepsAll || !isFunctionWord) sum = (sum + hash) >>> 0;
  // Letters take the fewest bits in a block of terms.
  let stem = '';
  for (; sum > 0; sum = Math.floor(sum / 26)) stem += String.fromCharCode(97 + (sum % 26));
  return stem;
}
