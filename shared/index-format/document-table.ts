// What is kept in memory of each document of an open segment.
import { ByteReader, ByteWriter, floorIndex } from './bytes.ts';
import { FIELD_COUNT } from './fields.ts';
import { type SegmentMeta, textKey } from './manifest.ts';

/** A committed batch. Its stored documents are numbered from its first serial. */
type Origin = Pick<SegmentMeta, 'id' | 'firstSerial'>;

export interface DocumentTable {
  size: number;
  /** Rising. */
  serials: Float64Array;
  lengths: Int32Array[];
  /** The size of the stored document. */
  textBytes: Int32Array;
  /** A hash of the fingerprint's group, or 0 for a document that is never folded. */
  groups: Float64Array;
  /** See `SegmentPages`. Both are 0 for a document that is no web page. */
  pathHashes: Float64Array;
  headingHashes: Int32Array;
  langs: string[];
  langCodes: Int32Array;
  /** In order. A batch's own segment is written with none, and with serials from 0: its commit decides both. */
  originIds: string[];
  originSerials: number[];
}

export function emptyTable(size: number): DocumentTable {
  return {
    size,
    serials: new Float64Array(size),
    lengths: Array.from({ length: FIELD_COUNT }, () => new Int32Array(size)),
    textBytes: new Int32Array(size),
    groups: new Float64Array(size),
    pathHashes: new Float64Array(size),
    headingHashes: new Int32Array(size),
    langs: [],
    langCodes: new Int32Array(size),
    originIds: [],
    originSerials: [],
  };
}

/** The columns that are stored as they are. */
export function numberColumns(table: DocumentTable): (Int32Array | Float64Array)[] {
  return [...table.lengths, table.textBytes, table.langCodes, table.groups, table.pathHashes, table.headingHashes];
}

export function setLang(table: DocumentTable, doc: number, lang: string): void {
  const code = table.langs.indexOf(lang);
  table.langCodes[doc] = code < 0 ? table.langs.push(lang) - 1 : code;
}

/** The document with this serial, or -1. */
export function docOf(table: DocumentTable, serial: number): number {
  const doc = floorIndex(table.serials, serial);
  return table.serials[doc] === serial ? doc : -1;
}

export function originOf(table: DocumentTable, doc: number): Origin {
  const at = floorIndex(table.originSerials, table.serials[doc]);
  return { id: table.originIds[at], firstSerial: table.originSerials[at] };
}

export function storedPlace(table: DocumentTable, doc: number): { key: string; file: string; bytes: number } {
  const { id, firstSerial } = originOf(table, doc);
  return { key: textKey(id), file: String(table.serials[doc] - firstSerial), bytes: table.textBytes[doc] };
}

export function encodeTable(table: DocumentTable): Uint8Array {
  const writer = new ByteWriter();
  for (const names of [table.langs, table.originIds]) {
    writer.varint(names.length);
    for (const name of names) writer.string(name);
  }
  for (const serial of table.originSerials) writer.varint(serial);
  for (let doc = 0; doc < table.size; doc++) writer.varint(table.serials[doc] - (doc > 0 ? table.serials[doc - 1] : 0));
  for (const column of numberColumns(table)) for (const value of column) writer.varint(value);
  return writer.view();
}

export function decodeTable(bytes: Uint8Array, meta: SegmentMeta): DocumentTable {
  const reader = new ByteReader(bytes);
  const { size } = meta;
  const table = emptyTable(size);
  const readNames = () => Array.from({ length: reader.varint() }, () => reader.string());
  table.langs = readNames();
  table.originIds = readNames();
  table.originSerials = table.originIds.map(() => reader.varint());
  let serial = 0;
  if (table.originIds.length === 0) {
    table.originIds = [meta.id];
    table.originSerials = [meta.firstSerial];
    serial = meta.firstSerial;
  }
  for (let doc = 0; doc < size; doc++) {
    serial += reader.varint();
    table.serials[doc] = serial;
  }
  for (const column of numberColumns(table)) for (let doc = 0; doc < size; doc++) column[doc] = reader.varint();
  return table;
}
