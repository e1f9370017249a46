import { decodeContent } from '../../../shared/content-coding/decode-content.ts';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { type HeaderList, headerValue } from '../../../shared/messages/raw-record.ts';
import {
  codingsOf,
  type HttpResponse,
  parseHttpResponse,
  withoutChunking,
} from '../../../shared/warc/http-response.ts';
import { isReadableType, pageTypeOfContent } from '../file-types.ts';
import { BODY_TOO_LARGE, MAX_BODY_BYTES } from '../import-types.ts';
import type { ScannedRecord } from './scan-warc.ts';

/** Tools file their own logs, screenshots and DNS answers under other schemes. */
const PAGE_SCHEMES = new Set(['http:', 'https:', 'ftp:', 'file:']);
const WHOLE_BODY_STATUSES = new Set([200, 203]);

/** What a record says that a URL held at some time. */
export interface Capture extends HttpResponse {
  url: string;
  timeMs: number;
  digest: string | undefined;
  /** A revisit's payload is in an earlier record, which has the same digest. */
  isRevisit: boolean;
}

export function targetOf({ fields }: ScannedRecord): string | undefined {
  return headerValue(fields, 'warc-target-uri')?.replace(/^<(.*)>$/, '$1');
}

/** The successful capture of what may be a page, if the record is one. Throws if it should be and is malformed. */
export function captureOf(record: ScannedRecord): Capture | undefined {
  const field = (name: string): string | undefined => headerValue(record.fields, name);
  const type = field('warc-type')?.toLowerCase();
  if (type === undefined) throw new CrawldexError('it has no WARC-Type');
  if (!['response', 'resource', 'revisit', 'conversion'].includes(type)) return undefined;
  const url = URL.parse(targetOf(record) ?? '');
  if (!url) throw new CrawldexError('it has no valid WARC-Target-URI');
  if (!PAGE_SCHEMES.has(url.protocol) || url.pathname === '/robots.txt') return undefined;
  url.hash = url.username = url.password = '';

  const isRevisit = type === 'revisit';
  const isHttp = (type === 'response' || isRevisit) && url.protocol.startsWith('http');
  const headers: HeaderList = [['content-type', field('content-type') ?? '']];
  const response = isHttp ? parseHttpResponse(record.block) : { status: 200, headers, payload: record.block };
  if (!response && !isRevisit) throw new CrawldexError('it holds no HTTP response');
  if (!response || !WHOLE_BODY_STATUSES.has(response.status)) return undefined;
  const isReadable = isReadableType(headerValue(response.headers, 'content-type'));
  if (isReadable === false || (!isReadable && (isRevisit || record.isTooLarge))) return undefined;
  if (record.isTooLarge) throw new CrawldexError(BODY_TOO_LARGE);
  if (field('warc-segment-number')) throw new CrawldexError('it is split into segments, which are not joined');

  // Text that a tool drew from a page, as in a WET file, gives way to any capture of the page itself.
  const timeMs = type === 'conversion' ? -1 : Date.parse(field('warc-date') ?? '') || 0;
  return { ...response, url: url.href, timeMs, digest: field('warc-payload-digest'), isRevisit };
}

/** The body with no coding left, if it is of a readable type. */
export async function readableBody(capture: Capture): Promise<Buffer | undefined> {
  const { headers } = capture;
  // A copy, or the record would keep all that was read with it in memory.
  const body = Buffer.from(await decodeContent(withoutChunking(capture), codingsOf(headers), MAX_BODY_BYTES));
  return (isReadableType(headerValue(headers, 'content-type')) ?? pageTypeOfContent(body)) ? body : undefined;
}
