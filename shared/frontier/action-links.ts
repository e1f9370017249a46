// Links that do something when they are requested: log out, edit, delete, vote or fill a basket.

import type { CrawlSettings } from '../config/crawl-options.ts';
import { hasOfficeExtension } from '../office/formats.ts';
import { fitsGlob, readable } from './scope.ts';

const oneOf = (words: string): RegExp => new RegExp(`^(?:${words.trim().split(/\s+/).join('|')})$`);

/** All of these are matched in lower case, with the signs between words left out. */
const LOGOUT = oneOf(`
  (?:do|special)?(?:user|customer|account)?(?:log|sign)(?:out|off) abmelden abmeldung ausloggen d[eé]connexion
  cerrarsesi[oó]n uitloggen wyloguj v[yi]k?hod выход выйти 退出 注销`);
const VERB = oneOf(`
  (?:form|section|ve)?edit delete del destroy remove erase purge trash restore revert rollback undo lock unlock
  (?:up|down|un)?vote (?:dis|un)?like (?:un)?subscribe (?:un)?watch (?:un)?follow approve (?:un)?publish markread markallread
  (?:addto|add2|removefrom|clear|empty|update)(?:cart|basket|bag|wishlist|compare|compar(?:e|ison)list|favou?rites?)
  (?:remove|delete)(?:item|product|post|comment|user|file) buynow`);
/** These act only beside a basket, as the value of an action parameter, or on a link marked nofollow. */
const WEAK_VERB = oneOf('add buy clear empty update change submit save rate flag cancel confirm favou?rite upload');
const BASKET = oneOf('(?:shopping)?cart basket bag wishlist compare warenkorb panier carrito korzina');
const ACTION_PARAMETER = oneOf(
  '(?:ve|fuse|page)?action act a do cmd command op operation task mode method func function route',
);
const TOKEN_PARAMETER =
  /nonce$|csrf|xsrf|^(?:authenticitytoken|requestverificationtoken|securitytoken|formtoken|sesskey|sectok|formkey|formhash)$/;
const ID_PARAMETER = /id$|^(?:p|item|post|page|file|name|title)$/;
/** Under these folders, "logout" and "delete" are what pages are about. */
const ARTICLES = oneOf(`
  docs? documentation help support wiki guides? howto manual reference ref faq kb learn tutorials? cli
  glossary dictionary commands? functions? methods? (?:19|20)\\d\\d`);
/** The same holds under these, unless the verb has an object: /blog/vote is a post, and /blog/12/vote acts on one. */
const FEEDS = oneOf('blog news articles? tags? categor(?:y|ies) topics?');
/** Beside a record's name, as in /posts/spring-fair/delete, only these verbs are sure to act. */
const RECORDS = oneOf('posts? comments? articles? pages? users? items? products? threads? topics? notes? files?');
const CHANGE = oneOf('edit delete destroy remove trash (?:up|down)vote');
const LANGUAGE_FOLDER = /^\/[a-z]{2}(?:[-_][a-z]{2})?\//i;
/** A longer value is a title, such as like-a-rolling-stone. */
const MAX_ACTION_WORDS = 3;
const PRIVATE_AREA = oneOf('admin wpadmin accounts? myaccount profile dashboard manage');
const LOGIN =
  /^(?:wp|special|user|customer|do)*(?:log|sign)(?:in|on)$|^(?:auth|authorize|sso|saml2?|oauth2?|anmelden|connexion)$/;
const ID = /^\d+$|^[\da-f-]{24,}$/;
/** Most URLs have none of these, and need no closer look. */
const MAY_ACT =
  /[?%]|log|sign|edit|del|destroy|remove|erase|purge|trash|restore|revert|roll|undo|lock|vote|like|subscribe|watch|follow|approve|publish|mark|cart|bas|bag|wish|compar|favo|buy|meld|onnex|sesi|hod|korb|panier|carrito|korz/i;

/** What the page that holds a link says of it. */
export interface LinkMarks {
  nofollow?: boolean;
  /** A script would ask first, or send it by another method than GET. */
  isAction?: boolean;
}

