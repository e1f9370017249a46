import { isAscii } from 'node:buffer';
import { createRequire } from 'node:module';
import { UsageError } from '../errors/errors.ts';
import { asBuffer } from '../runtime/bytes.ts';

type Encodings = typeof import('@exodus/bytes/encoding.js');

const require = createRequire(import.meta.url);
const utf8 = new TextDecoder();
let encodings: Encodings | undefined;

/** Node's own decoders stray from the Encoding Standard, even for windows-1252. Most runs never need these. */
function legacyEncodings(): Encodings {
  encodings ??= require('@exodus/bytes/encoding.js') as Encodings;
  return encodings;
}

/** The Encoding Standard's name for a label, in lower case: `latin1` is `windows-1252`. Undefined if it has none. */
export function charsetOfLabel(label: string): string | undefined {
  if (label.toLowerCase() === 'utf-8') return 'utf-8';
  return legacyEncodings().normalizeEncoding(label) ?? undefined;
}

export function charsetOfBom(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : undefined;
}

/** A decoder for text that comes in chunks: pass `{ stream: true }` with all but the last. */
export function decoderFor(label: string): InstanceType<typeof TextDecoder> {
  const charset = charsetOfLabel(label);
  if (!charset || charset === 'replacement') {
    throw new UsageError(`unknown encoding "${label}": use a label such as utf-8, gbk or windows-1251`);
  }
  return charset === 'utf-8' ? new TextDecoder() : new (legacyEncodings().TextDecoder)(charset);
}

/** Decodes as a browser does: the encoding's own byte order mark is dropped, and bad bytes become U+FFFD. */
export function decodeAs(bytes: Uint8Array, label: string): string {
  if (charsetOfLabel(label) !== 'utf-8') return decoderFor(label).decode(bytes);
  return isAscii(bytes) ? asBuffer(bytes).toString('latin1') : utf8.decode(bytes);
}
