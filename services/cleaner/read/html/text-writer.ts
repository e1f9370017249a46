import { decodeHTML } from 'entities/decode';

const SPACE = 0x20;
const NEWLINE = 0x0a;
const AMPERSAND = 0x26;
const SEMICOLON = 0x3b;
const MAX_ENTITY_BYTES = 40;

/** Bytes that are copied with no further look. The others start white space, an entity or something invisible. */
const ORDINARY = new Uint8Array(256).fill(1, 0x21);
for (const byte of [AMPERSAND, 0x7f, 0xc2, 0xe2, 0xef]) ORDINARY[byte] = 0;

const IN_ENTITY = new Uint8Array(256).fill(1, 0x30, 0x3a).fill(1, 0x41, 0x5b).fill(1, 0x61, 0x7b).fill(1, 0x23, 0x24);

/** Names of up to four ASCII bytes fit one small integer. */
const shortName = (name: string) => Buffer.from(name).reduce((packed, byte) => (packed << 7) | byte, 0);
const COMMON_ENTITIES = new Map(
  Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', nbsp: ' ', '#39': "'", '#160': ' ' }).map(([name, text]) => [
    shortName(name),
    text.charCodeAt(0),
  ]),
);

/** Soft hyphens, zero-width spaces and joiners of words, marks of direction, and stray byte order marks. */
function isInvisible(code: number): boolean {
  if (code < 0x200b) return code === 0xad;
  return (
    code === 0x200b ||
    code === 0x200e ||
    code === 0x200f ||
    (code >= 0x202a && code <= 0x202e) ||
    code === 0x2060 ||
    code === 0xfeff
  );
}

function isSpace(code: number): boolean {
  return code <= 0xa0 || (code >= 0x2000 && code <= 0x200a) || code === 0x2028 || code === 0x2029 || code === 0x202f;
}

/** The first bytes of Chinese and Japanese characters and signs, in UTF-8. */
const isUnspaced = (lead: number, next: number) =>
  (lead >= 0xe3 && lead <= 0xe9) || (lead === 0xef && next >= 0xbc && next <= 0xbd);

/** A line break in the source between two such characters is no space. */
function isWrapInUnspacedText(written: Buffer, length: number, source: Buffer, from: number, end: number): boolean {
  let at = from;
  while (at < end && source[at] <= SPACE) at++;
  return at < end && isUnspaced(source[at], source[at + 1]) && isUnspaced(written[length - 3], written[length - 2]);
}

/** Collects text as a reader sees it, in UTF-8: entities decoded, white space collapsed, no empty lines. */
export class TextWriter {
  bytes: Buffer;
  /** The first byte is a line break, so that there is always a byte before to look at. */
  length = 1;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity + 2);
    this.bytes[0] = NEWLINE;
  }

  /** `source` is valid UTF-8. */
  write(source: Buffer, start: number, end: number, keepLines: boolean, hasEntities: boolean): void {
    // No entity is more than a fifth longer than its name.
    this.#reserve((end - start) * 2);
    const { bytes } = this;
    let { length } = this;
    let at = start;
    while (at < end) {
      const byte = source[at++];
      if (ORDINARY[byte]) {
        bytes[length++] = byte;
      } else if (
        byte < SPACE &&
        !keepLines &&
        bytes[length - 1] > 0x7f &&
        isWrapInUnspacedText(bytes, length, source, at, end)
      ) {
        while (source[at] <= SPACE) at++;
      } else if (byte === SPACE || (byte === NEWLINE && !keepLines)) {
        if (bytes[length - 1] > SPACE) bytes[length++] = SPACE;
      } else {
        this.length = length;
        at =
          byte === AMPERSAND && hasEntities
            ? this.#writeEntity(source, at, end, keepLines)
            : this.#writeRare(source, at - 1, keepLines);
        length = this.length;
      }
    }
    this.length = length;
  }

  space(): void {
    if (this.bytes[this.length - 1] > SPACE) this.bytes[this.length++] = SPACE;
  }

  lineBreak(): void {
    const last = this.bytes[this.length - 1];
    if (last === SPACE) this.bytes[this.length - 1] = NEWLINE;
    else if (last !== NEWLINE) this.bytes[this.length++] = NEWLINE;
  }

  slice(start: number, end: number): string {
    return this.bytes.toString(undefined, start, end);
  }

  /** Leaves room for a separator as well, so `space` and `lineBreak` need no check. */
  #reserve(count: number): void {
    if (this.length + count < this.bytes.length) return;
    const larger = Buffer.allocUnsafe(this.length * 2 + count);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }

  #writeEntity(source: Buffer, nameStart: number, end: number, keepLines: boolean): number {
    const limit = Math.min(end, nameStart + MAX_ENTITY_BYTES);
    let at = nameStart;
    let packed = 0;
    while (at < limit && IN_ENTITY[source[at]]) packed = (packed << 7) | source[at++];
    if (at === nameStart) return this.#writeRare(source, at - 1, keepLines);
    const closed = at < end && source[at] === SEMICOLON;
    const common = closed && at - nameStart <= 4 ? COMMON_ENTITIES.get(packed) : undefined;
    if (closed) at++;
    if (common === SPACE) this.space();
    else if (common) this.bytes[this.length++] = common;
    else {
      const decoded = Buffer.from(decodeHTML(source.toString('latin1', nameStart - 1, at)));
      for (let from = 0; from < decoded.length; ) from = this.#writeRare(decoded, from, keepLines);
    }
    return at;
  }

  /** Writes what starts at one byte, and returns where the next starts. */
  #writeRare(source: Buffer, at: number, keepLines: boolean): number {
    const byte = source[at];
    if (ORDINARY[byte] || byte === AMPERSAND) {
      this.bytes[this.length++] = byte;
      return at + 1;
    }
    const size = byte < 0x80 ? 1 : byte === 0xc2 ? 2 : 3;
    let code = size === 1 ? byte : byte & 0x0f;
    for (let next = 1; next < size; next++) code = (code << 6) | (source[at + next] & 0x3f);
    if (keepLines && (code === NEWLINE || code === 0x0d)) this.lineBreak();
    else if (code === 0 || isInvisible(code)) return at + size;
    else if (isSpace(code)) this.space();
    else for (let next = 0; next < size; next++) this.bytes[this.length++] = source[at + next];
    return at + size;
  }
}

/** Text with its white space collapsed and invisible characters removed, on one line unless `keepLines`. */
export function tidyText(text: string, { keepLines = false, hasEntities = false } = {}): string {
  const source = Buffer.from(text);
  const writer = new TextWriter(source.length * 2);
  writer.write(source, 0, source.length, keepLines, hasEntities);
  return writer.slice(1, writer.length).trim();
}
