import { createHash } from 'node:crypto';
import { asSeen, headerValue, type ResponseRecord } from '../messages/raw-record.ts';
import type { StoredPage } from './url-record.ts';

/** What tells later whether a page has changed. */
export function describeResponse(response: ResponseRecord): Omit<StoredPage, 'location'> {
  const { headers, body } = asSeen(response);
  const robotsHeader = headerValue(headers, 'x-robots-tag');
  const hash = createHash('sha1').update(`${headerValue(headers, 'content-type')}\n${robotsHeader}\n`);
  const validator = (name: string): string | undefined =>
    headers.find(([key, value]) => key === name && /^[ -~]{1,200}$/.test(value))?.[1];
  return {
    version: response.version,
    hash: hash.update(body).digest('base64url').slice(0, 16),
    etag: validator('etag'),
    lastModified: validator('last-modified'),
    robotsHeader,
    isRendered: response.rendered && true,
  };
}
