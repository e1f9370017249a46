import { isObject, type JsonObject } from '../../../shared/text-files/wrapped-records.ts';
import { hasId, hasText } from '../document-input.ts';
import type { ImportOptions } from '../import-types.ts';
import { isProperty, keysFor, PROPERTIES, type Property, plainName } from './property-names.ts';

const MAX_PLANS = 1000;
const FLAG = /^(?:-?[01]|true|false|yes|no)$/i;

export interface MappedRecord {
  properties: Partial<Record<Property, unknown>>;
  /** The key that each property came from. */
  keys: Partial<Record<Property, string>>;
  /** All else, under its own name or the one that `--map` gives it. */
  rest: [name: string, value: unknown][];
}

/** Finds a document's properties in a JSON object or a table's row, by `--map` or by the names of its keys. */
export class KeyMap {
  readonly #given: [field: string, columns: string[]][];
  readonly #isJson: boolean;
  readonly #unseen: Set<string>;
  /** The keys that may stand for each property, by all the keys of a record. */
  readonly #plans = new Map<string, [Property, string[]][]>();

  constructor(map: ImportOptions['map'] = {}, source: 'json' | 'table') {
    this.#given = Object.entries(map).map(([field, columns]) => [
      PROPERTIES.find((property) => property.toLowerCase() === field.toLowerCase()) ?? field,
      [columns].flat(),
    ]);
    this.#isJson = source === 'json';
    this.#unseen = new Set(this.columns);
  }

  /** Those that `--map` names. */
  get columns(): string[] {
    return this.#given.flatMap(([, columns]) => columns);
  }

  /** Those of them that no record has had yet. */
  get unseen(): string[] {
    return [...this.#unseen];
  }

  /** Whether one of these keys can give the property. */
  finds(property: Property, keys: string[]): boolean {
    const named = new Set(this.columns.map((column) => this.keyNamed(column, keys)));
    const free = keys.filter((key) => !named.has(key));
    return this.#given.some(([field]) => field === property) || keysFor(property, free).length > 0;
  }

  /** A table's column may also be named by its number, from 1. */
  keyNamed(column: string, keys: string[]): string | undefined {
    if (keys.includes(column)) return column;
    if (!this.#isJson && /^\d+$/.test(column)) return keys[Number(column) - 1];
    const plain = plainName(column);
    return plain ? keys.find((key) => plainName(key) === plain) : undefined;
  }

  /** `keys` are the record's, in the order of its columns. */
  apply(record: JsonObject, keys = Object.keys(record)): MappedRecord {
    const mapped: MappedRecord = { properties: {}, keys: {}, rest: [] };
    const used = new Set<string>();
    for (const [field, columns] of this.#given) {
      const values = columns.map((column) => this.#take(record, column, keys, used)).filter((value) => !isBlank(value));
      if (values.length === 0) continue;
      const value = values.length === 1 ? values[0] : values.flat().join('\n');
      if (!isProperty(field)) mapped.rest.push([field, value]);
      else [mapped.properties[field], mapped.keys[field]] = [value, columns[0]];
    }
    // JSON that is a document by its exact keys keeps all its others as fields, since filters may name them.
    const isDocument = this.#isJson && this.#given.length === 0 && hasId(record) && hasText(record);
    const kept = new Set<string | undefined>();
    for (const [property, candidates] of this.#planFor(keys)) {
      const key = candidates.find((each) => {
        if (used.has(each)) return false;
        if (isOwnKey(each, property)) return (isDocument && property !== 'id') || !isBlank(record[each]);
        if (isDocument && (isProperty(each) || property === 'id' || (property === 'text' && 'html' in record)))
          return false;
        return fits(property, record[each]) && !(property === 'text' && 'html' in mapped.properties);
      });
      if (key === undefined) continue;
      [mapped.properties[property], mapped.keys[property]] = [record[key], key];
      used.add(key);
      if (!isOwnKey(key, property) && (isDocument || (property === 'id' && plainName(key) !== 'id'))) kept.add(key);
    }
    for (const key of keys) {
      const isLeft = !used.has(key) || kept.has(key);
      if (isLeft && !(isProperty(key) && isBlank(record[key]))) mapped.rest.push([key, record[key]]);
    }
    return mapped;
  }

  /** In JSON, a column may be a path such as `title.rendered`. */
  #take(record: JsonObject, column: string, keys: string[], used: Set<string>): unknown {
    const key = this.keyNamed(column, keys);
    const inner = (holder: unknown, name: string) =>
      isObject(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined;
    const value = key === undefined ? column.split('.').reduce(inner, record) : record[key];
    if (key !== undefined) used.add(key);
    if (value !== undefined) this.#unseen.delete(column);
    return value;
  }

  #planFor(keys: string[]): [Property, string[]][] {
    const signature = keys.join('\0');
    let plan = this.#plans.get(signature);
    if (!plan) {
      const open = PROPERTIES.filter((property) => !this.#given.some(([field]) => field === property));
      plan = open.map((property) => [property, keysFor(property, keys)]);
      if (this.#plans.size >= MAX_PLANS) this.#plans.clear();
      this.#plans.set(signature, plan);
    }
    return plan;
  }
}

function isOwnKey(key: string, property: Property): boolean {
  return key === property || (property === 'id' && key === '_id');
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

/** A key with another name is taken only if its value is of the property's kind: "published" may be yes or no. */
function fits(property: Property, value: unknown): boolean {
  const isText = typeof value === 'string' && !isBlank(value);
  switch (property) {
    case 'url':
      return isText && /^\s*(?:[a-z]+:\/)?\/|^\S+\.\S+$/i.test(value);
    case 'lang':
      return isText && /^[a-z]{2,3}(?:[-_]\w+)*$/i.test(value);
    case 'date':
      return (isText || typeof value === 'number') && !FLAG.test(String(value));
    case 'id':
    case 'title':
      return isText || typeof value === 'number';
    default:
      return isText || (Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'string'));
  }
}
