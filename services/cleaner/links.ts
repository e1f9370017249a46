import type { Finding } from '../../shared/frontier/findings.ts';
import { resolveLink } from '../../shared/frontier/url-key.ts';
import { encodeQueryAsPage } from './read/query-encoding.ts';
import type { ParsedPage } from './read/read-page.ts';

const MAX_LINKS_PER_PAGE = 100_000;

/** A page's links as places in `urls`, and its canonical URL. */
interface PageLinks extends Pick<Finding, 'refresh' | 'nofollowLinks' | 'actionLinks'> {
  links: number[];
  canonical?: string;
}

/** The distinct URLs that a batch links to. Pages of one folder share most links, so each is resolved once. */
export class LinkTable {
  readonly urls: string[] = [];
  readonly #places = new Map<string, number>();
  readonly #byFolder = new Map<string, Map<string, number>>();

  linksOf(page: ParsedPage, pageUrl: string): PageLinks {
    const base = (page.base !== null && resolveLink(page.base, pageUrl)?.href) || pageUrl;
    const path = base.split('?')[0];
    const folder = `${page.charset} ${path.slice(0, path.lastIndexOf('/'))}`;
    const resolved = this.#byFolder.get(folder) ?? new Map<string, number>();
    this.#byFolder.set(folder, resolved);
    const resolve = (href: string): string | undefined =>
      resolveLink(encodeQueryAsPage(href, page.charset), base)?.href;
    const links = new Set<number>();
    for (const href of page.hrefs.slice(0, MAX_LINKS_PER_PAGE)) {
      let place = resolved.get(href);
      if (place === undefined) {
        place = this.#placeOf(resolve(href));
        // Only a link with a path of its own means the same on every page of the folder.
        if (/^[\w./]/.test(href) && !/^https?:(?:\?|$)/i.test(href)) resolved.set(href, place);
      }
      if (place >= 0) links.add(place);
    }
    const refresh = this.#placeOf(page.refresh ? resolve(page.refresh) : undefined);
    if (refresh >= 0) links.add(refresh);
    const placesOf = (hrefs: string[]): number[] | undefined =>
      hrefs.length ? hrefs.map((href) => resolved.get(href) ?? this.#placeOf(resolve(href))) : undefined;
    return {
      links: [...links],
      nofollowLinks: placesOf(page.nofollowHrefs),
      actionLinks: placesOf(page.actionHrefs),
      refresh: refresh < 0 ? undefined : refresh,
      canonical: page.canonical === null ? undefined : resolve(page.canonical),
    };
  }

  #placeOf(url: string | undefined): number {
    if (url === undefined) return -1;
    const place = this.#places.get(url) ?? this.urls.push(url) - 1;
    this.#places.set(url, place);
    return place;
  }
}
