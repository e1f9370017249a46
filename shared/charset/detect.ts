import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { asBuffer } from '../runtime/bytes.ts';
import { charsetOfBom, charsetOfLabel, decodeAs } from './decode.ts';
import { detectUtf16 } from './utf16.ts';

const require = createRequire(import.meta.url);

const SAMPLE_BYTES = 8192;
/** How much ASCII is kept on each side of other bytes: enough for the words around them, and little markup. */
const CONTEXT_BYTES = 40;
const SHORT_TEXT_BYTES = 40;
/** chardet gives this to any few bytes that are valid in a Chinese, Japanese or Korean encoding. */
const SHORT_TEXT_CONFIDENCE = 10;
/** Small letters with a vowel among them, maybe after a capital. */
const RUSSIAN_WORD = /(?<![А-я])(?=[А-я]{0,4}[аеиоуыэюяАЕИОУЭЯ])[А-я][а-я]{2,}/g;
const FALLBACK = 'windows-1252';

/** Common on the web first: of two that fit equally, the earlier wins. */
const CANDIDATES = [
  FALLBACK,
  'windows-1251',
  'gb18030',
  'shift_jis',
  'euc-kr',
  'euc-jp',
  'big5',
  'windows-1250',
  'iso-8859-2',
  'koi8-r',
  'windows-1256',
  'windows-1254',
  'windows-1253',
  'windows-1255',
  'windows-874',
  'windows-1257',
  'ibm866',
];

/** What wrong decoding leaves behind, and real text hardly has. */
const GARBLE = new RegExp(
  [
    '[\\ufffd\\x80-\\x9f\\p{Co}\\u2500-\\u259f\\uff61-\\uff9f]',
    '\\p{Ll}(?=[^\\P{Lu}A-Z])',
    '[a-zA-Z](?=[\\u0370-\\u0e7f])|[\\u0370-\\u0e7f](?=[a-zA-Z])',
    '(?<=[a-z])[\\u3400-\\u9fff\\uac00-\\ud7af](?=[a-z])',
    '[\\xc0-\\u024f](?=[\\xc0-\\u024f]{3})',
    '(?<=\\p{L})[\\xa1-\\xac\\xaf-\\xb3\\xb5\\xb6\\xb8-\\xbf\\xd7\\xf7\\u02c6-\\u02dd\\u2020\\u2021\\u2030\\u2039\\u203a](?=\\p{L})',
  ].join('|'),
  'gu',
);

/**
 * The likeliest encoding of bytes that declare none, as a name for `decodeAs`. They may be the start of a longer
 * text, cut anywhere. Plain ASCII counts as UTF-8.
 */
export function detectCharset(bytes: Uint8Array): string {
  const marked = charsetOfBom(bytes) ?? detectUtf16(bytes);
  if (marked) return marked;
  if (isUtf8(bytes)) return asBuffer(bytes).includes('\x1b$B') ? 'iso-2022-jp' : 'utf-8';
  const sample = sampleOf(bytes);
  return isMostlyUtf8(sample, bytes) ? 'utf-8' : likeliestLegacyCharset(sample);
}

/** The likeliest encoding of bytes that are known not to be Unicode. */
export function detectLegacyCharset(bytes: Uint8Array): string {
  return likeliestLegacyCharset(sampleOf(bytes));
}

/** The stretches around bytes that are not ASCII. */
function sampleOf(bytes: Uint8Array): Buffer {
  const sample = Buffer.alloc(SAMPLE_BYTES);
  let length = 0;
  let copiedTo = 0;
  for (let at = 0; at < bytes.length && length < SAMPLE_BYTES; at++) {
    if (bytes[at] < 0x80) continue;
    const end = Math.min(at + CONTEXT_BYTES, bytes.length);
    length += asBuffer(bytes).copy(sample, length, Math.max(copiedTo, at - CONTEXT_BYTES), end);
    copiedTo = end;
  }
  return sample.subarray(0, length);
}

/** A cut character or a stray byte does not make a text legacy: legacy text forms valid sequences only by chance. */
function isMostlyUtf8(sample: Buffer, bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(sample, { stream: true });
  const broken = text.match(/\ufffd/g)?.length ?? 0;
  const whole = (text.match(/[^\0-\x7f]/g)?.length ?? 0) - broken;
  const endsInLoneByte = whole === 0 && bytes[bytes.length - 1] >= 0xc0;
  return whole >= broken * 4 && !endsInLoneByte;
}

/** chardet knows each language's letter statistics, but guesses wildly on little text; garble tells on any length. */
function likeliestLegacyCharset(sample: Buffer): string {
  const chardet = require('chardet') as typeof import('chardet');
  const confidences = new Map<string, number>();
  for (const { name, confidence } of chardet.analyse(sample).reverse()) {
    const charset = charsetOfLabel(name);
    if (charset && !charset.startsWith('utf-') && charset !== 'replacement') confidences.set(charset, confidence);
  }
  const highBytes = sample.reduce((count, byte) => count + (byte >> 7), 0);
  let best = { charset: FALLBACK, score: Number.NEGATIVE_INFINITY };
  for (const charset of new Set([...CANDIDATES, ...confidences.keys()])) {
    const text = decodeAs(sample, charset);
    const garble = text.match(GARBLE)?.length ?? 0;
    const isRussian =
      charset === 'windows-1251' && highBytes < SHORT_TEXT_BYTES && !/[^\0-\x7f]/.test(text.replace(RUSSIAN_WORD, ''));
    const headStart = charset === FALLBACK ? 100 / highBytes : isRussian ? SHORT_TEXT_CONFIDENCE + 1 : 0;
    const score = (confidences.get(charset) ?? 0) + headStart - (400 * garble) / highBytes;
    if (score > best.score) best = { charset, score };
  }
  return best.charset;
}
