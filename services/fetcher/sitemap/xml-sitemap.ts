import { Parser } from 'htmlparser2';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { MAX_URL_LENGTH } from '../../../shared/frontier/url-key.ts';

const MAX_DEPTH = 256;
const ROOTS = new Set(['urlset', 'sitemapindex', 'rss', 'feed', 'rdf']);

/** Takes a URL as written, and what it is relative to. */
export type AddUrl = (kind: 'pages' | 'sitemaps', written: string, base?: string) => void;

/** Either method throws a CrawldexError that says why the rest cannot be read. */
export interface SitemapReader {
  write(text: string): void;
  end(): void;
}

interface Element {
  prefix: string;
  name: string;
  /** `parent/name`, where both have one prefix: that tells `loc` from `image:loc`. */
  place: string;
  base: string;
}

export function xmlReader(url: URL, add: AddUrl): SitemapReader {
  const open: Element[] = [];
  let root: Element | undefined;
  let isComplete = false;
  let text = '';
  /** What an RSS item offers. Its guid counts only without a link. */
  let item = { hasLink: false, guid: '' };

  const onopentag = (tag: string, attributes: Record<string, string>): void => {
    if (open.length >= MAX_DEPTH) throw new CrawldexError(`its XML is nested more than ${MAX_DEPTH} levels deep`);
    const parent = open.at(-1);
    const prefix = tag.slice(0, tag.indexOf(':') + 1);
    const name = tag.slice(prefix.length);
    const inherited = parent?.base ?? url.href;
    const base = (attributes['xml:base'] && URL.parse(attributes['xml:base'], inherited)?.href) || inherited;
    const isOwn = parent?.prefix === prefix && attributes.isPermaLink !== 'false';
    const element = { prefix, name, base, place: isOwn ? `${parent.name}/${name}` : '' };
    open.push(element);
    text = '';
    if (!root && ROOTS.has(name)) root = element;
    if (name === 'item') item = { hasLink: false, guid: '' };
    if (element.place === 'entry/link' && (attributes.rel ?? 'alternate') === 'alternate') {
      add('pages', attributes.href?.trim() ?? '', base);
    }
  };

  const onclosetag = (): void => {
    const element = open.pop();
    if (!element) return;
    const { place, name, base } = element;
    const written = text.trim();
    if (place === 'url/loc' || place === 'item/link') add('pages', written, base);
    else if (place === 'sitemap/loc') add('sitemaps', written, base);
    else if (place === 'item/guid' && /^https?:/i.test(written)) item.guid = written;
    else if (name === 'item' && !item.hasLink) add('pages', item.guid, base);
    if (place === 'item/link' && written) item.hasLink = true;
    if (element === root) isComplete = true;
  };

  const ontext = (more: string): void => {
    if (text.length <= 2 * MAX_URL_LENGTH) text += more;
  };

  const parser = new Parser({ onopentag, onclosetag, ontext }, { xmlMode: true, lowerCaseTags: true });
  return {
    write: (more) => parser.write(more),
    // The parser is not ended, as it would close a URL that is cut in half.
    end: () => {
      if (!root) throw new CrawldexError('it is XML, but no sitemap or feed');
      if (!isComplete) throw new CrawldexError(`its XML ends before </${root.name}>`);
    },
  };
}
