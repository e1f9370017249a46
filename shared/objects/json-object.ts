import { gunzipSync } from 'node:zlib';
import { CrawldexError, messageOf, refuseNewerFormat } from '../errors/errors.ts';

/** Reads a stored JSON object that names its format, gzipped if its key says so. The error for a damaged one names it. */
export function parseJsonObject<Value>(
  key: string,
  bytes: Uint8Array,
  newestFormat: number,
): Value & { format: number } {
  let value: Value & { format: number };
  try {
    value = JSON.parse((key.endsWith('.gz') ? gunzipSync(bytes) : Buffer.from(bytes)).toString());
    if (typeof value?.format !== 'number') throw new Error('it names no format');
  } catch (error) {
    throw new CrawldexError(
      `The stored file ${key} is damaged (${messageOf(error)}): restore it from a backup, or remove it`,
    );
  }
  refuseNewerFormat(key, value.format, newestFormat);
  return value;
}
