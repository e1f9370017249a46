import { isUtf8 } from 'node:buffer';
import { decodeAs } from '../charset/decode.ts';
import { detectLegacyCharset } from '../charset/detect.ts';
import { splitByteLines } from './certain-charset.ts';

const SHOWN_CHARS = 30;

export interface LikelyText {
  text: string;
  /** What was assumed, with the words that it gave. */
  doubt: string;
}

/** Reads lines that are not valid in the encoding that is known of their file. */
export function withBytesReplaced(line: Buffer, charset: string): LikelyText {
  const text = decodeAs(line, charset);
  const shown = excerpt(text, text.indexOf('\ufffd'));
  return { text, doubt: `bytes that are not ${charset.toUpperCase()} were replaced in ${shown}` };
}

/** Reads the lines that are not UTF-8 in a file like this sample: as UTF-8 with stray bytes, or in a legacy encoding. */
export function likelyTextReader(sample: Buffer): (line: Buffer) => LikelyText {
  const inSample = countSequences(sample);
  // Legacy text forms some valid sequences by chance, but fewer than broken ones.
  const hasStrayBytes = (line: Buffer): boolean => {
    const { whole, broken } = countSequences(line);
    return whole > 0 && (inSample.whole >= inSample.broken || whole >= 2 * broken);
  };
  const legacyLines = splitByteLines(sample).filter((line) => !isUtf8(line) && !hasStrayBytes(line));
  let charset: string | undefined;
  return (line) => {
    if (hasStrayBytes(line)) return withBytesReplaced(line, 'utf-8');
    charset ??= detectLegacyCharset(Buffer.concat([...legacyLines, line].flatMap((each) => [each, Buffer.from('\n')])));
    const text = decodeAs(line, charset);
    const shown = excerpt(text, text.search(/[^\0-\x7f]/));
    return {
      text,
      doubt: `it is not UTF-8, and was read as ${charset}, which gives ${shown}: if that is wrong, name the encoding with --encoding`,
    };
  };
}

function countSequences(bytes: Buffer): { whole: number; broken: number } {
  const text = bytes.toString();
  const broken = text.match(/\ufffd/g)?.length ?? 0;
  return { whole: (text.match(/[^\0-\x7f]/g)?.length ?? 0) - broken, broken };
}

/** From the start of the word at this place to the end of its cell or string. */
function excerpt(text: string, at: number): string {
  const before = /[a-z]*$/i.exec(text.slice(Math.max(0, at - SHOWN_CHARS), at))?.[0] ?? '';
  return JSON.stringify(before + text.slice(at, at + SHOWN_CHARS).split(/[\t",;|]/, 1)[0]);
}
