import { routeOf, withoutRoute } from '../../../../shared/frontier/url-key.ts';
import type { ParsedPage } from '../page.ts';
import { Attribute, attributeMask } from './names.ts';
import type { TagReader } from './tag-reader.ts';

const MAX_LINKS = 100_000;
const LENGTH_BITS = 9;
const NUMBER_SIGN = 0x23;
const AMPERSAND = 0x26;
const SLASH = 0x2f;
const EXCLAMATION_MARK = 0x21;
const QUALIFIERS = attributeMask('rel', 'data-method', 'data-confirm', 'onclick');

// Kinds of link, as bits: one address may have links of several.
const FOLLOWED = 1;
const NOFOLLOW = 2;
const ACTION = 4;

function kindOfLink(reader: TagReader): number {
  if (!(reader.present & QUALIFIERS)) return FOLLOWED;
  const isAction =
    (reader.has(Attribute['data-method']) && reader.keyword(Attribute['data-method']) !== 'get') ||
    reader.has(Attribute['data-confirm']) ||
    /\bconfirm\(|\.submit\(/.test(reader.keyword(Attribute.onclick));
  if (isAction) return ACTION;
  return /\bnofollow\b/.test(reader.keyword(Attribute.rel)) ? NOFOLLOW : FOLLOWED;
}

/** Browsers drop tabs and line breaks anywhere in an address, and spaces and control characters at its ends. */
function asBrowsersRead(written: string): string {
  let start = 0;
  let end = written.length;
  while (start < end && written.charCodeAt(start) <= 0x20) start++;
  while (end > start && written.charCodeAt(end - 1) <= 0x20) end--;
  const href = written.slice(start, end).replace(/[\t\n\r]/g, '');
  const address = withoutRoute(href);
  return address + routeOf(href.slice(address.length));
}

/** The distinct addresses that a page leads to, without any fragment that is not a route. */
export class Links {
  readonly #reader: TagReader;
  readonly #hrefs = new Map<string, number>();
  /** Where an address with each hash stands in the page. Most links repeat one, and need no string. */
  readonly #seen = new Map<number, number>();
  #leadsToBase = false;

  constructor(reader: TagReader) {
    this.#reader = reader;
  }

  /** A link to the page itself is listed, as an empty one, only if a base makes it lead elsewhere. */
  list(base: string | null): Pick<ParsedPage, 'hrefs' | 'nofollowHrefs' | 'actionHrefs'> {
    const hrefs = [...this.#hrefs.keys()];
    const [nofollowHrefs, actionHrefs]: string[][] = [[], []];
    for (const [href, kinds] of this.#hrefs) {
      // A "Delete" link may share its address with the link that shows the thing, and a GET is then harmless.
      if (kinds === ACTION) actionHrefs.push(href);
      else if (!(kinds & FOLLOWED)) nofollowHrefs.push(href);
    }
    if (this.#leadsToBase && base) hrefs.push('');
    return { hrefs, nofollowHrefs, actionHrefs };
  }

  /** Adds an attribute of the reader's current tag. */
  add(attribute: number): void {
    const reader = this.#reader;
    if (!reader.has(attribute) || this.#hrefs.size >= MAX_LINKS) return;
    const { bytes } = reader;
    const start = reader.valueStarts[attribute];
    const end = reader.valueEnds[attribute];
    const kind = kindOfLink(reader);
    let hash = 0;
    let cut = start;
    for (; cut < end && bytes[cut] > 0x20 && bytes[cut] !== NUMBER_SIGN && bytes[cut] !== AMPERSAND; cut++) {
      hash = (Math.imul(hash, 31) + bytes[cut]) | 0;
    }
    if (cut < end && (bytes[cut] !== NUMBER_SIGN || bytes[cut + 1] === SLASH || bytes[cut + 1] === EXCLAMATION_MARK)) {
      this.#keep(asBrowsersRead(reader.valueAt(start, end)), attribute, kind);
      return;
    }
    const length = cut - start;
    if (kind === FOLLOWED && length > 0 && length < 1 << LENGTH_BITS) {
      // The length is part of the key, so comparing this many bytes is enough.
      const key = (hash << LENGTH_BITS) | length;
      const earlier = this.#seen.get(key);
      if (earlier !== undefined && this.#repeats(earlier, start, cut)) return;
      this.#seen.set(key, start);
    }
    this.#keep(bytes.toString(undefined, start, cut), attribute, kind);
  }

  addWritten(href: string): void {
    this.#keep(asBrowsersRead(href), Attribute.content, FOLLOWED);
  }

  #repeats(earlier: number, start: number, end: number): boolean {
    const { bytes } = this.#reader;
    for (let at = start; at < end; at++) if (bytes[at] !== bytes[earlier + at - start]) return false;
    return true;
  }

  #keep(href: string, attribute: number, kind: number): void {
    if (href) this.#hrefs.set(href, (this.#hrefs.get(href) ?? 0) | kind);
    else this.#leadsToBase ||= attribute === Attribute.href;
  }
}
