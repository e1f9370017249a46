import { setImmediate as nextTurn } from 'node:timers/promises';
import { charsetOfBom, charsetOfLabel, decodeAs, decoderFor } from '../../../shared/charset/decode.ts';
import { detectUtf16 } from '../../../shared/charset/utf16.ts';
import { decodeContent, isGzip } from '../../../shared/content-coding/decode-content.ts';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { isLlmsTxt } from '../../../shared/frontier/llms-txt.ts';
import { MAX_URL_LENGTH } from '../../../shared/frontier/url-key.ts';
import { llmsTxtReader } from './llms-txt.ts';
import type { AddUrl, SitemapReader } from './xml-sitemap.ts';

/** Twice what the protocol allows, since real sitemaps overstep it. */
export const MAX_SITEMAP_BYTES = 100 * 1024 * 1024;
const MAX_SITEMAP_URLS = 1_000_000;
/** Read between two turns of the event loop. */
const STEP_BYTES = 128 * 1024;
const MAX_LINE_LENGTH = 2 * MAX_URL_LENGTH;
const PROBE_BYTES = 8192;

const ROOT = /<(?:[\w.-]+:)?(?:urlset|sitemapindex|rss|feed|RDF)[\s/>]/i;
const PROLOG = /^(?:\s|<\?[^>]*>|<!--.*?-->|<!doctype[^>]*>)*/is;

export interface Sitemap {
  pages: string[];
  sitemaps: string[];
  /** Why not all of it could be read. */
  problem: string | null;
}

/** The absolute URLs in a sitemap, a sitemap index, a list of URLs, an llms.txt, or an RSS or Atom feed. */
export async function readSitemap(body: Buffer, url: URL): Promise<Sitemap> {
  const found = { pages: new Set<string>(), sitemaps: new Set<string>() };
  const add: AddUrl = (kind, written, base) => {
    const target = written && written.length <= MAX_URL_LENGTH ? URL.parse(written, base) : null;
    if (target?.protocol !== 'http:' && target?.protocol !== 'https:') return;
    if (found.pages.size + found.sitemaps.size >= MAX_SITEMAP_URLS) {
      throw new CrawldexError(`it lists more than ${MAX_SITEMAP_URLS} URLs`);
    }
    found[kind].add(target.href);
  };
  let problem: string | null = null;
  try {
    await readInSteps(await decodeContent(body, '', MAX_SITEMAP_BYTES + 1, { truncate: true }), url, add);
  } catch (error) {
    if (!(error instanceof CrawldexError)) throw error;
    problem = error.message;
  }
  return { pages: [...found.pages], sitemaps: [...found.sitemaps], problem };
}

/** Whether a body is gzip, or XML of a kind that `readSitemap` reads. */
export function looksLikeSitemap(body: Buffer): boolean {
  return isGzip(body) || startOf(body).replace(PROLOG, '').search(ROOT) === 0;
}

async function readInSteps(bytes: Buffer, url: URL, add: AddUrl): Promise<void> {
  const start = startOf(bytes);
  const rootAt = start.search(ROOT);
  if (rootAt < 0 && /^\s*<(?!\?xml|!--)|<html/i.test(start)) throw new CrawldexError('it is a page, not a sitemap');
  const isXml = !isLlmsTxt(url) && (rootAt >= 0 || start.trimStart().startsWith('<'));
  const reader = isXml
    ? (await import('./xml-sitemap.ts')).xmlReader(url, add)
    : byLine(isLlmsTxt(url) ? llmsTxtReader(url, add) : listReader(add));
  const decoder = decoderFor(charsetOf(bytes));
  for (let at = 0; at < Math.min(bytes.length, MAX_SITEMAP_BYTES); at += STEP_BYTES) {
    if (at > 0) await nextTurn();
    reader.write(decoder.decode(bytes.subarray(at, at + STEP_BYTES), { stream: true }));
  }
  if (bytes.length > MAX_SITEMAP_BYTES) throw new CrawldexError(`it is larger than ${MAX_SITEMAP_BYTES / 2 ** 20} MB`);
  reader.end();
}

/** Hands a reader whole lines, one at a time. */
function byLine(reader: SitemapReader): SitemapReader {
  let rest = '';
  const write = (text: string): void => {
    const lines = (rest + text).split(/[\r\n]+/);
    rest = lines.pop()?.slice(0, MAX_LINE_LENGTH) ?? '';
    for (const line of lines) reader.write(line.slice(0, MAX_LINE_LENGTH));
  };
  const end = (): void => {
    write('\n');
    reader.end();
  };
  return { write, end };
}

function listReader(add: AddUrl): SitemapReader {
  let hasUrls = false;
  const write = (line: string): void => {
    if (!/^\s*https?:\/\//i.test(line)) return;
    hasUrls = true;
    add('pages', line.trim());
  };
  const end = (): void => {
    if (!hasUrls) throw new CrawldexError('it is neither XML nor a list of URLs');
  };
  return { write, end };
}

function charsetOf(bytes: Buffer): string {
  const probe = bytes.subarray(0, PROBE_BYTES);
  const label = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w:.-]+)/i.exec(probe.toString('latin1', 0, 256))?.[1];
  const declared = label && charsetOfLabel(label);
  // A declaration that can be read a byte at a time is not in UTF-16, whatever it says.
  const isUsable = declared && !/^utf-16|^replacement/.test(declared);
  return charsetOfBom(probe) ?? (isUsable ? declared : (detectUtf16(probe) ?? 'utf-8'));
}

function startOf(bytes: Buffer): string {
  return decodeAs(bytes.subarray(0, PROBE_BYTES), charsetOf(bytes));
}
