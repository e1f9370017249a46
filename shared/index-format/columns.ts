// One value for each document that has one. It is stored as JSON: the gap to the document and its value, in turn.
import type { JsonValue } from '../messages/document.ts';
import { packJson, unpackJson } from './packed-text.ts';
import type { Column } from './reader-types.ts';

/** Sets the user's fields apart from the built-in columns. */
export const USER_FIELD = 'field:';

/** The value of the column `fingerprint`. */
export type StoredFingerprint = [group: string, exact: string, canonical: string | null];

export class ColumnWriter {
  readonly #items: JsonValue[] = [];
  #lastDoc = 0;

  get isEmpty(): boolean {
    return this.#items.length === 0;
  }

  add(doc: number, value: JsonValue): void {
    this.#items.push(doc - this.#lastDoc, value);
    this.#lastDoc = doc;
  }

  finish(): Uint8Array {
    return packJson(this.#items);
  }
}

export function forEachValue(bytes: Uint8Array, visit: (doc: number, value: JsonValue) => void): void {
  const items = unpackJson<JsonValue[]>(bytes);
  for (let at = 0, doc = 0; at < items.length; at += 2) {
    doc += items[at] as number;
    visit(doc, items[at + 1]);
  }
}

/** A value for each document. No bytes mean that none has one. */
export function readValues(bytes: Uint8Array, size: number): (JsonValue | undefined)[] {
  const values = new Array<JsonValue | undefined>(size).fill(undefined);
  if (bytes.length > 0) {
    forEachValue(bytes, (doc, value) => {
      values[doc] = value;
    });
  }
  return values;
}

export function toColumn<Value>(perDocument: readonly Value[]): Column<Value> {
  const values: Value[] = [];
  const codes = new Int32Array(perDocument.length);
  const plainCodes = new Map<unknown, number>();
  const objectCodes = new Map<unknown, number>();
  for (const [doc, value] of perDocument.entries()) {
    const [known, key] = typeof value === 'object' ? [objectCodes, JSON.stringify(value)] : [plainCodes, value];
    if (!known.has(key)) known.set(key, values.push(value) - 1);
    codes[doc] = known.get(key) as number;
  }
  return { values, codes };
}
