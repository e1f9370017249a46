// A stored document is a file of parts that are packed one by one, so that a hit unpacks only what it shows.
import type { Document } from '../messages/document.ts';
import { outlineOf } from '../messages/sections.ts';
import { type Awaitable, all, andThen } from '../runtime/awaitable.ts';
import { OffHeapText } from '../runtime/off-heap-text.ts';
import type { CacheTable } from './block-cache.ts';
import { ByteReader, ByteWriter } from './bytes.ts';
import { packJson, packText, unpackJson, unpackText } from './packed-text.ts';
import { PAGE_BYTES, type ReadRange } from './pages.ts';
import type { DocumentSummary, IndexedSection, TextLayout } from './reader-types.ts';

/** The text is packed in chunks of so many code units. */
const CHUNK_LENGTH = 8192;
const [SUMMARY, CUTS, SECTIONS, DETAILS, FIRST_CHUNK] = [0, 1, 2, 3, 4];
/** About how much memory a packed byte takes when it is unpacked and parsed. */
const UNPACKED_RATIO = 8;

const header = new ByteWriter();

type SummaryRow = [string, string | null | 0, string, string, string, string | null, Document['fields']];
type DetailsRow = [otherText: string, description: string, isList?: true];
/** A list for each property, since like values deflate better together. Offsets and positions are gaps. */
type SectionColumns = [
  offsets: number[],
  positions: number[],
  titleLengths: number[],
  levels: number[],
  titles: string[],
  anchors: (string | null)[],
  names: (string | 0)[],
];

