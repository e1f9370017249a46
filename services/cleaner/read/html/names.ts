// Tag and attribute names as small numbers, found by a hash of their bytes, so that reading makes no strings.

const HYPHEN = 0x2d;

/** FNV-1a. By default it takes upper and lower case as the same. */
export function hashOfName(bytes: Buffer, start: number, end: number, caseBit = 0x20): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] | caseBit), 0x01000193);
  return hash;
}

const SLOTS = 1024;

class NameTable {
  readonly #hashes = new Int32Array(SLOTS);
  readonly #ids = new Int16Array(SLOTS).fill(-1);

  constructor(names: readonly string[], aliases: Partial<Record<string, string>> = {}) {
    for (const [id, name] of names.entries()) {
      for (const spelling of [name, ...(aliases[name]?.split(/\s+/) ?? [])]) this.#add(spelling, id);
    }
  }

  #add(name: string, id: number): void {
    const hash = hashOfName(Buffer.from(name), 0, name.length);
    let slot = hash & (SLOTS - 1);
    while (this.#ids[slot] >= 0) slot = (slot + 1) & (SLOTS - 1);
    this.#hashes[slot] = hash;
    this.#ids[slot] = id;
  }

  /** The place of a name in the list, or -1. */
  find(hash: number): number {
    let slot = hash & (SLOTS - 1);
    while (this.#ids[slot] >= 0 && this.#hashes[slot] !== hash) slot = (slot + 1) & (SLOTS - 1);
    return this.#ids[slot];
  }
}

function numbered<Name extends string>(names: readonly Name[]): Readonly<Record<Name, number>> {
  return Object.fromEntries(names.map((name, id) => [name, id])) as Record<Name, number>;
}

// biome-ignore format: a list of words
const TAG_NAMES = [
  'a', 'abbr', 'acronym', 'address', 'annotation', 'annotation-xml', 'area', 'article', 'aside', 'audio', 'b', 'base',
  'bdi', 'bdo', 'big', 'blockquote', 'body', 'br', 'button', 'canvas', 'caption', 'center', 'cite', 'code', 'col',
  'data', 'datalist', 'dd', 'del', 'desc', 'details', 'dfn', 'dialog', 'dir', 'div', 'dl', 'dt', 'em', 'embed',
  'fieldset', 'figcaption', 'figure', 'font', 'footer', 'foreignobject', 'form', 'frame', 'h1', 'h2', 'h3', 'h4', 'h5',
  'h6', 'head', 'header', 'hgroup', 'hr', 'html', 'i', 'iframe', 'img', 'input', 'ins', 'kbd', 'label', 'legend', 'li',
  'link', 'listing', 'main', 'mark', 'marquee', 'math', 'menu', 'meta', 'nav', 'nobr', 'noembed', 'noframes',
  'noscript', 'object', 'ol', 'optgroup', 'option', 'p', 'param', 'plaintext', 'pre', 'q', 'rp', 'rt', 'ruby', 's',
  'samp', 'script', 'search', 'section', 'select', 'small', 'source', 'span', 'strike', 'strong', 'style', 'sub',
  'summary', 'sup', 'svg', 'table', 'tbody', 'td', 'template', 'text', 'textarea', 'tfoot', 'th', 'thead', 'time',
  'title', 'tr', 'track', 'tt', 'u', 'ul', 'var', 'video', 'wbr', 'xmp',
] as const;

/** There is room for 32, since each is a bit of a number. */
// biome-ignore format: a list of words
const ATTRIBUTE_NAMES = [
  'alt', 'aria-hidden', 'aria-level', 'charset', 'class', 'content', 'data', 'data-confirm', 'data-crawldex-ignore',
  'data-crawldex-main', 'data-method', 'datetime', 'hidden', 'href', 'hreflang', 'http-equiv', 'id', 'itemprop', 'lang',
  'name', 'onclick', 'property', 'rel', 'role', 'shadowrootmode', 'src', 'style', 'type', 'xml:lang',
] as const;

/** Other libraries' names for the same attribute. */
const ATTRIBUTE_ALIASES: Partial<Record<(typeof ATTRIBUTE_NAMES)[number], string>> = {
  'data-confirm': 'data-turbo-confirm hx-confirm data-hx-confirm up-confirm data-ajax-confirm wire:confirm',
  'data-crawldex-ignore': 'data-pagefind-ignore',
  'data-method': `data-turbo-method up-method data-ajax-method hx-post hx-put hx-patch hx-delete data-hx-post data-hx-put
    data-hx-patch data-hx-delete`,
  shadowrootmode: 'shadowroot',
};

export const Tag = numbered(TAG_NAMES);
export const Attribute = numbered(ATTRIBUTE_NAMES);

const tags = new NameTable(TAG_NAMES);
const attributes = new NameTable(ATTRIBUTE_NAMES, ATTRIBUTE_ALIASES);

/** Other names share this many numbers, which is enough to match their end tags. */
const OTHER_TAGS = 64;
const FIRST_OTHER_TAG = TAG_NAMES.length;
const FIRST_CUSTOM_TAG = FIRST_OTHER_TAG + OTHER_TAGS;
export const TAG_COUNT = FIRST_CUSTOM_TAG + OTHER_TAGS;

export function tagAt(bytes: Buffer, start: number, end: number): number {
  const hash = hashOfName(bytes, start, end);
  const known = tags.find(hash);
  if (known >= 0) return known;
  const isCustom = bytes.subarray(start, end).includes(HYPHEN);
  return (isCustom ? FIRST_CUSTOM_TAG : FIRST_OTHER_TAG) + ((hash >>> 8) % OTHER_TAGS);
}

/** -1 for an attribute that reading has no use for. */
export function attributeAt(bytes: Buffer, start: number, end: number): number {
  return attributes.find(hashOfName(bytes, start, end));
}

/** A set of attributes, to test against `TagReader.present`. */
export function attributeMask(...names: (keyof typeof Attribute)[]): number {
  return names.reduce((mask, name) => mask | (1 << Attribute[name]), 0);
}

/** Stands on lines of its own. */
export const BLOCK = 1;
/** Has no content and no end tag. */
export const VOID = 2;
/** Inline, but parted from the words around it. */
export const SPACED = 4;
/** Its content is not markup. */
export const RAW = 8;
export const HEADING = 16;
/** End tags inside it close nothing outside it. */
export const SCOPE = 32;
export const TABLE_PART = 64;
export const CODE = 128;
export const PREFORMATTED = 256;
/** Its text is not part of the sentence that it stands in. */
export const OUT_OF_FLOW = 512;
/** May say something about the page, or lead to another. */
export const METADATA = 1024;

/** Inline, but its end tag ends something. */
export const TRACKED = 2048;

export const TRAITS = new Uint16Array(TAG_COUNT).fill(SPACED, FIRST_CUSTOM_TAG);

function give(trait: number, names: string): void {
  for (const name of names.split(/\s+/)) TRAITS[Tag[name as keyof typeof Tag]] |= trait;
}

give(
  BLOCK,
  `address article aside blockquote caption center dd details dialog dir div dl dt fieldset figcaption figure footer
   form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main menu nav noframes noscript ol p plaintext pre search
   section summary table tbody td tfoot th thead tr ul xmp`,
);
give(VOID, 'area base body br col embed frame head hr html img input link meta param source track wbr');
give(SPACED, 'audio button canvas desc embed iframe img input label marquee math object optgroup option q select');
give(SPACED, 'svg text textarea video');
give(RAW, 'iframe noembed plaintext script style textarea title xmp');
give(HEADING, 'h1 h2 h3 h4 h5 h6');
give(SCOPE, 'caption foreignobject table td template th');
give(TABLE_PART, 'caption table tbody td tfoot th thead tr');
give(CODE, 'code kbd listing pre samp tt var xmp');
give(PREFORMATTED, 'listing plaintext pre xmp');
give(OUT_OF_FLOW, 'annotation annotation-xml audio button canvas datalist rp rt select svg textarea video');
give(TRACKED, 'foreignobject math ruby template');
give(METADATA, 'a area base embed frame html iframe link meta object script time');
