import { type HeaderList, headerValue } from '../../../shared/messages/raw-record.ts';
import type { ByteReader } from '../../../shared/text-files/byte-reader.ts';
import { parseFields } from '../../../shared/warc/fields.ts';
import { headLength } from '../../../shared/warc/http-response.ts';
import { MAX_BODY_BYTES } from '../import-types.ts';

const RECORD_START = Buffer.from('WARC/');
const VERSION_LINE = /^WARC\/\d+\.\d+\r?\n/;
/** After a block: its two line breaks or, from a careless writer, the next record or the end. */
const BLOCK_END = /^(?:\r?\n\r?\n|[\r\n]*(?:WARC\/|$))/;
const USUAL_HEAD_BYTES = 4096;
const MAX_HEAD_BYTES = 256 * 1024;
const MAX_BLOCK_BYTES = MAX_BODY_BYTES + MAX_HEAD_BYTES;

export interface ScannedRecord {
  /** From 1. */
  number: number;
  fields: HeaderList;
  block: Buffer;
  /** If set, `block` holds only the start of the record's block. */
  isTooLarge: boolean;
}

export interface Damage {
  number: number;
  reason: string;
}

/** The records of a WARC file of any version. A damaged stretch is reported once, and reading goes on after it. */
export async function* scanWarc(reader: ByteReader): AsyncIterable<ScannedRecord | Damage> {
  let number = 0;
  let isRecovering = false;
  while ((await skipBlankLines(reader)) || reader.gap) {
    const record = await readRecord(reader);
    if (typeof record !== 'string') {
      isRecovering = false;
      yield { number: ++number, ...record };
      continue;
    }
    // Each way of failing leaves the reader past the record's first byte, or at the gap.
    const found = await reader.skipTo(RECORD_START);
    if (!isRecovering) yield { number: ++number, reason: (!found && reader.gap?.reason) || record };
    isRecovering = true;
    if (!found) reader.crossGap();
  }
}

async function skipBlankLines(reader: ByteReader): Promise<boolean> {
  for (let ahead = await reader.peek(64); ahead.length > 0; ahead = await reader.peek(64)) {
    const start = ahead.findIndex((byte) => byte > 0x20);
    reader.consume(start < 0 ? ahead.length : start);
    if (start >= 0) return true;
  }
  return false;
}

/** The next record, or what is wrong with it. */
async function readRecord(reader: ByteReader): Promise<Omit<ScannedRecord, 'number'> | string> {
  const start = await reader.peek(USUAL_HEAD_BYTES);
  const isRecord = VERSION_LINE.test(start.toString('latin1', 0, 16));
  const headBytes = isRecord ? (headLength(start) ?? headLength(await reader.peek(MAX_HEAD_BYTES))) : undefined;
  if (headBytes === undefined) {
    await reader.skip(1);
    return isRecord ? 'its header has no end' : 'no WARC record starts here';
  }
  const fields = parseFields((await reader.take(headBytes)).toString());
  const declared = headerValue(fields, 'content-length') ?? '';
  if (!/^\d+$/.test(declared)) return 'it has no valid Content-Length';
  const length = Number(declared);
  const cutShort = 'it is cut short, or its Content-Length is too large';
  if (length > MAX_BLOCK_BYTES) {
    const block = await reader.peek(MAX_HEAD_BYTES);
    // A wrong length must not swallow what is left of a small file.
    if ((await reader.peek(MAX_BLOCK_BYTES)).length < MAX_BLOCK_BYTES) return cutShort;
    return (await reader.skip(length)) < length ? cutShort : { fields, block, isTooLarge: true };
  }
  const bytes = await reader.peek(length + 16);
  if (bytes.length < length) return cutShort;
  if (!BLOCK_END.test(bytes.toString('latin1', length))) return 'it does not end where its Content-Length says';
  reader.consume(length);
  return { fields, block: bytes.subarray(0, length), isTooLarge: false };
}
