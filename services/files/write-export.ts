import type { Document } from '../../shared/messages/document.ts';
import type { HeaderList, ResponseRecord } from '../../shared/messages/raw-record.ts';
import { compressMember } from '../../shared/warc/gzip-member.ts';
import { formatHttpHead, storedHeaders } from '../../shared/warc/http-head.ts';
import { formatRecord, HTTP_RESPONSE_TYPE, newRecordId, type WarcRecord } from '../../shared/warc/warc-record.ts';
import { DOCUMENT_FIELD, DOCUMENT_FORMAT } from './warc/document-record.ts';

/** Lines are joined up to this length, since a write for each would take longer than making it. */
const CHUNK_LENGTH = 64 * 1024;
const WARC_INFO = 'software: crawldex\r\nformat: WARC File Format 1.1\r\n';

export interface ExportItem {
  document: Document;
  /** What the document was read from, if it was fetched. */
  response?: ResponseRecord;
}

/** Chunks of whole lines, a document each. */
export async function* exportJsonLines(documents: AsyncIterable<Document>): AsyncIterable<string> {
  let chunk = '';
  for await (const document of documents) {
    chunk += `${documentJson(document)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/** A WARC/1.1 file, a record at a time. With `gzip`, each record is a gzip member, as in a `.warc.gz`. */
export async function* exportWarc(
  items: AsyncIterable<ExportItem>,
  { gzip = false }: { gzip?: boolean } = {},
): AsyncIterable<Uint8Array> {
  const encode = (record: WarcRecord): Buffer | Promise<Buffer> =>
    gzip ? compressMember(formatRecord(record)) : formatRecord(record);
  const date = new Date();
  const block = [Buffer.from(WARC_INFO)];
  yield encode({ type: 'warcinfo', date, contentType: 'application/warc-fields', fields: [], block });
  for await (const item of items) for (const record of recordsOf(item, date)) yield encode(record);
}

/** The document comes first, so that an import knows to pass over the response. */
function recordsOf({ document, response }: ExportItem, date: Date): WarcRecord[] {
  const fields: HeaderList = [[DOCUMENT_FIELD, String(DOCUMENT_FORMAT)]];
  const block = [Buffer.from(documentJson(document))];
  const json = { date, target: document.id, contentType: 'application/json', block };
  if (!response) return [{ ...json, type: 'resource', fields }];
  const id = newRecordId();
  return [
    { ...json, type: 'conversion', fields: [...fields, ['WARC-Refers-To', id]] },
    {
      type: 'response',
      id,
      date: new Date(response.version / 1000),
      target: response.url,
      contentType: HTTP_RESPONSE_TYPE,
      fields: [],
      block: [Buffer.from(formatHttpHead(response.status, storedHeaders(response))), response.body],
    },
  ];
}

/** With the keys in one order, so that equal documents are equal lines. */
function documentJson(document: Document): string {
  const { id, url, title, lang, text, otherText, sections, headings, anchors, description, date, type, fields } =
    document;
  const ordered = {
    id,
    url,
    title,
    lang,
    text,
    otherText,
    sections,
    headings,
    anchors,
    description,
    date,
    type,
    fields,
  };
  // Some line readers, such as Python's `splitlines`, break at these too.
  return JSON.stringify(ordered satisfies Document).replace(
    /[\x85\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
