export const MAX_URL_LENGTH = 8192;

const TRACKING =
  /^(?:utm_\w+|[gd]clid|gclsrc|[gw]braid|gad_source|fbclid|msclkid|yclid|ysclid|twclid|ttclid|igshid|srsltid|mc_[ce]id|_ga|_gl|_hsenc|_hsmi|mkt_tok|_openstat|(?:pk|mtm)_(?:campaign|source|medium))(?:=|$)/i;
const SESSION = /^(?:jsessionid|phpsessid|aspsessionid\w*|cfid|cftoken|oscsid|zenid)=/i;
/** Names that some sites use for content too, such as a story's number. Only a long token is taken for a session. */
const LIKELY_SESSION =
  /^(?:sid|sess|sessid|session|session_?id)=(?=[\w-]*\d)(?=[\w-]*[a-z])(?=[\w-]*[a-z\d]{12})[\w-]+$|^s=[\da-f]{32}$/i;
const SESSION_IN_PATH = /;(?:jsessionid|phpsessid)=[^/;]*/gi;

/** A fragment that a single-page app takes for the address of a page, without any anchor within that page. */
const ROUTE = /^#(?:!\/?|\/)[^/#][^#]*/;

/** The part of a fragment that names a page, such as `#/fees` or `#!fees`. It is empty for any other fragment. */
export function routeOf(hash: string): string {
  return ROUTE.exec(hash)?.[0] ?? '';
}

export function withoutRoute(href: string): string {
  const mark = href.indexOf('#');
  return mark < 0 ? href : href.slice(0, mark);
}

/** Resolves a link as a browser does. Undefined if it leads nowhere that can be fetched. */
export function resolveLink(href: string, base: string | URL): URL | undefined {
  const url = URL.parse(href, base.toString());
  if (!url || (url.protocol !== 'http:' && url.protocol !== 'https:')) return undefined;
  if (url.hash || url.href.endsWith('#')) url.hash = routeOf(url.hash);
  if (url.username || url.password) {
    url.username = '';
    url.password = '';
  }
  return url.href.length <= MAX_URL_LENGTH ? url : undefined;
}

/** A page's id: its URL as written, without tracking and session parameters. */
export function pageIdOf(href: string): string {
  if (!/[?;]/.test(href)) return href;
  const address = withoutRoute(href);
  if (address !== href) return `${pageIdOf(address)}#${pageIdOf(href.slice(address.length + 1))}`;
  const mark = href.indexOf('?');
  const path = mark < 0 ? href : href.slice(0, mark);
  const parameters = mark < 0 ? [] : href.slice(mark + 1).split('&');
  const query = parameters.filter((pair) => !isIncidental(pair)).join('&');
  return path.replace(SESSION_IN_PATH, '') + (query ? `?${query}` : '');
}

/** What says that a URL was seen. It is itself a URL, and its own key. */
export function keyOf(href: string): string {
  if (!href.includes('%')) return pageIdOf(href);
  const spelled = href.replace(/%([\da-f]{2})?/gi, (escaped, digits: string | undefined) => {
    if (!digits) return '%25';
    const char = String.fromCharCode(Number.parseInt(digits, 16));
    return /[\w.~-]/.test(char) ? char : escaped.toUpperCase();
  });
  return pageIdOf(spelled);
}

/** The name and port of a URL that `URL` has written. */
export function hostOf(href: string): string {
  const start = href.indexOf('//') + 2;
  return href.slice(start, href.indexOf('/', start));
}

/** The key of a document's id or of a URL as a user typed it, if it is a web address at all. */
export function keyOfId(id: string): string | undefined {
  const url = /^https?:\/\//i.test(id) ? resolveLink(id, 'http://invalid/') : undefined;
  return url && keyOf(url.href);
}

function isIncidental(pair: string): boolean {
  return pair === '' || TRACKING.test(pair) || SESSION.test(pair) || LIKELY_SESSION.test(pair);
}
