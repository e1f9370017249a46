import { unquote } from '../../../shared/text-files/unquote.ts';

/** Parts a line of a graph file into names. An empty cell gives an empty name. */
export type Splitter = (line: string) => string[];

/** Blank lines, comments, a spreadsheet's empty rows, and its note of the separator. */
const NOT_DATA = /^\s*(?:[#%]|sep=.$)|^[\s,;"]*$/;
/** The colon of a URL does not count. */
const COLON_OR_ARROW = /^\s*(?:(\S+?)\s*(?::(?:\s|$)|->)|([^\s:,;]+):(?!\/\/))/;
/** The first layout that all lines have says where their first name ends. */
const HEADS = [
  // `a: b c`, `a -> b c` and `a:b,c`, but not `user:1 user:2`
  { layout: /^(?:\S+?\s*(?::(?:\s|$)|->)|[^\s:,;]+:[^:]*$)/, head: COLON_OR_ARROW },
  // a tab, then `b c` or `b,c`
  { layout: /^[^\t]+\t[^\t]+$/, head: /^([^\t]*)\t/ },
  // `a b,c`
  { layout: /^[^\s,;"]+ +[^\s,]+(?:, ?[^\s,]+)*$/, head: /^\s*(\S+) / },
  // `a,b c` and `a,"b,c"`
  { layout: /^[^\s,"]+,(?:[^,]*|"[^"]*")$/, head: /^([^,]+),/ },
];

export function isData(line: string): boolean {
  return !NOT_DATA.test(line);
}

/** Chooses by the first lines of the file. */
export function edgeSplitter(sample: string[]): Splitter {
  if (sample.every((line) => line.includes('->'))) return (line) => line.split('->').map(nameOf);
  // NetworkX writes each edge's attributes in braces.
  const bare = (line: string) => (line.endsWith('}') ? line.replace(/\s\{.*/, '') : line);
  const split = splitterFor(sample.map(bare), 0.5);
  return (line) => {
    const names = split(bare(line));
    return names.length > 1 ? names : splitAtSpaces(bare(line));
  };
}

/** Chooses by the first lines of the file. The first name may be set off in a way of its own. */
export function adjacencySplitter(sample: string[]): Splitter {
  const lists = sample.map((line) => line.trim()).filter((line) => /[\s,;]/.test(line));
  const head =
    lists.length === 0 ? COLON_OR_ARROW : HEADS.find(({ layout }) => lists.every((line) => layout.test(line)))?.head;
  if (!head) return splitterFor(sample, 0);
  const rest = (line: string) =>
    line
      .replace(head, '')
      .trim()
      .replace(/^\[(.*)\]$|^"([^"]*)"$/, '$1$2');
  const split = splitterFor(sample.map(rest), 0);
  return (line) => {
    const match = head.exec(line);
    return match ? [nameOf(match[1] ?? match[2]), ...split(rest(line))] : split(line);
  };
}

/** Takes the first separator that more than this share of the lines have. */
function splitterFor(sample: string[], share: number): Splitter {
  const unquoted = sample.map((line) => line.trim().replace(/"[^"]*"/g, '""'));
  const isUsed = (pattern: RegExp) => unquoted.filter((line) => pattern.test(line)).length > sample.length * share;
  if (isUsed(/\t/)) return splitterAt('\t');
  // A URL may hold commas and semicolons, but no space.
  if (isUsed(/[^\s,;]\s+\w+:\/\//)) return splitAtSpaces;
  if (isUsed(/^[^,;]*;/) && !isUsed(/,\s*\w+:\/\//)) return splitterAt(';');
  if (isUsed(/,/)) return splitterAt(',');
  return isUsed(/\|/) && !isUsed(/^[^|]*\s[^\s|]+$/) ? splitterAt('|') : splitAtSpaces;
}

function splitterAt(separator: string): Splitter {
  const cell = new RegExp(`(?:^|[${separator}])( *"(?:[^"]|"")*" *(?=[${separator}]|$)|[^${separator}]*)`, 'g');
  return (line) =>
    (line.includes('"') ? Array.from(line.matchAll(cell), (match) => match[1]) : line.split(separator)).map(nameOf);
}

function splitAtSpaces(line: string): string[] {
  return line.includes('"') ? (line.match(/"[^"]*"(?!\S)|\S+/g) ?? []).map(nameOf) : line.trim().split(/\s+/);
}

function nameOf(cell: string): string {
  return unquote(cell.trim());
}
