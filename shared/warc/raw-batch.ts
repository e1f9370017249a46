import { CrawldexError, messageOf, refuseNewerFormat } from '../errors/errors.ts';
import {
  type DeleteRecord,
  type DocumentRecord,
  documentIdOf,
  type FileRecord,
  type HeaderList,
  type RawRecord,
  RENDERED_TYPE,
  type ResponseRecord,
  type RevisitRecord,
} from '../messages/raw-record.ts';
import { asBuffer } from '../runtime/bytes.ts';
import { parseFields } from './fields.ts';
import { compressMember, expandMember } from './gzip-member.ts';
import { fitHttpHead, formatHttpHead, storedHeaders } from './http-head.ts';
import { formatRecord, HTTP_RESPONSE_TYPE, newRecordId, RECORD_END, type WarcRecord } from './warc-record.ts';

/** A record names the lowest format that can hold it. Format 2 adds rendered pages. */
const PLAIN_FORMAT = 1;
const RAW_FORMAT = 2;
const FORMAT_LINE = /\r\nCrawldex-Format: (.*)/;
const ENVELOPE_LINE = /\r\nCrawldex-Record: (.*)/;

/**
 * What a record holds beside its block, kept as JSON in the field `Crawldex-Record`, since WARC's own fields cannot
 * hold every string. A response has `headers` here only when its HTTP head cannot hold them either.
 */
type Envelope =
  | (Omit<ResponseRecord, 'body' | 'headers' | 'rendered'> & { headers?: HeaderList; isRendered?: boolean })
  | Omit<FileRecord, 'body'>
  | Omit<DocumentRecord, 'document'>
  | DeleteRecord
  | RevisitRecord;

type Layout = Pick<WarcRecord, 'type' | 'contentType' | 'block'> & { envelope: Envelope };

export interface BatchEntry {
  record: RawRecord;
  /** Where the record lies in the bytes that were decoded. */
  offset: number;
  length: number;
}

/**
 * One WARC record as one gzip member. A rendered page follows its response as a `conversion` record, and the two count
 * as one. A raw batch is any number of these, one after another.
 */
export async function encodeRecord(record: RawRecord): Promise<Buffer> {
  const { type, contentType, block, envelope } = layoutOf(record);
  const rendered = record.kind === 'response' && record.rendered;
  const fields: HeaderList = [
    ['Crawldex-Format', String(rendered ? RAW_FORMAT : PLAIN_FORMAT)],
    ['Crawldex-Record', asciiJson(envelope)],
  ];
  const [id, date, target] = [newRecordId(), new Date(record.version / 1000), documentIdOf(record)];
  const member = await compressMember(formatRecord({ type, id, date, target, contentType, fields, block }));
  if (!rendered) return member;
  const conversion = formatRecord({
    type: 'conversion',
    date,
    target,
    contentType: RENDERED_TYPE,
    fields: [['WARC-Refers-To', id]],
    block: [rendered],
  });
  return Buffer.concat([member, await compressMember(conversion)]);
}

/** The records of a batch, or of a range of whole records in it. Each is inflated when it is reached. */
export function* decodeBatch(bytes: Uint8Array): Iterable<BatchEntry> {
  const batch = asBuffer(bytes);
  let end = 0;
  const readMember = (): { head: string; block: Buffer } => {
    const { content, length } = reportingDamage(end, () => expandMember(batch, end));
    const { head, rest } = splitHead(content);
    end += length;
    return { head, block: rest.subarray(0, -RECORD_END.length) };
  };
  while (end < batch.length) {
    const offset = end;
    const { head, block } = readMember();
    refuseNewerFormat(`The raw record at offset ${offset}`, Number(FORMAT_LINE.exec(head)?.[1]), RAW_FORMAT);
    const { isRendered, ...envelope } = reportingDamage(offset, () => JSON.parse(ENVELOPE_LINE.exec(head)?.[1] ?? ''));
    const record = reportingDamage(offset, () => recordOf(envelope, block));
    if (isRendered && record.kind === 'response') record.rendered = readMember().block;
    yield { record, offset, length: end - offset };
  }
}

function layoutOf(record: RawRecord): Layout {
  switch (record.kind) {
    case 'response': {
      const { body, rendered, headers: _, ...rest } = record;
      const headers = storedHeaders(record);
      const block = [Buffer.from(formatHttpHead(record.status, headers)), body];
      const envelope = { ...rest, headers: fitHttpHead(headers) ? undefined : headers, isRendered: rendered && true };
      return { type: 'response', contentType: HTTP_RESPONSE_TYPE, block, envelope };
    }
    case 'file': {
      const { body, ...envelope } = record;
      return { type: 'resource', contentType: record.contentType, block: [body], envelope };
    }
    case 'document': {
      const envelope = { kind: record.kind, version: record.version };
      const block = [Buffer.from(JSON.stringify(record.document))];
      return { type: 'resource', contentType: 'application/json', block, envelope };
    }
    case 'delete':
    case 'revisit':
      return { type: 'metadata', contentType: 'application/warc-fields', block: [], envelope: record };
  }
}

function recordOf(envelope: Envelope, block: Buffer): RawRecord {
  switch (envelope.kind) {
    case 'response': {
      const { head, rest } = splitHead(block);
      return { ...envelope, headers: envelope.headers ?? parseFields(head), body: rest };
    }
    case 'file':
      return { ...envelope, body: block };
    case 'document':
      return { kind: 'document', version: envelope.version, document: JSON.parse(block.toString()) };
    case 'delete':
    case 'revisit':
      return envelope;
  }
}

function splitHead(message: Buffer): { head: string; rest: Buffer } {
  const end = message.indexOf(RECORD_END);
  return { head: message.toString('latin1', 0, end), rest: message.subarray(end + RECORD_END.length) };
}

function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function reportingDamage<T>(offset: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new CrawldexError(`The raw record at offset ${offset} is damaged: ${messageOf(error)}`, { cause: error });
  }
}
