import { createRequire } from 'node:module';
import { charsetOfLabel, decodeAs } from '../../../shared/charset/decode.ts';
import { readable } from '../../../shared/frontier/scope.ts';
import { resolveLink } from '../../../shared/frontier/url-key.ts';
import { asSeen, type HeaderList, headerValue } from '../../../shared/messages/raw-record.ts';

/** Notices are small, and this runs on the fetcher's own thread. */
const MAX_BYTES = 512 * 1024;
const UNSEEN = new Set(['script', 'style', 'noscript', 'template', 'svg']);
const TAG_BREAK = '\f';

/** Enough of a response to tell a notice from a page, before it is stored. The cleaner does the real reading. */
export interface VisibleText {
  /** With the first `h1`. */
  title: string;
  /** Without the page's own address, which a notice often repeats. */
  text: string;
  /** The same without the title, which a site's template may keep around a notice. */
  body: string;
  /** Its runs of text between tags, and where its links lead. */
  lines: string[];
  links: string[];
  hasPasswordField: boolean;
  isNoindex: boolean;
}

interface Response {
  headers: HeaderList;
  body: Uint8Array;
  rendered?: Uint8Array;
}

export function mediaTypeOf({ headers }: Response): string {
  return (headerValue(headers, 'content-type') ?? '').split(';')[0].trim().toLowerCase();
}

/** Undefined for a response that is not text, such as a PDF. */
export function visibleTextOf(response: Response, url: URL, maxBytes = MAX_BYTES): VisibleText | undefined {
  if (!/^text\/|html|^$/.test(mediaTypeOf(response))) return undefined;
  const { headers, body } = asSeen(response);
  const label = /charset="?([\w-]+)/i.exec(headerValue(headers, 'content-type') ?? '')?.[1];
  const charset = (label && charsetOfLabel(label)) || 'utf-8';
  const titles: Record<string, string | undefined> = {};
  const pieces: string[] = [];
  const bodyPieces: string[] = [];
  const hrefs: string[] = [];
  let [unseen, within, hasPasswordField] = [0, '', false];
  let robots = headerValue(headers, 'x-robots-tag') ?? '';
  const { Parser } = createRequire(import.meta.url)('htmlparser2') as typeof import('htmlparser2');
  new Parser({
    onopentag(tag, { type = '', name = '', content, href }) {
      pieces.push(TAG_BREAK);
      bodyPieces.push(' ');
      if (UNSEEN.has(tag)) unseen++;
      else if ((tag === 'title' || tag === 'h1') && !titles[tag]) within = tag;
      else if (tag === 'a' && href) hrefs.push(href);
      else if (tag === 'input') hasPasswordField ||= type.toLowerCase() === 'password';
      else if (tag === 'meta' && /^(?:robots|crawldex)$/i.test(name)) robots += ` ${content}`;
    },
    onclosetag(tag) {
      if (UNSEEN.has(tag)) unseen--;
      if (tag === within) within = '';
    },
    ontext(text) {
      if (unseen > 0) return;
      pieces.push(text);
      if (within) titles[within] = (titles[within] ?? '') + text;
      else bodyPieces.push(text);
    },
  }).end(decodeAs(body.subarray(0, maxBytes), charset === 'replacement' ? 'utf-8' : charset));
  return {
    title: withoutAddress(tidy(`${titles.title ?? ''} ${titles.h1 ?? ''}`), url),
    text: withoutAddress(tidy(pieces.join('')), url),
    // Few callers need these, and this runs on the fetcher's own thread.
    get body() {
      return withoutAddress(tidy(bodyPieces.join('')), url);
    },
    get lines() {
      return pieces.join('').split(TAG_BREAK).map(tidy).filter(Boolean);
    },
    get links() {
      return hrefs.flatMap((href) => resolveLink(href, url)?.href ?? []).filter((link) => link !== url.href);
    },
    hasPasswordField,
    isNoindex: /\b(?:noindex|none)\b(?<!:\s*none)/i.test(robots),
  };
}

/** Dates, counters and request ids differ each time that the same notice is sent. */
export function withoutNumbers(text: string): string {
  return tidy(text.replace(/(?<![a-z\d])[a-z]*\d[a-z\d]*/gi, ''));
}

function withoutAddress(text: string, { pathname, search }: URL): string {
  if (pathname === '/' && !search) return text;
  const addresses = [pathname + search, pathname].filter((address) => address !== '/');
  const spellings = addresses.flatMap((address) => [address, readable(address), encodeURIComponent(address)]);
  return tidy(spellings.reduce((rest, spelling) => rest.replaceAll(spelling, ' '), text));
}

function tidy(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}
