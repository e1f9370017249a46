import { UsageError } from '../../shared/errors/errors.ts';
import { MAX_URL_LENGTH } from '../../shared/frontier/url-key.ts';
import type { Anchor, DocumentInput, JsonValue, Section } from '../../shared/messages/document.ts';
import { OFFICE_FORMATS } from '../../shared/office/formats.ts';
import { isObject, type JsonObject } from '../../shared/text-files/wrapped-records.ts';
import { readDate } from './records/dates.ts';

/** Room for any URL with a prefix. */
const MAX_ID_LENGTH = 2 * MAX_URL_LENGTH;
const MAX_FIELD_DEPTH = 100;
const ID_KEYS = ['id', '_id', 'url'];
const TEXT_KEYS = ['title', 'text', 'html', 'otherText', 'description'] as const;
const TYPES = new Set(['html', 'pdf', 'text', 'markdown', 'record', ...Object.keys(OFFICE_FORMATS)]);

/**
 * Checks one document as a user wrote it in JSON, and throws a UsageError that says what is wrong. Keys that a
 * document does not have go under `fields`, and so does one that is used in another sense, like `"type": "recipe"`.
 */
export function toDocumentInput(value: unknown): DocumentInput {
  if (!isObject(value)) throw new UsageError(`a document must be a JSON object, not ${describeType(value)}`);
  const idKey = idKeyOf(value);
  if (!idKey) throw new UsageError(`the document has no "id", "_id" or "url" (${listKeys(value)})`);
  if (!hasText(value)) {
    throw new UsageError(`the document has no "text", "html" or "title" (${listKeys(value)})`);
  }
  const document: DocumentInput = { id: toId(idKey, value[idKey]) };
  const fields: [string, unknown][] = [];
  for (const key of Object.keys(value)) {
    const given = value[key];
    if (given === undefined || key === 'id' || (key === '_id' && key === idKey)) continue;
    if (key === 'fields' && isObject(given)) for (const entry of Object.entries(given)) fields.push(entry);
    else if (!setProperty(document, key, given)) fields.push([key, given]);
  }
  if (fields.length > 0) document.fields = toFields(fields);
  return document;
}

export function hasId(value: JsonObject): boolean {
  return idKeyOf(value) !== undefined;
}

export function hasText(value: JsonObject): boolean {
  return TEXT_KEYS.some((key) => key in value);
}

function idKeyOf(value: JsonObject): string | undefined {
  return ID_KEYS.find((key) => (value[key] ?? '') !== '');
}

/** The ISO 639 code in a tag such as `en`, `pt-BR` or `zh_CN`. */
export function languageOfTag(tag: string): string | undefined {
  return /^[a-z]{2,3}(?=$|[-_])/.exec(tag.trim().toLowerCase())?.[0];
}

/** Gives false where a document has no such property, or the value is not of its kind. */
function setProperty(document: DocumentInput, key: string, value: unknown): boolean {
  const set = <K extends keyof DocumentInput>(name: K, checked: DocumentInput[K] | undefined): boolean => {
    if (checked !== undefined) document[name] = checked;
    return checked !== undefined || value === null;
  };
  switch (key) {
    case 'title':
    case 'text':
    case 'html':
    case 'otherText':
    case 'description':
      return set(key, toText(key, value));
    case 'url':
      if (value !== null && typeof value !== 'string') throw wrongKind(key, 'a string', value);
      return set(key, value?.trim() || null);
    case 'lang':
      return set(key, typeof value === 'string' ? languageOfTag(value) : undefined);
    case 'date':
      return set(key, value === null ? null : readDate(value));
    case 'type':
      return set(key, typeof value === 'string' && TYPES.has(value) ? value : undefined);
    case 'isList':
      return set(key, value === true || undefined);
    case 'sections':
      return set(key, Array.isArray(value) && value.every(isSection) ? toSections(value) : undefined);
    case 'headings':
      return set(key, isStrings(value) ? value : undefined);
    case 'anchors':
      return set(key, Array.isArray(value) && value.every(isAnchor) ? toAnchors(value) : undefined);
    default:
      return key === 'fields' && value === null;
  }
}

function toId(key: string, value: unknown): string {
  if (typeof value !== 'string' && !Number.isFinite(value)) throw wrongKind(key, 'a string or a number', value);
  const id = key === 'url' ? String(value).trim() : String(value);
  if (id.trim() === '') throw new UsageError(`"${key}" is blank`);
  if (id.length > MAX_ID_LENGTH) throw new UsageError(`"${key}" is longer than ${MAX_ID_LENGTH} characters`);
  // Stored as UTF-8, two such ids could become one.
  if (/\p{Surrogate}/u.test(id)) throw new UsageError(`"${key}" holds half of a surrogate pair`);
  return id;
}

function toText(key: string, value: unknown): string | undefined {
  if (value === null) return undefined;
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  if (isStrings(value)) return value.join('\n');
  throw wrongKind(key, 'a string', value);
}

function toAnchors(anchors: Anchor[]): Anchor[] {
  return anchors.map(({ offset, id }) => ({ offset, id })).sort((a, b) => a.offset - b.offset);
}

function toSections(sections: Section[]): Section[] {
  return sections
    .map(({ offset, title, anchor = null, level, name }) => ({ offset, title, anchor, level, ...(name && { name }) }))
    .sort((a, b) => a.offset - b.offset);
}

function toFields(entries: [string, unknown][]): Record<string, JsonValue> {
  const names = new Set<string>();
  for (const [name, value] of entries) {
    if (names.has(name)) throw new UsageError(`"${name}" is given both under "fields" and beside it`);
    names.add(name);
    checkJson(name, value, 0);
  }
  // Unlike assignment, this makes an ordinary property of `__proto__`.
  return Object.fromEntries(entries) as Record<string, JsonValue>;
}

function checkJson(name: string, value: unknown, depth: number): void {
  if (depth > MAX_FIELD_DEPTH) throw new UsageError(`"${name}" is nested more than ${MAX_FIELD_DEPTH} levels deep`);
  if (Array.isArray(value) || isObject(value)) {
    for (const inner of Object.values(value)) checkJson(name, inner, depth + 1);
  } else if (['bigint', 'function', 'symbol'].includes(typeof value) || value instanceof Map || value instanceof Set) {
    throw wrongKind(name, 'a JSON value', value);
  }
}

function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

function isAnchor(value: unknown): value is Anchor {
  return isObject(value) && typeof value.id === 'string' && isCount(value.offset);
}

function isSection(value: unknown): value is Section {
  if (!isObject(value) || typeof value.title !== 'string' || !isCount(value.offset) || !isCount(value.level))
    return false;
  return typeof (value.anchor ?? '') === 'string' && typeof (value.name ?? '') === 'string';
}

function isCount(value: unknown): boolean {
  return Number.isSafeInteger(value) && Number(value) >= 0;
}

function wrongKind(key: string, expected: string, value: unknown): UsageError {
  return new UsageError(`"${key}" must be ${expected}, not ${describeType(value)}`);
}

function describeType(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  return Array.isArray(value) ? 'an array' : 'an object';
}

export function listKeys(value: JsonObject): string {
  const keys = Object.keys(value).slice(0, 10);
  return keys.length > 0
    ? `its keys: ${keys.map((key) => JSON.stringify(key.slice(0, 40))).join(', ')}`
    : 'it is empty';
}
