import { charsetOfLabel } from '../charset/decode.ts';

const CHARSETS = new Map([
  [866, 'ibm866'],
  [932, 'shift_jis'],
  [936, 'gbk'],
  [949, 'euc-kr'],
  [950, 'big5'],
  [1200, 'utf-16le'],
  [10000, 'macintosh'],
  [10007, 'x-mac-cyrillic'],
  [20866, 'koi8-r'],
  [54936, 'gb18030'],
  [65001, 'utf-8'],
]);

/** The encoding that Windows knows by a number. */
export function charsetOfCodePage(codePage: number | undefined): string | undefined {
  return CHARSETS.get(codePage ?? 0) ?? charsetOfLabel(`windows-${codePage}`);
}
