import { charsetOfBom, charsetOfLabel, decoderFor } from '../charset/decode.ts';
import { countControls, detectUtf16 } from '../charset/utf16.ts';
import { ByteReader, type Gap } from './byte-reader.ts';
import { UnreadableFileError } from './open-file.ts';

export const PROBE_BYTES = 4096;
const STEP_BYTES = 128 * 1024;

/** What Python and Windows call some encodings. */
const ALIASES = new Map([
  ['utf-8-sig', 'utf-8'],
  ['utf16', 'utf-16'],
  ['utf16le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['latin-1', 'latin1'],
  ['mac-roman', 'macintosh'],
  ['macroman', 'macintosh'],
  ['cp874', 'windows-874'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
]);

/** How files start that people mistake for text, with their bytes read as Latin-1. */
const SIGNATURES: [start: string, reason: string][] = [
  ['PK\x03\x04', 'it is a ZIP archive or an Office file: unpack it, or save it as text'],
  ['\xd0\xcf\x11\xe0', 'it is an Office file: save it as text'],
  ['BZh91AY', 'it is compressed with bzip2: unpack it, or use gzip'],
  ['\xfd7zXZ', 'it is compressed with xz: unpack it, or use gzip'],
  ['\x28\xb5\x2f\xfd', 'it is compressed with Zstandard: unpack it, or use gzip'],
  ['%PDF-', 'it is a PDF, not text'],
  ['\xff\xfe\0\0', 'it is in UTF-32: save it as UTF-8'],
  ['\0\0\xfe\xff', 'it is in UTF-32: save it as UTF-8'],
];

/** Bytes in which CR and LF mean only themselves, and their encoding if the file or the user has named it. */
export interface TextBytes {
  reader: ByteReader;
  charset: string | undefined;
}

/** The standard name of an encoding that a user gave. An unknown one is a UsageError. */
export function charsetOfOption(encoding: string | undefined): string | undefined {
  if (encoding === undefined) return undefined;
  const dashed = encoding.toLowerCase().replaceAll('_', '-');
  return decoderFor(ALIASES.get(dashed) ?? charsetOfLabel(dashed) ?? encoding).encoding;
}

/** Drops a byte order mark, which beats the option, turns UTF-16 into UTF-8, and refuses what is not text. */
export async function asTextBytes(reader: ByteReader, path: string, encoding?: string): Promise<TextBytes> {
  const probe = await reader.peek(PROBE_BYTES);
  const start = probe.toString('latin1', 0, 8);
  const signature = SIGNATURES.find(([bytes]) => start.startsWith(bytes));
  if (signature) throw new UnreadableFileError(path, signature[1]);
  const given = charsetOfOption(encoding);
  const charset = charsetOfBom(probe) ?? given ?? detectUtf16(probe);
  if (charset?.startsWith('utf-16')) return { reader: new ByteReader(toUtf8(reader, charset)), charset: 'utf-8' };
  if (countControls(probe.toString('latin1')) > 2 + probe.length / 20) {
    throw new UnreadableFileError(path, 'it is not a text file');
  }
  if (charsetOfBom(probe)) reader.consume(3);
  return { reader, charset };
}

async function* toUtf8(reader: ByteReader, charset: string): AsyncGenerator<Buffer | Gap> {
  const decoder = decoderFor(charset);
  for (let bytes = await reader.take(STEP_BYTES); bytes.length > 0; bytes = await reader.take(STEP_BYTES)) {
    yield Buffer.from(decoder.decode(bytes, { stream: true }));
  }
  if (reader.gap) yield reader.gap;
  else if (decoder.decode() !== '') yield { reason: 'the file ends in the middle of a UTF-16 character' };
}