/** An `--include` glob lets an action through only if it spells it out, so that `*` does not. */
export function isRefusedAction(href: string, { include }: CrawlSettings, marks: LinkMarks = {}): boolean {
  if (!marks.nofollow && !marks.isAction && !MAY_ACT.test(href.slice(href.indexOf('/', 8)))) return false;
  // A route acts as a path would, since rendering it runs the app's code for it.
  const signs = signsOfAction(new URL(href.replace(/\/?#!?\/?/, '/')), marks);
  const namesIt = (glob: string): boolean => fitsGlob(href, glob) && signs.some((sign) => squeeze(glob).includes(sign));
  return signs.length > 0 && !include.some(namesIt);
}

export function isLogoutUrl(url: URL): boolean {
  return signsOfAction(url, {}).some((sign) => LOGOUT.test(sign));
}

export function isLoginUrl(href: string): boolean {
  const url = new URL(href);
  const values = [...url.searchParams].filter(([name]) => /^(?:title|do|action|mode|view)$/.test(name));
  const names = [url.hostname.split('.')[0], ...segmentsOf(url), ...values.map(([, value]) => squeeze(value))];
  return names.some((name) => LOGIN.test(name));
}

/** The words of a URL that show it to be an action. */
function signsOfAction(url: URL, { nofollow = false, isAction = false }: LinkMarks): string[] {
  const segments = segmentsOf(url);
  const parameters = [...url.searchParams].map(([name, value]) => [squeeze(name), value]);
  const signs = parameters.flatMap(([name, value]) => signsInParameter(name, value, nofollow));
  const folders = segments.slice(0, -1);
  const isInManual = folders.some((name) => ARTICLES.test(name));
  const isFile = /\.(?:x?html?|md|txt|pdf)$/i.test(url.pathname) || hasOfficeExtension(url);
  const isArticle = isInManual || isFile || folders.some((name) => FEEDS.test(name));
  const hasId =
    segments.some((name) => ID.test(name)) ||
    parameters.some(([name, value]) => (ID_PARAMETER.test(name) ? value : name === 'for' && ID.test(value)));
  if (BASKET.test(segments.at(-1) ?? ''))
    signs.push(...parameters.flatMap(([name]) => (WEAK_VERB.test(name) ? name : [])));
  for (const [at, name] of segments.entries()) {
    const isLast = segments.slice(at + 1).every((later) => ID.test(later));
    const isAtRoot = at === 0 || (at === 1 && LANGUAGE_FOLDER.test(url.pathname) && !isInManual);
    let acts = false;
    if (LOGOUT.test(name)) acts = nofollow || name.startsWith('special') || isAtRoot || (isLast && !isArticle);
    else if (VERB.test(name) || WEAK_VERB.test(name)) {
      const isPrivate = segments.some((other) => PRIVATE_AREA.test(other));
      const hasObject = VERB.test(name) && (hasId || isPrivate || /cart|basket|wishlist/.test(name));
      acts =
        (nofollow && isLast) ||
        (!isInManual && actsOnRecord(segments, at, isFile)) ||
        (!isArticle && (BASKET.test(segments[at - 1] ?? '') || (isLast && hasObject)));
    }
    if (acts) signs.push(name);
  }
  return isAction ? [...signs, segments.at(-1) ?? url.hostname] : signs;
}

/** Whether the verb at this place in a path stands beside the record that it acts on. */
function actsOnRecord(segments: string[], at: number, isFile: boolean): boolean {
  const [verb, before = '', after] = [segments[at], segments[at - 1], segments[at + 1]];
  const changes = CHANGE.test(verb) && (!isFile || ID.test(before));
  // As in /post/delete/spring-fair.
  if (after) return verb === 'unsubscribe' || (changes && RECORDS.test(before));
  return (
    (VERB.test(verb) && ID.test(before) && !isFile) ||
    (changes && RECORDS.test(segments[at - 2] ?? '')) ||
    (CHANGE.test(verb) && /^sessions?$/.test(before))
  );
}

function signsInParameter(name: string, value: string, nofollow: boolean): string[] {
  const isToken = TOKEN_PARAMETER.test(name) ? value.length >= 6 : /^[\da-f]{32}$/.test(name) && value === '1';
  const isSwitchedOff = /^(?:0|false|no|off)$/i.test(value);
  if (isToken || (!isSwitchedOff && (LOGOUT.test(name) || VERB.test(name)))) return [name];
  if (nofollow && (WEAK_VERB.test(name) || name === 'token')) return [name];
  if (name === 'title') return /^special:userlogout/i.test(value) ? ['logout'] : [];
  if (name === 'page' && LOGOUT.test(squeeze(value))) return [squeeze(value)];
  if (!ACTION_PARAMETER.test(name)) return [];
  const parts = value.split(/[^\p{L}\d]+|(?<=[a-z])(?=[A-Z])/u);
  const isTitle = value.split(/[- ]/).length > MAX_ACTION_WORDS;
  const words = [value, ...(isTitle ? [] : parts)].map(squeeze);
  return words.filter((word) => LOGOUT.test(word) || VERB.test(word) || WEAK_VERB.test(word));
}

function segmentsOf({ pathname }: URL): string[] {
  return readable(pathname)
    .split('/')
    .map((segment) => segment.replace(/\.[a-z]{2,6}$|;.*/i, ''))
    .map((segment) => (ID.test(segment) ? segment : squeeze(segment)))
    .filter(Boolean);
}

function squeeze(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]+/gu, '');
}
