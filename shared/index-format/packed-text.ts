// A string as bytes, deflated if it is long enough to pay for the call. The last byte says how it is kept.

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { asBuffer } from '../runtime/bytes.ts';

const DEFLATED = 1;
const UTF16 = 2;
const MIN_DEFLATED_BYTES = 600;
const LONE_SURROGATE = /\p{Surrogate}/u;

export function packText(text: string): Uint8Array {
  let bytes = Buffer.from(text);
  let flags = 0;
  // UTF-8 cannot hold half of a pair, which a cut or a user's JSON can leave.
  if (bytes.length !== text.length && LONE_SURROGATE.test(text)) {
    bytes = Buffer.from(text, 'utf16le');
    flags = UTF16;
  }
  if (bytes.length >= MIN_DEFLATED_BYTES) {
    bytes = deflateRawSync(bytes, { level: 1, chunkSize: bytes.length + 64 });
    flags |= DEFLATED;
  }
  const packed = Buffer.allocUnsafe(bytes.length + 1);
  packed.set(bytes);
  packed[bytes.length] = flags;
  return packed;
}

export function unpackText(packed: Uint8Array): string {
  const flags = packed[packed.length - 1];
  const body = asBuffer(packed.subarray(0, -1));
  const bytes = flags & DEFLATED ? inflateRawSync(body, { chunkSize: body.length * 5 + 64 }) : body;
  return bytes.toString(flags & UTF16 ? 'utf16le' : 'utf8');
}

export function packJson(value: unknown): Uint8Array {
  return packText(JSON.stringify(value));
}

export function unpackJson<Value>(packed: Uint8Array): Value {
  return JSON.parse(unpackText(packed));
}