/** `cuts` has the places where a passage may start: the gaps in position and in offset, in turn, as varints. */
export function encodeDocument(document: Document, sections: readonly IndexedSection[], cuts: Uint8Array): Uint8Array {
  const { id, url, title, lang, type, date, fields, text, otherText, description, isList } = document;
  const parts = [
    packJson([id, url === id ? 0 : url, title, lang, type, date, fields] satisfies SummaryRow),
    cuts,
    encodeSections(sections),
    packJson((isList ? [otherText, description, isList] : [otherText, description]) satisfies DetailsRow),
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

function encodeSections(sections: readonly IndexedSection[]): Uint8Array {
  if (sections.length === 0) return new Uint8Array(0);
  return packJson([
    sections.map(({ offset }, at) => offset - (sections[at - 1]?.offset ?? 0)),
    sections.map(({ position }, at) => position - (sections[at - 1]?.position ?? 0)),
    sections.map(({ position, bodyPosition }) => bodyPosition - position),
    sections.map(({ level }) => level),
    sections.map(({ title }) => title),
    sections.map(({ anchor }) => anchor),
    sections.map(({ name }) => name ?? 0),
  ] satisfies SectionColumns);
}

function decodeSections(bytes: Uint8Array): IndexedSection[] {
  if (bytes.length === 0) return [];
  const [offsets, positions, titleLengths, levels, titles, anchors, names] = unpackJson<SectionColumns>(bytes);
  let [offset, position] = [0, 0];
  return titles.map((title, at) => {
    offset += offsets[at];
    position += positions[at];
    const bodyPosition = position + titleLengths[at];
    const section: IndexedSection = { offset, title, anchor: anchors[at], level: levels[at], position, bodyPosition };
    if (names[at] !== 0) section.name = names[at];
    return section;
  });
}

function decodeCuts(bytes: Uint8Array): { positions: Int32Array; offsets: Int32Array } {
  let numbers = 0;
  for (const byte of bytes) if (byte < 128) numbers++;
  const length = 1 + (numbers >> 1);
  const both = new Int32Array(2 * length);
  const [positions, offsets] = [both.subarray(0, length), both.subarray(length)];
  for (let reader = new ByteReader(bytes), cut = 1; cut < length; cut++) {
    positions[cut] = positions[cut - 1] + reader.varint();
    offsets[cut] = offsets[cut - 1] + reader.varint();
  }
  return { positions, offsets };
}

export function decodeDocument(bytes: Uint8Array): Document {
  const { starts } = readHeader(bytes);
  const parts = starts.slice(1).map((end, part) => bytes.subarray(starts[part], end));
  const { id, url, title, lang, type, date, fields } = decodeSummary(parts[SUMMARY]);
  const [otherText, description, isList] = unpackJson<DetailsRow>(parts[DETAILS]);
  const text = parts.slice(FIRST_CHUNK).map(unpackText).join('');
  const outline = outlineOf(decodeSections(parts[SECTIONS]).map(({ position, bodyPosition, ...section }) => section));
  return {
    id,
    url,
    title,
    lang,
    text,
    otherText,
    ...outline,
    description,
    date,
    type,
    ...(isList && { isList }),
    fields,
  };
}

/** No document has so many parts. */
const MAX_PARTS = 2 ** 16;

/** Reads the parts of one stored document as they are needed, and keeps them in its segment's table. */
export class StoredDocumentReader {
  readonly summary: DocumentSummary;
  /** The first page, which for most documents is the only one. */
  readonly #start: Uint8Array;
  readonly #textLength: number;
  readonly #starts: number[];
  readonly #read: ReadRange;
  readonly #table: CacheTable<number, unknown>;
  readonly #doc: number;

  static async open(read: ReadRange, bytes: number, table: CacheTable<number, unknown>, doc: number) {
    let start = await read(0, Math.min(bytes, PAGE_BYTES));
    const headerBound = 5 * (1 + partCount(new ByteReader(start).varint()));
    if (headerBound > PAGE_BYTES) start = await read(0, Math.min(bytes, headerBound));
    const summaryEnd = readHeader(start).starts[SUMMARY + 1];
    return new StoredDocumentReader(summaryEnd > start.length ? await read(0, summaryEnd) : start, read, table, doc);
  }

  private constructor(start: Uint8Array, read: ReadRange, table: CacheTable<number, unknown>, doc: number) {
    const { textLength, starts } = readHeader(start);
    this.summary = decodeSummary(start.subarray(starts[SUMMARY], starts[SUMMARY + 1]));
    this.#start = start;
    this.#textLength = textLength;
    this.#starts = starts;
    this.#read = read;
    this.#table = table;
    this.#doc = doc;
  }

  get memoryBytes(): number {
    const summaryBytes = this.#starts[SUMMARY + 1] - this.#starts[SUMMARY];
    return 700 + this.#start.length + this.#starts.length * 8 + summaryBytes * (UNPACKED_RATIO / 2);
  }

  /** The cuts and the sections are neighbours, so they are read and kept as one. */
  layout(): Awaitable<TextLayout> {
    return this.#table.get<TextLayout>(this.#keyOf(CUTS)) ?? this.#loadLayout();
  }

  text(from: number, to: number): Awaitable<string> {
    const first = Math.floor(from / CHUNK_LENGTH);
    const chunks: Awaitable<OffHeapText>[] = [];
    for (let chunk = first; chunk * CHUNK_LENGTH < Math.min(to, this.#textLength); chunk++) {
      const part = FIRST_CHUNK + chunk;
      const read = () => andThen(this.#bytes(part, part), (bytes) => new OffHeapText(unpackText(bytes)));
      chunks.push(this.#table.load(this.#keyOf(part), read, ({ bytes }) => bytes));
    }
    return andThen(all(chunks), (texts) => {
      let text = '';
      for (let at = 0, start = first * CHUNK_LENGTH; at < texts.length; at++, start += CHUNK_LENGTH) {
        text += texts[at].slice(Math.max(0, from - start), to - start);
      }
      return text;
    });
  }

  details(): Awaitable<Pick<Document, 'otherText' | 'description'>> {
    const decode = (bytes: Uint8Array) => {
      const [otherText, description] = unpackJson<DetailsRow>(bytes);
      return { otherText, description };
    };
    const bytesOf = ({ otherText, description }: ReturnType<typeof decode>) => stringBytes(otherText + description);
    return this.#table.load(this.#keyOf(DETAILS), () => andThen(this.#bytes(DETAILS, DETAILS), decode), bytesOf);
  }

  #loadLayout(): Awaitable<TextLayout> {
    const cutBytes = this.#starts[SECTIONS] - this.#starts[CUTS];
    const decode = (bytes: Uint8Array): TextLayout => {
      const { positions, offsets } = decodeCuts(bytes.subarray(0, cutBytes));
      const sections = decodeSections(bytes.subarray(cutBytes));
      return { textLength: this.#textLength, cutPositions: positions, cutOffsets: offsets, sections };
    };
    const bytesOf = ({ cutOffsets, sections }: TextLayout) => 500 + 8 * cutOffsets.length + 200 * sections.length;
    return this.#table.load(this.#keyOf(CUTS), () => andThen(this.#bytes(CUTS, SECTIONS), decode), bytesOf);
  }

  /** A part's cache key is negative, since the same table holds the readers under their documents' numbers. */
  #keyOf(part: number): number {
    return -(this.#doc * MAX_PARTS + part);
  }

  #bytes(first: number, last: number): Awaitable<Uint8Array> {
    const [from, to] = [this.#starts[first], this.#starts[last + 1]];
    return to <= this.#start.length ? this.#start.subarray(from, to) : this.#read(from, to);
  }
}

/** V8 keeps ASCII in one byte a character. */
function stringBytes(text: string): number {
  return Buffer.byteLength(text) === text.length ? text.length : 2 * text.length;
}
