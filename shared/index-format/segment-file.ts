// A segment is one file: a head with the list of parts and the document table, and then the parts.
import { ByteReader, ByteWriter } from './bytes.ts';
import { type DocumentTable, decodeTable, encodeTable } from './document-table.ts';
import type { SegmentMeta, SegmentSizes } from './manifest.ts';
import type { PostingsWriter } from './postings-writer.ts';
import type { TermsWriter } from './terms-writer.ts';

export type IndexPart = 'directory' | 'stems' | 'terms' | 'postings' | 'positions';
/** The directory is first, and `headBytes` includes it. */
const INDEX_PARTS: readonly IndexPart[] = ['directory', 'stems', 'terms', 'postings', 'positions'];

export interface ByteRange {
  from: number;
  to: number;
}

export interface SegmentHead {
  table: DocumentTable;
  parts: Record<IndexPart, ByteRange>;
  columns: Map<string, ByteRange>;
}

export function buildSegmentFile(
  table: DocumentTable,
  terms: TermsWriter,
  lists: PostingsWriter,
  columns: ReadonlyMap<string, Uint8Array>,
): { sizes: SegmentSizes; file: Uint8Array } {
  const index = { ...terms.finish(), ...lists.finish() };
  const parts = INDEX_PARTS.map((name) => index[name]);
  const head = new ByteWriter();
  for (const part of parts) head.varint(part.length);
  head.varint(columns.size);
  for (const [name, column] of columns) {
    head.string(name);
    head.varint(column.length);
  }
  const tableBytes = encodeTable(table);
  head.varint(tableBytes.length);
  head.append(tableBytes);
  const pieces = [head.view(), ...parts, ...columns.values()];
  // Buffer.concat may give a part of a shared pool, which a worker thread could not transfer.
  const file = new Uint8Array(pieces.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of pieces) {
    file.set(part, at);
    at += part.length;
  }
  const sizes = {
    size: table.size,
    fileBytes: file.length,
    headBytes: head.length + index.directory.length,
    indexBytes: parts.reduce((sum, part) => sum + part.length, 0),
    textBytes: table.textBytes.reduce((sum, bytes) => sum + bytes, 0),
  };
  return { sizes, file };
}

/** `bytes` is the file from its start, for at least `meta.headBytes`. */
export function readSegmentHead(bytes: Uint8Array, meta: SegmentMeta): SegmentHead {
  const reader = new ByteReader(bytes);
  const partLengths = INDEX_PARTS.map(() => reader.varint());
  const columnLengths = Array.from({ length: reader.varint() }, () => [reader.string(), reader.varint()] as const);
  const table = decodeTable(reader.take(reader.varint()), meta);
  let end = reader.at;
  const nextRange = (length: number): ByteRange => {
    const from = end;
    end += length;
    return { from, to: end };
  };
  const parts = Object.fromEntries(INDEX_PARTS.map((name, at) => [name, nextRange(partLengths[at])]));
  const columns = new Map(columnLengths.map(([name, length]) => [name, nextRange(length)]));
  return { table, parts: parts as SegmentHead['parts'], columns };
}
