// Whether a page's markup suggests that scripts make its text or its links. Every fetched page passes through here on the
// fetcher's own thread, so it looks at the bytes and stops early, and parses nothing.

import { crc32 } from 'node:zlib';

const MAX_BYTES = 4 * 2 ** 20;
/** Most pages are cleared by so much of their start. */
const START_BYTES = 24 * 1024;
const EMPTY_LENGTH = 40;
/** A page with less text of its own than this may be a frame that waits for its content. */
const SPARSE_LENGTH = 300;

const SCRIPT = /<script\b(?![^>]{0,300}\btype=["']?(?:application\/(?:ld\+)?json|text\/(?:template|html|x-)))/i;
const SCRIPT_SOURCE = /<script\b[^>]{0,300}?\bsrc=["']?([^"'\s>]+)/gi;
const META_REFRESH = /<meta\b[^>]{0,200}http-equiv=["']?refresh/i;
const REDIRECT = /\blocation(?:\.href)?\s*=[^=]|\blocation\.(?:replace|assign)\s*\(|__next_error__/;
const LINK = /<(?:a|area)\b[^>]{0,500}\bhref=["']?(?![#"']|mailto:|javascript:|tel:|(?:https?:)?\/\/)|<i?frame\b/i;
/** An element with nothing in it but perhaps a spinner or a word such as "Loading". */
const PLACEHOLDER =
  /<(div|main|section|article|nav|aside|header|ul|tbody|[a-z]+-[a-z-]+)(\s[^<>]{0,300})?>\s*(?:<(?:div|p|span|img)\b[^<>]{0,300}>\s*){0,2}(?:(?:loading|please wait|chargement)[^<]{0,30})?(?:<\/(?:div|p|span)>\s*){0,2}<\/\1>/gi;
const ID = /\sid=["']?([^"'\s>]+)/i;
const APP_NAMES = 'app|root|app-root|q-app|__next|__nuxt|___gatsby|svelte|swagger-ui|redoc|main|router-outlet';
const MENU_NAMES =
  '(?:(?:main|site|side|top|left)[-_]?)?(?:nav|navbar|navigation|menu|sidebar)(?:[-_]?(?:placeholder|container|tree))?';
/** Attributes by which AngularJS and htmx mark an element that they fill. */
const OUTLET_NAMES = 'ng-view|ui-view|hx-trigger=["\']?load';
const OUTLET = new RegExp(`[\\s-](${OUTLET_NAMES})\\b`);
const APP = new RegExp(`^(?:${APP_NAMES}|${OUTLET_NAMES})$`);
const MENU = new RegExp(`^${MENU_NAMES}$`);
/** Several times as quick as the search for placeholders, and enough to clear a page that has text. */
const EMPTY_APP_OR_MENU = new RegExp(` id=["']?(?:${APP_NAMES}|${MENU_NAMES})["']?(?: [^<>]{0,300})?>\\s*</`);
const TAG = /<(?:!--|(\/?)([a-z][\w-]*)[^<>]*>|[!?][^<>]*>)/gi;
const ENDS = new Map(
  ['script', 'style', 'noscript', 'template', 'svg', 'title'].map((name) => [name, new RegExp(`</${name}>`, 'gi')]),
);
const COMMENT_END = /-->/g;
const AROUND_CONTENT = /^(?:a|nav|header|footer|aside)$/;

export interface ScriptSigns {
  /** It has next to no text without its scripts. */
  isEmpty: boolean;
  /** It is surely not whole without them, which is worth telling where there is no browser. */
  isShell: boolean;
  /** Equal for pages with the same scripts and placeholders, which a browser will treat alike. */
  template: number;
}

export function hasScript(body: Buffer): boolean {
  return SCRIPT.test(body.toString('latin1', 0, MAX_BYTES));
}

/** Whether it has more than next to no text outside its links and menus. */
export function hasOwnText(body: Buffer): boolean {
  return textLengths(body.toString('latin1', 0, MAX_BYTES)).own > EMPTY_LENGTH;
}

/** Undefined for a page that shows no sign. A seed is given the benefit of the doubt, since all else hangs on its links. */
export function scriptSignsOf(body: Buffer, url: URL, isSeed: boolean): ScriptSigns | undefined {
  if (!body.includes('<script') && !body.includes('<SCRIPT')) return undefined;
  const start = body.toString('latin1', 0, START_BYTES);
  // A tag that is cut off would count as text.
  const hasText = textLengths(start.slice(0, start.lastIndexOf('<'))).own >= SPARSE_LENGTH;
  if (hasText && !isSeed && !EMPTY_APP_OR_MENU.test(start) && !OUTLET.test(start)) return undefined;

  const html = body.toString('latin1', 0, MAX_BYTES);
  if (!SCRIPT.test(html) || META_REFRESH.test(html)) return undefined;
  const { all, own } = textLengths(html);
  const isSparse = own < SPARSE_LENGTH;
  const placeholders = placeholdersOf(html);
  const isApp = placeholders.some((name) => APP.test(name));
  const isDeadEnd = isSeed && !LINK.test(html) && !html.includes(`="${url.origin}/`);
  const isEmpty = all <= EMPTY_LENGTH;
  const hasMenu = placeholders.some((name) => MENU.test(name));
  const waits = isSparse && (placeholdersOf(contentOf(html)).length > 0 || REDIRECT.test(html));
  const sources = Array.from(html.matchAll(SCRIPT_SOURCE), ([, source]) => source);
  // A page with no links and only other sites' scripts is a single page that counts its visitors.
  const hasOwnScript = sources.some((source) => URL.parse(source, url.href)?.host === url.host);
  const hidesLinks = hasMenu || (isDeadEnd && (hasOwnScript || placeholders.length > 0));
  if (!isEmpty && !isApp && !waits && !hidesLinks) return undefined;
  const names = [...sources.map((source) => source.replace(/^.*\/|\?.*/g, '')), ...placeholders, isEmpty, isSparse];
  return {
    isEmpty,
    isShell: isEmpty || (isSparse && isApp) || (isDeadEnd && hasMenu),
    template: crc32(String(names).replace(/\d+/g, '')),
  };
}

function placeholdersOf(html: string): string[] {
  return Array.from(html.matchAll(PLACEHOLDER), ([, tag, attributes = '']) => {
    return (OUTLET.exec(attributes) ?? ID.exec(attributes))?.[1] ?? (/^main$|-/i.test(tag) ? tag : '');
  }).filter(Boolean);
}

/** Where a page marks its content, an empty element elsewhere is for a search box, a dialog or the like. */
function contentOf(html: string): string {
  const [start, end] = [html.search(/<main[\s>]/), html.lastIndexOf('</main>')];
  return start >= 0 && end > start ? html.slice(start, end + '</main>'.length) : html;
}

/** In bytes, without white space. `own` leaves out links and the parts around the content. Counting stops once there is plenty. */
function textLengths(html: string): { all: number; own: number } {
  let [all, own, around, at] = [0, 0, 0, 0];
  while (own < SPARSE_LENGTH && at < html.length) {
    TAG.lastIndex = at;
    const tag = TAG.exec(html);
    const length = html.slice(at, tag?.index).replace(/[\0- ]+|&#?\w+;/g, '').length;
    all += length;
    if (around === 0) own += length;
    if (!tag) break;
    at = TAG.lastIndex;
    const [written, slash, name = ''] = tag;
    if (AROUND_CONTENT.test(name.toLowerCase())) around = Math.max(0, around + (slash ? -1 : 1));
    const end = written === '<!--' ? COMMENT_END : !slash && ENDS.get(name.toLowerCase());
    if (!end) continue;
    end.lastIndex = at;
    at = end.test(html) ? end.lastIndex : html.length;
  }
  return { all, own };
}
