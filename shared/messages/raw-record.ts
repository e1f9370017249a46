import type { DocumentInput } from './document.ts';

/** Names in lower case, a pair for each header line. */
export type HeaderList = [name: string, value: string][];

/** Where one record lies: a gzip member of a raw batch. */
export interface RecordLocation {
  batch: string;
  offset: number;
  length: number;
}

/** An HTTP response whose body has no transfer or content coding left. Its document id is `url`. */
export interface ResponseRecord {
  kind: 'response';
  version: number;
  url: string;
  status: number;
  headers: HeaderList;
  body: Uint8Array;
  /** The page as HTML in UTF-8 after a browser had run its scripts, if it was rendered. */
  rendered?: Uint8Array;
  /** From a WARC file of another tool, so its links are not followed. */
  imported: boolean;
  /** The language that the user gave on import. */
  lang?: string;
}

/** A file that the user imported: no robots directive applies, and no copies are folded. */
export interface FileRecord {
  kind: 'file';
  version: number;
  id: string;
  url: string | null;
  contentType: string;
  body: Uint8Array;
  lang?: string;
}

export interface DocumentRecord {
  kind: 'document';
  version: number;
  document: DocumentInput;
}

export interface DeleteRecord {
  kind: 'delete';
  version: number;
  id: string;
}

/** Asks for the links of a response that is stored already, when another crawl reaches its page. */
export interface RevisitRecord {
  kind: 'revisit';
  version: number;
  url: string;
  original: RecordLocation;
}

/** What raw batches hold. All that comes after them can be rebuilt from these records. */
export type RawRecord = ResponseRecord | FileRecord | DocumentRecord | DeleteRecord | RevisitRecord;

export function documentIdOf(record: RawRecord): string {
  if (record.kind === 'document') return record.document.id;
  return record.kind === 'response' || record.kind === 'revisit' ? record.url : record.id;
}

export const RENDERED_TYPE = 'text/html; charset=utf-8';

/** The headers and the body that a page is read from: its rendered form, if it has one. */
export function asSeen(
  response: Pick<ResponseRecord, 'headers' | 'body' | 'rendered'>,
): Pick<ResponseRecord, 'headers' | 'body'> {
  const { headers, rendered } = response;
  if (!rendered) return response;
  return {
    headers: [...headers.filter(([name]) => name !== 'content-type'), ['content-type', RENDERED_TYPE]],
    body: rendered,
  };
}

/** All values of a header, joined as HTTP joins them. */
export function headerValue(headers: HeaderList, name: string): string | undefined {
  const values = headers.filter(([key]) => key === name).map(([, value]) => value);
  return values.length ? values.join(', ') : undefined;
}
