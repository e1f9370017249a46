const HAS_SCHEME = /^https?:\/\//i;
/** A name with a top-level domain or a port, or an address. `parseSeed` would take a bare number for one too. */
const HOST_FIRST =
  /^(?:\/\/)?(?:[^\s/:@,;|"]{1,253}\.(?:\p{L}{2,}|xn--[\w-]+)\.?|localhost|\d+(?:\.\d+){3}|\[[\da-f:]+\]|[a-z][\w-]*(?=:\d))(?::\d+)?(?:[/?#]|$)/iu;
const LIST_MARK = /^(?:[-*+•]|\d+[.)])\s+/;
const QUOTES = new Map(['""', "''", '``', '<>', '“”', '‘’', '«»'].map((pair) => [pair[0], pair[1]]));
const URL_IN_TEXT = /(?<![\w+.-])https?:\/\/[^\s"<>“”]+/gi;
/** A path with spaces, which is told from a URL and a remark by the file name at its end. */
const SPACED_PATH =
  /^https?:\/\/[^\s/]+\/(?:\S*\/)?[^\s/.]+(?: [^\s#:-][^\s:]*){1,20}(?<=\.(?:html?|pdf|php|aspx?|txt|md)|\/)$/i;

export function hasScheme(text: string): boolean {
  return HAS_SCHEME.test(text);
}

export function looksLikeUrl(text: string): boolean {
  return hasScheme(text) || HOST_FIRST.test(text);
}

/** The URLs on a line of a list, without the bullets, quotes, punctuation and remarks around them. */
export function urlsInLine(line: string): string[] {
  if (/^https?:\/\/[^\s"<>,;]+$/.test(line)) return [line];
  const item = withoutEndMark(line.replace(LIST_MARK, ''));
  const inner = withoutQuotes(item);
  if ((inner !== item && looksLikeUrl(inner)) || (inner.length < 2048 && SPACED_PATH.test(inner))) return [inner];
  const [uncommented] = item.split(/\s(?:#|\/\/)/, 1);
  // In a query, a comma before a URL belongs to the URL around it.
  const spaced = uncommented.includes('?') ? uncommented : uncommented.replace(/[,;|](?=https?:\/\/)/gi, ' ');
  const words = spaced.split(/\s+/).map((word) => withoutQuotes(withoutEndMark(word)));
  if (words.every(looksLikeUrl)) return words;
  const found = [...spaced.matchAll(URL_IN_TEXT)].map((match) => trimUrl(match[0], spaced[match.index - 1]));
  return found.length > 0 ? found : words.slice(0, 1).filter(looksLikeUrl);
}

function withoutQuotes(text: string): string {
  const closing = QUOTES.get(text[0]);
  return closing && text.indexOf(closing, 1) === text.length - 1 ? text.slice(1, -1).trim() : text;
}

/** Spreadsheets pad rows with separators, and lists copied from code have a comma after each item. */
function withoutEndMark(text: string): string {
  let end = text.length;
  while (end > 0 && ',; '.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

/** A closing bracket or quote is part of a URL unless it was opened just before it, as in a Markdown link. */
function trimUrl(url: string, before: string | undefined): string {
  const closing = before === '(' ? ')' : QUOTES.get(before ?? '');
  const end = closing ? url.lastIndexOf(closing) : -1;
  return withoutEndMark(end > 0 ? url.slice(0, end) : url);
}
