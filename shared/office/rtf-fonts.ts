import { decodeAs } from '../charset/decode.ts';
import { detectCharset } from '../charset/detect.ts';
import { charsetOfCodePage } from './code-pages.ts';
import { type Group, groupsIn, isControl, valueIn } from './rtf-groups.ts';

const NOT_ASCII = /[^\0-\x7f]/;
const WESTERN = 'windows-1252';
/** By the value of `\fcharset`. */
// biome-ignore format: a table
const CODE_PAGES = new Map([
  [0, 1252], [77, 10000], [89, 10007], [128, 932], [129, 949], [134, 936], [136, 950], [161, 1253], [162, 1254],
  [163, 1258], [177, 1255], [178, 1256], [186, 1257], [204, 1251], [222, 874], [238, 1250],
]);

function charsetsOfFonts(table: Group): Map<number | undefined, string | undefined> {
  const charsets = new Map<number | undefined, string | undefined>();
  let font: number | undefined;
  // A font may or may not have a group of its own.
  for (const { word, value } of table.flat().filter(isControl)) {
    if (word === 'f') font = value;
    else if (word === 'fcharset') charsets.set(font, charsetOfCodePage(CODE_PAGES.get(value ?? 0)));
    else if (word === 'cpg') charsets.set(font, charsetOfCodePage(value));
  }
  return charsets;
}

function textNotInAscii(group: Group): string[] {
  return group.flatMap((node) => {
    if (typeof node === 'string') return NOT_ASCII.test(node) ? node : [];
    return Array.isArray(node) ? textNotInAscii(node) : [];
  });
}

/** Makes the function that decodes text: by its font's code page, else by the file's, else by a guess from the bytes. */
export function decoderOf(root: Group): (bytes: string, font: number | undefined) => string {
  const fonts = charsetsOfFonts(groupsIn(root, 'fonttbl')[0] ?? []);
  const isMac = root.some((node) => isControl(node) && node.word === 'mac');
  const ofFile =
    charsetOfCodePage(valueIn(root, 'ansicpg') ?? (isMac ? 10000 : undefined)) ??
    detectCharset(Buffer.from(textNotInAscii(root).join(' '), 'latin1'));
  // Simple programs name their code page once, and call every font Western.
  const trustsWestern = [...fonts.values()].includes(ofFile);
  return (bytes, font) => {
    if (!NOT_ASCII.test(bytes)) return bytes;
    const ofFont = fonts.get(font);
    return decodeAs(Buffer.from(bytes, 'latin1'), ofFont && (ofFont !== WESTERN || trustsWestern) ? ofFont : ofFile);
  };
}
