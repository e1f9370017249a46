import { CrawldexError } from '../../../shared/errors/errors.ts';
import { isLlmsTxt } from '../../../shared/frontier/llms-txt.ts';
import { resolveLink } from '../../../shared/frontier/url-key.ts';
import type { AddUrl, SitemapReader } from './xml-sitemap.ts';

/** A Markdown link's address, in angle brackets or not, or a URL that stands by itself. */
const ADDRESS =
  /\]\( ?(?:<([^<>]+)>|((?:[^\s()]|\([^\s()]*\)){1,8192})(?=[ )]))|(?:^|[\s<])(https?:\/\/[^\s<>]*[^\s<>.,:;)])/g;
/** These hold the text of all pages again. */
const WHOLE_SITE = /\/llms-[\w-]+\.txt$/;

/** Takes the links of each line. Those in fenced code are examples. */
export function llmsTxtReader(url: URL, add: AddUrl): SitemapReader {
  let [isInCode, hasLinks] = [false, false];
  const write = (line: string): void => {
    if (/^\s*(?:```|~~~)/.test(line)) isInCode = !isInCode;
    for (const [, bracketed, plain, bare] of isInCode ? [] : line.matchAll(ADDRESS)) {
      const target = resolveLink(bracketed ?? plain ?? bare, url);
      if (!target || WHOLE_SITE.test(target.pathname)) continue;
      hasLinks = true;
      add(isLlmsTxt(target) ? 'sitemaps' : 'pages', target.href);
    }
  };
  const end = (): void => {
    if (!hasLinks) throw new CrawldexError('it has no links');
  };
  return { write, end };
}
