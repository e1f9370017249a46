import { isAscii, isUtf8 } from 'node:buffer';
import { decodeAs } from '../charset/decode.ts';
import { detectCharset } from '../charset/detect.ts';

/** Letter statistics need this many bytes outside ASCII in each half of a sample. */
const MIN_EVIDENCE_BYTES = 40;
const MAX_SAMPLE_LINES = 2000;

/** The letters outside ASCII that go together in real text, for the code pages that are easily confused. */
const CENTRAL_ALPHABETS = ['áäčďéěíľňóôřšťúůýž', 'ąćęłńóśźż', 'čćđšž', 'áéíóöőúüű', 'ăâîşţ'];
const ALPHABETS = new Map([
  ['windows-1252', ['àáâãäåæçèéêëìíîïñòóôõöøœùúûüß', 'áæðéíóöúýþ']],
  ['windows-1250', CENTRAL_ALPHABETS],
  ['iso-8859-2', CENTRAL_ALPHABETS],
  ['windows-1254', ['âçğıİîöşûü']],
]);
/** Foreign names and rare signs. */
const MAX_STRAY_SHARE = 0.02;
/** Some are words of their own, such as the Italian "è". */
const MIN_IN_WORD_SHARE = 0.3;
/** Signs where real text has them. Inside a word, most are letters of another encoding. */
const PUNCTUATION = /[’–—…\xa0]|(?<![^\s -@[-`])[“‘„«¡¿£€§°©•×·±]|[“”»€°®™²³](?![^\s -@[-`])/g;

/** The lines of some bytes, as `splitLines` would part their text. */
export function splitByteLines(bytes: Buffer): Buffer[] {
  return splitLines(bytes.toString('latin1')).map((line) => Buffer.from(line, 'latin1'));
}

/** CR CR LF is what a program on Windows writes when it translates CRLF once more. */
export function splitLines(text: string): string[] {
  return text.split(text.includes('\r') ? /\r{0,2}\n|\r/ : '\n');
}

/** The encoding of a sample that is not valid UTF-8, where the sample leaves no real doubt. */
export function certainCharset(sample: Buffer): string | undefined {
  const lines = splitByteLines(sample)
    .filter((line) => !isAscii(line))
    .slice(0, MAX_SAMPLE_LINES);
  // Legacy text is valid UTF-8 only by chance, so this is UTF-8 with some bad lines.
  if (lines.filter((line) => isUtf8(line)).length > lines.length / 5) return undefined;
  const text = Buffer.from(lines.map((line) => line.toString('latin1')).join('\n'), 'latin1');
  const latin = [...ALPHABETS].filter(([charset, alphabets]) => readsAsLatin(decodeAs(text, charset), alphabets));
  if (new Set(latin.map(([charset]) => decodeAs(text, charset))).size === 1) return latin[0][0];
  const charset = detectCharset(text);
  if (charset.startsWith('utf-') || (ALPHABETS.has(charset) && !latin.some(([name]) => name === charset))) {
    return undefined;
  }
  const agrees = (half: Buffer): boolean => decodeAs(half, detectCharset(half)) === decodeAs(half, charset);
  return halvesOf(text)?.every(agrees) ? charset : undefined;
}

/** Whether all that is outside ASCII is punctuation, or letters of one alphabet that stand in Latin words. */
function readsAsLatin(text: string, alphabets: string[]): boolean {
  const rest = text.replace(PUNCTUATION, ' ');
  const letters = rest.match(/[^\0-\x7f]/g) ?? [];
  const inWords = rest.match(/(?<=[a-zA-Z])[^\P{Ll}a-z]|[^\P{L}a-zA-Z](?=[a-zA-Z])|(?<=[A-Z])[^\P{Lu}A-Z]/gu) ?? [];
  const capitalsInWords = rest.match(/[a-z][^\P{Lu}A-Z]/gu) ?? [];
  const strays = (alphabet: string): number =>
    letters.filter((letter) => !alphabet.includes(letter) && !alphabet.includes(letter.toLowerCase())).length;
  return (
    inWords.length >= letters.length * MIN_IN_WORD_SHARE &&
    capitalsInWords.length + Math.min(...alphabets.map(strays)) <= letters.length * MAX_STRAY_SHARE
  );
}

/** Two parts with about as many bytes outside ASCII, cut between characters. Undefined with too few such bytes. */
function halvesOf(text: Buffer): Buffer[] | undefined {
  const evidence = text.reduce((count, byte) => count + (byte >> 7), 0);
  if (evidence < 2 * MIN_EVIDENCE_BYTES) return undefined;
  let cut = 0;
  // No legacy encoding has a byte below `0` inside a character.
  for (let seen = 0; cut < text.length && (seen < evidence / 2 || text[cut] >= 0x30); cut++) seen += text[cut] >> 7;
  return [text.subarray(0, cut), text.subarray(cut)];
}
