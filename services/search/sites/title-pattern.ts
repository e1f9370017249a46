/** What stands between a page's name and its site's. Javadoc and DokuWiki put the site's name in brackets. */
const BEFORE_SUFFIX = /\s+(?:[-–—·•»«>/~]|::|--)\s+|\s*[|｜]\s*|\s+(?=[[(].*[\])]$)/g;
const AFTER_PREFIX = /\s+(?:[-–—·•»«>/~]|::|--)\s+|\s*[|｜]\s*|:\s+/g;
/** Versions of a manual differ in this part of their suffix. */
const VERSION = /\d+(?:\.\d+)+/g;
/** Titles are cut here before they are compared. */
const MAX_TITLE_LENGTH = 500;

const PLACEHOLDER =
  /^(?:untitled(?: (?:document|page))?|(?:new )?(?:page|document)|no title|title|index|default|)[\s-]*\d*$/i;
const FILE_NAME = /^[^\s/]+\.(?:x?html?|php|aspx?|jsp|md|rst|txt|docx?|odt|tex|dvi|pdf)$/i;
/** As in DokuWiki's "ns:page". */
const WIKI_ID = /^[\p{Ll}\p{Lo}\d_.-]+(?::[\p{Ll}\p{Lo}\d_.-]+)+$/u;

/** What the titles of a site share. */
export class TitlePattern {
  readonly bytes: number;
  readonly #suffixes: ReadonlySet<string>;
  readonly #prefixes: ReadonlySet<string>;
  readonly #sharedNames: ReadonlySet<string>;

  constructor(sample: readonly string[]) {
    const titles = sample.map((title) => title.slice(0, MAX_TITLE_LENGTH));
    const most = Math.max(2, Math.floor(titles.length / 2) + 1);
    // A site may have a suffix for each of its parts or languages.
    const many = Math.min(most, Math.max(4, titles.length / 4));
    this.#suffixes = frequent(
      titles.flatMap((title) => suffixesOf(title).map(({ key }) => key)),
      many,
    );
    this.#prefixes = frequent(
      titles.flatMap((title) => prefixesOf(this.#dropSuffix(title))),
      most,
    );
    this.#sharedNames = frequent(
      titles.map((title) => this.nameOf(title)),
      many,
    );
    this.bytes = 500 + 2 * MAX_TITLE_LENGTH * (this.#suffixes.size + this.#prefixes.size + this.#sharedNames.size);
  }

  /** The title without the longest suffix and prefix that it shares with the others. */
  nameOf(title: string): string {
    const name = this.#dropSuffix(title);
    return name.slice(prefixesOf(name).findLast((prefix) => this.#prefixes.has(prefix))?.length ?? 0);
  }

  /** Whether many pages have this name, so that it tells none apart. */
  isShared(name: string): boolean {
    return this.#sharedNames.has(name);
  }

  #dropSuffix(title: string): string {
    if (this.#suffixes.size === 0 || title.length > MAX_TITLE_LENGTH) return title;
    return title.slice(0, suffixesOf(title).find(({ key }) => this.#suffixes.has(key))?.start);
  }
}

/** Whether a name was made for a program and not for readers: a placeholder, a file's name, or the URL's last word. */
export function isInternalName(name: string, url: string): boolean {
  if (PLACEHOLDER.test(name) || FILE_NAME.test(name) || WIKI_ID.test(name)) return true;
  return (
    name === name.toLowerCase() &&
    (url.endsWith(`/${name}`) || url.endsWith(`=${name}`) || /^(?:start|home)$/.test(name))
  );
}

/** The longest first. One with no letter is no site's name. */
function suffixesOf(title: string): { start: number; key: string }[] {
  return Array.from(title.matchAll(BEFORE_SUFFIX), ({ index }) => ({
    start: index,
    key: title.slice(index).replace(VERSION, '#'),
  })).filter(({ start, key }) => start > 0 && /\p{L}/u.test(key));
}

/** The shortest first. */
function prefixesOf(title: string): string[] {
  const ends = Array.from(title.slice(0, MAX_TITLE_LENGTH).matchAll(AFTER_PREFIX), (gap) => gap.index + gap[0].length);
  return ends.filter((end) => end < title.length).map((end) => title.slice(0, end));
}

function frequent(values: readonly string[], least: number): Set<string> {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return new Set([...counts].flatMap(([value, count]) => (count >= least ? [value] : [])));
}
