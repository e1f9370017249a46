import type { Container } from './layout.ts';
import { Attribute, HEADING, hashOfName, Tag, TRAITS } from './names.ts';
import type { TagReader } from './tag-reader.ts';

// What class names and ids suggest about a container. They are guesses, so they only move text between main and other.

/** Never the subject of a page, however much text it holds. */
export const DISCUSSION = 1;
/** Usually stands around the content; but wrappers are named after what they have, as in `with-sidebar`. */
export const UNLIKELY = 2;
export const BODY = 4;
/** A part of a manual, whose id is made of its heading's words. */
export const SECTION = 8;

/** For an inline element: it is no part of the sentence, but a line's number, an icon's name or a label for screen readers. */
const ASIDE = 16;

const wholeWords = (words: string) => `(?<![a-z])(?:${words.trim().split(/\s+/).join('|')})s?(?![a-z])`;
const wordParts = (words: string) => words.trim().split(/\s+/).join('|');

const PATTERNS: [number, RegExp][] = [
  [DISCUSSION, new RegExp(wordParts('comment(?!ar[yi]) disqus cookie consent gdpr'))],
  [
    UNLIKELY,
    new RegExp(
      `${wordParts(`
        advert breadcrumb byline caption footer masthead navbar navigation navheader newsletter outbrain pagination
        popular popup promo recirc recommend related sharing sidebar signup social sponsor subscri taboola toolbar trending
      `)}|${wholeWords(`
        ad author banner bio credit cta date dateline gallery login menu meta modal more nav next pager prev previous
        print rail share sharedaddy skip slideshow tag teaser timestamp tool widget
      `)}`,
    ),
  ],
  [
    ASIDE,
    /(?:^| )(?:line-?n(?:o|um|umber)s?|lnt?|material-(?:icons|symbols)\S*|sr-only|visually-?hidden|screen-reader-\w+|mw-editsection|headerlink|permalink)(?: |$)/,
  ],
  [BODY, /(?:article|entry|post|story|blog|news|main)[-_ ]{0,2}(?:body|content|text)/],
  [SECTION, /(?:^| )(?:section|sect\d|refsect\d|refentry|chapter|appendix|table|footnotes?(?:-list)?)(?: |$)/],
];

/** Classes that tell a page's topic or state, or where a quotation is from, and not what the element is. */
const NOT_A_NAME = /(?<![^ ])(?:(?:tag|category|has|with|no|is|format|status)-|[^ ]*embed)[^ ]*/g;

const MAX_NAME_BYTES = 300;
const CACHE_SLOTS = 1 << 14;
const cachedHashes = new Int32Array(CACHE_SLOTS);
const cachedHints = new Uint8Array(CACHE_SLOTS);

function hintsOfName(name: string): number {
  const words = name
    // The hash that a bundler adds may spell anything.
    .replace(/_[A-Za-z\d]{4,5}(?= |$)/g, (hash) => (/^_[a-z]+$/.test(hash) ? hash : ''))
    .replace(/([a-z])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .replace(/\s/g, ' ')
    .replace(NOT_A_NAME, '');
  return PATTERNS.reduce((hints, [hint, pattern]) => (pattern.test(words) ? hints | hint : hints), 0);
}

function hashOf(reader: TagReader, attribute: number): number {
  return reader.has(attribute)
    ? hashOfName(reader.bytes, reader.valueStarts[attribute], reader.valueEnds[attribute], 0)
    : 0;
}

/** A site uses the same few names on every page, so they are looked up by a hash of their bytes. */
function hintsOf(reader: TagReader, attribute: number, hash = hashOf(reader, attribute)): number {
  if (hash === 0) return 0;
  const slot = (hash >>> 8) & (CACHE_SLOTS - 1);
  if (cachedHashes[slot] !== hash) {
    const start = reader.valueStarts[attribute];
    const end = Math.min(reader.valueEnds[attribute], start + MAX_NAME_BYTES);
    cachedHashes[slot] = hash;
    cachedHints[slot] = hintsOfName(reader.bytes.toString('latin1', start, end));
  }
  return cachedHints[slot];
}

export function isInlineAside(reader: TagReader): boolean {
  if (reader.has(Attribute['aria-hidden']) && reader.keyword(Attribute['aria-hidden']) === 'true') return true;
  return (hintsOf(reader, Attribute.class) & ASIDE) !== 0;
}

export function readHints(container: Container, reader: TagReader): void {
  const { tag } = container;
  const classHash = hashOf(reader, Attribute.class);
  container.classHash = classHash >> 1;
  container.hints = hintsOf(reader, Attribute.class, classHash) | (hintsOf(reader, Attribute.itemprop) & BODY);
  // A name is a guess, and never overrules what an element plainly is.
  const isPlain = TRAITS[tag] & HEADING || tag === Tag.dt || tag === Tag.main;
  if (isPlain) container.hints &= ~(DISCUSSION | UNLIKELY);
  const idNamesTopic = container.hints & SECTION || isPlain || tag === Tag.section;
  if (!idNamesTopic) container.hints |= hintsOf(reader, Attribute.id);
}
