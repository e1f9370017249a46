// A stored document is a file of parts that are packed one by one, so that a hit unpacks only what it shows.
import type { Anchor, Document, Section } from '../messages/document.ts';
import { outlineOf } from '../messages/sections.ts';
import type { BlockCache } from './block-cache.ts';
import { ByteReader, ByteWriter, floorIndex } from './bytes.ts';
import { packJson, packText, unpackJson, unpackText } from './packed-text.ts';
import { PAGE_BYTES, type ReadRange } from './pages.ts';
import type { DocumentSummary, Passage } from './reader-types.ts';

/** The text is packed in chunks of so many code units. */
const CHUNK_LENGTH = 8192;
const [SUMMARY, CUTS, ANCHORS, DETAILS, FIRST_CHUNK] = [0, 1, 2, 3, 4];
/** About how much memory a packed byte takes when it is unpacked and parsed. */
const UNPACKED_RATIO = 8;

const header = new ByteWriter();

type SummaryRow = [string, string | null | 0, string, string, string, string | null, Document['fields']];
type DetailsRow = [otherText: string, description: string];

/** `cuts` has the places where a passage may start: the gaps in position and in offset, in turn, as varints. */
export function encodeDocument(document: Document, cuts: Uint8Array): Uint8Array {
  const { id, url, title, lang, type, date, fields, text } = document;
  const parts = [
    packJson([id, url === id ? 0 : url, title, lang, type, date, fields] satisfies SummaryRow),
    cuts,
    packJson(document.sections),
    packJson([document.otherText, document.description] satisfies DetailsRow),
  ];
  for (let at = 0; at < text.length; at += CHUNK_LENGTH) parts.push(packText(text.slice(at, at + CHUNK_LENGTH)));
  header.length = 0;
  header.varint(text.length);
  for (const part of parts) header.varint(part.length);
  return Buffer.concat([header.view(), ...parts]);
}

const partCount = (textLength: number) => FIRST_CHUNK + Math.ceil(textLength / CHUNK_LENGTH);

/** Where each part starts, and where the last ends. */
function readHeader(bytes: Uint8Array): { textLength: number; starts: number[] } {
  const reader = new ByteReader(bytes);
  const textLength = reader.varint();
  const lengths = Array.from({ length: partCount(textLength) }, () => reader.varint());
  const starts = [reader.at];
  for (const [part, length] of lengths.entries()) starts.push(starts[part] + length);
  return { textLength, starts };
}

function decodeSummary(bytes: Uint8Array): DocumentSummary {
  const [id, url, title, lang, type, date, fields] = unpackJson<SummaryRow>(bytes);
  return { id, url: url === 0 ? id : url, title, lang, type, date, fields };
}

function decodeAnchors(bytes: Uint8Array): Anchor[] {
  return outlineOf(unpackJson<Section[]>(bytes)).anchors;
}

function decodeCuts(bytes: Uint8Array): { positions: number[]; offsets: number[] } {
  const [positions, offsets] = [[0], [0]];
  for (let reader = new ByteReader(bytes), cut = 0; !reader.done; cut++) {
    positions.push(positions[cut] + reader.varint());
    offsets.push(offsets[cut] + reader.varint());
  }
  return { positions, offsets };
}

export function decodeDocument(bytes: Uint8Array): Document {
  const { starts } = readHeader(bytes);
  const parts = starts.slice(1).map((end, part) => bytes.subarray(starts[part], end));
  const { id, url, title, lang, type, date, fields } = decodeSummary(parts[SUMMARY]);
  const [otherText, description] = unpackJson<DetailsRow>(parts[DETAILS]);
  const text = parts.slice(FIRST_CHUNK).map(unpackText).join('');
  const outline = outlineOf(unpackJson<Section[]>(parts[ANCHORS]));
  return { id, url, title, lang, text, otherText, ...outline, description, date, type, fields };
}

/** Reads the parts of one stored document as they are needed, and keeps them in the cache under `name`. */
export class StoredDocumentReader {
  readonly summary: DocumentSummary;
  readonly #textLength: number;
  readonly #starts: number[];
  readonly #read: ReadRange;
  readonly #cache: BlockCache;
  readonly #name: string;

  static async open(read: ReadRange, bytes: number, cache: BlockCache, name: string): Promise<StoredDocumentReader> {
    let start = await read(0, Math.min(bytes, PAGE_BYTES));
    const headerBound = 5 * (1 + partCount(new ByteReader(start).varint()));
    if (headerBound > PAGE_BYTES) start = await read(0, Math.min(bytes, headerBound));
    const { textLength, starts } = readHeader(start);
    const [from, to] = [starts[SUMMARY], starts[SUMMARY + 1]];
    const summary = decodeSummary(to <= start.length ? start.subarray(from, to) : await read(from, to));
    return new StoredDocumentReader({ summary, textLength, starts }, read, cache, name);
  }

  private constructor(
    head: { summary: DocumentSummary; textLength: number; starts: number[] },
    read: ReadRange,
    cache: BlockCache,
    name: string,
  ) {
    this.summary = head.summary;
    this.#textLength = head.textLength;
    this.#starts = head.starts;
    this.#read = read;
    this.#cache = cache;
    this.#name = name;
  }

  get memoryBytes(): number {
    return 600 + this.#starts.length * 8 + (this.#starts[SUMMARY + 1] - this.#starts[SUMMARY]) * UNPACKED_RATIO;
  }

  async passage(fromPosition: number, toPosition: number): Promise<Passage> {
    const textLength = this.#textLength;
    const loads = [this.#part(CUTS, decodeCuts), this.#part(ANCHORS, decodeAnchors)] as const;
    const [{ positions, offsets }, anchors] = await Promise.all(loads);
    const first = Math.max(0, floorIndex(positions, fromPosition));
    const offset = offsets[first];
    const end = offsets[Math.max(first, floorIndex(positions, toPosition)) + 1] ?? textLength;
    const firstChunk = Math.floor(offset / CHUNK_LENGTH);
    const chunks: (string | Promise<string>)[] = [];
    for (let chunk = firstChunk; chunk * CHUNK_LENGTH < end; chunk++) {
      chunks.push(this.#part(FIRST_CHUNK + chunk, unpackText));
    }
    const base = firstChunk * CHUNK_LENGTH;
    return { text: (await Promise.all(chunks)).join('').slice(offset - base, end - base), offset, textLength, anchors };
  }

  #part<Value>(part: number, decode: (bytes: Uint8Array) => Value): Value | Promise<Value> {
    const [from, to] = [this.#starts[part], this.#starts[part + 1]];
    return this.#cache.load(
      `${this.#name}/${part}`,
      async () => decode(await this.#read(from, to)),
      (value) => (typeof value === 'string' ? stringBytes(value) : (to - from) * UNPACKED_RATIO),
    );
  }
}

/** V8 keeps ASCII in one byte a character. */
function stringBytes(text: string): number {
  return Buffer.byteLength(text) === text.length ? text.length : 2 * text.length;
}
