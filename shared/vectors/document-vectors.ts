// One document's vectors as they are stored, in Redis and in the object store alike.
import type { Quantized } from '../embedding/vector-math.ts';
import { refuseNewerFormat } from '../errors/errors.ts';
import { appendChecksum, tryStripChecksum } from '../index-format/pages.ts';
import { asBuffer } from '../runtime/bytes.ts';

const VECTORS_FORMAT = 1;
export const HASH_BYTES = 12;
/** The format, the number of passages, and the digest. */
const HEAD_BYTES = 1 + 4 + HASH_BYTES;

export interface DocumentVectors extends Quantized {
  /** Of the model and of all in the document that its passages are made from, in hex. */
  digest: string;
  /** The start and the end of each passage in the document's text. */
  ranges: Uint32Array;
  /** Of the model and of what it read for each passage. */
  hashes: Buffer;
}

export function encodeVectors(id: string, { digest, ranges, scales, hashes, bytes }: DocumentVectors): Uint8Array {
  const head = Buffer.alloc(HEAD_BYTES);
  head.write(digest, head.writeUInt32LE(scales.length, head.writeUInt8(VECTORS_FORMAT)), 'hex');
  return appendChecksum(id, Buffer.concat([head, ...[ranges, scales, hashes, bytes].map(asBuffer)]));
}

/** Undefined if they are missing or damaged: either way they must be made again. */
export function decodeVectors(id: string, stored: Uint8Array | null | undefined): DocumentVectors | undefined {
  const checked = stored && tryStripChecksum(id, stored);
  if (!checked) return undefined;
  const whole = asBuffer(checked);
  refuseNewerFormat(`The vectors of ${id}`, whole[0], VECTORS_FORMAT);
  const count = whole.readUInt32LE(1);
  const [hashesAt, bytesAt] = [HEAD_BYTES + 12 * count, HEAD_BYTES + (12 + HASH_BYTES) * count];
  // A copy, since numbers must be aligned.
  const numbers = checked.slice(HEAD_BYTES, hashesAt).buffer;
  return {
    digest: whole.toString('hex', HEAD_BYTES - HASH_BYTES, HEAD_BYTES),
    ranges: new Uint32Array(numbers, 0, 2 * count),
    scales: new Float32Array(numbers, 8 * count, count),
    hashes: whole.subarray(hashesAt, bytesAt),
    bytes: new Int8Array(whole.buffer, whole.byteOffset + bytesAt, whole.length - bytesAt),
  };
}
