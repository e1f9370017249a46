import type { RawRecord, RecordLocation } from '../messages/raw-record.ts';
import { nextVersion } from '../messages/version.ts';
import { newObjectName } from './names.ts';

/** Before compression. A stage's memory follows these two. */
const FULL_BYTES = 12 * 1024 * 1024;
const FULL_RECORDS = 10_000;

/** Records on their way into one object. */
export class RawBatch {
  readonly name = newObjectName();
  readonly #members: Uint8Array[] = [];
  #bytes = 0;
  #contentBytes = 0;

  get size(): number {
    return this.#members.length;
  }

  get isFull(): boolean {
    return this.#contentBytes >= FULL_BYTES || this.size >= FULL_RECORDS;
  }

  /** Takes a record as `encodeRecord` gave it. */
  add(member: Uint8Array): RecordLocation {
    const location = { batch: this.name, offset: this.#bytes, length: member.length };
    this.#members.push(member);
    this.#bytes += member.length;
    // A gzip member ends with the length of its content. A rendered page has two members, and that is the second's.
    const lastBytes = new DataView(member.buffer, member.byteOffset).getUint32(member.length - 4, true);
    this.#contentBytes += Math.max(lastBytes, member.length);
    return location;
  }

  toBytes(): Buffer {
    return Buffer.concat(this.#members);
  }
}

export function deleteRecord(id: string): RawRecord {
  return { kind: 'delete', version: nextVersion(), id };
}
