import type { BadLine, Line } from '../text-files/read-lines.ts';

/** A quote that is still open after this much text is taken as never closed. */
const MAX_CELL_CHARS = 8 * 2 ** 20;

/** The text is the row as it was written, and the number is that of its first line. */
export interface Row extends Line {
  /** Without their quotes and the white space around them. */
  cells: string[];
  /** Set where a cell opens a quote and never closes it. That quote is then read as text. */
  hasOpenQuote?: true;
}

type AnyLine = Line | BadLine;

/** A place in a list of lines. */
interface Position {
  line: number;
  at: number;
}

type QuotedCell = ({ cell: string } & Position) | 'text' | 'unclosed' | 'unfinished';

/**
 * Cuts lines into rows of cells by RFC 4180, and as programs stray from it: spaces may stand around the quotes, and a
 * quote inside a cell may have a backslash before it, or nothing. Unlike in a strict parser, a wrong quote spoils no
 * row but its own.
 */
export class RowSplitter {
  readonly #delimiter: string;
  #lines: AnyLine[] = [];

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
  }

  /** The rows that end in these lines. After the last lines, no row is left open. */
  read(lines: AnyLine[], areLast = false): (Row | BadLine)[] {
    this.#lines = this.#lines.concat(lines);
    const rows: (Row | BadLine)[] = [];
    let next = 0;
    while (next < this.#lines.length) {
      const found = this.#rowAt(next, areLast);
      if (!found) break;
      rows.push(found.row);
      next = found.lastLine + 1;
    }
    this.#lines = this.#lines.slice(next);
    return rows;
  }

  #rowAt(start: number, areLast: boolean): { row: Row | BadLine; lastLine: number } | undefined {
    const first = this.#lines[start];
    if ('reason' in first) return { row: first, lastLine: start };
    if (!first.text.includes('"')) {
      return {
        row: { ...first, cells: first.text.split(this.#delimiter).map((cell) => cell.trim()) },
        lastLine: start,
      };
    }
    const row: Row = { ...first, cells: [] };
    let [line, at, text] = [start, 0, first.text];
    while (at <= text.length) {
      const opening = afterSpaces(text, at);
      const quoted = text[opening] === '"' ? this.#quotedCell({ line, at: opening + 1 }, areLast) : 'text';
      if (quoted === 'unfinished') return undefined;
      if (typeof quoted === 'object') {
        row.cells.push(quoted.cell.trim());
        for (const more of this.#lines.slice(line + 1, quoted.line + 1) as Line[]) {
          text = more.text;
          row.text += `\n${text}`;
          if (more.isGuess) row.isGuess = true;
        }
        [line, at] = [quoted.line, quoted.at + 1];
        continue;
      }
      // Files with tabs are often written with no quoting at all.
      if (quoted === 'unclosed' && this.#delimiter !== '\t') row.hasOpenQuote = true;
      const end = text.indexOf(this.#delimiter, at);
      row.cells.push(text.slice(at, end < 0 ? undefined : end).trim());
      at = (end < 0 ? text.length : end) + 1;
    }
    return { row, lastLine: line };
  }

  /** Reads from just after an opening quote to the delimiter or the line's end after the closing one. */
  #quotedCell(start: Position, areLast: boolean): QuotedCell {
    let cell = '';
    let usesBackslash = false;
    for (let { line, at } = start; cell.length <= MAX_CELL_CHARS; line++, at = 0) {
      const current = this.#lines.at(line);
      if (!current) return areLast ? 'unclosed' : 'unfinished';
      if ('reason' in current) return 'unclosed';
      if (line === start.line + 1 && this.#areWholeRows(start.line)) return 'text';
      const { text } = current;
      let hasLoneQuote = false;
      for (let quote = text.indexOf('"', at); quote >= 0; quote = text.indexOf('"', at)) {
        const end = afterSpaces(text, quote + 1);
        const before = text.slice(at, quote);
        const endsCell = end === text.length || text[end] === this.#delimiter;
        if (endsCell && !(usesBackslash && before.endsWith('\\'))) return { cell: cell + before, line, at: end };
        const isDoubled: boolean = text[quote + 1] === '"' && !(usesBackslash && before.endsWith('\\'));
        const isEscaped: boolean = !isDoubled && before.endsWith('\\');
        usesBackslash ||= isEscaped;
        if (!isDoubled && !isEscaped) {
          // It opens another cell, or stands in a later row.
          if (line > start.line || before.endsWith(this.#delimiter)) return hasLoneQuote ? 'text' : 'unclosed';
          hasLoneQuote = true;
        }
        cell += `${isEscaped ? before.slice(0, -1) : before}"`;
        at = quote + (isDoubled ? 2 : 1);
      }
      if (hasLoneQuote) return 'text';
      cell += `${text.slice(at)}\n`;
    }
    return 'unclosed';
  }

  /** Whether a line has as many tabs as its neighbours, and so is a whole row even if it opens a quote. */
  #areWholeRows(line: number): boolean {
    if (this.#delimiter !== '\t') return false;
    const widths = this.#lines.slice(Math.max(0, line - 1), line + 2).map((each) => 'text' in each && widthOf(each));
    return widths[0] !== 1 && widths.every((width) => width === widths[0]);
  }
}

/** The rows of lines that are all there is. */
export function splitRows(lines: Line[], delimiter: string): Row[] {
  return new RowSplitter(delimiter).read(lines, true).filter((row) => 'cells' in row);
}

export async function* streamRows(
  batches: AsyncIterable<AnyLine[]>,
  delimiter: string,
): AsyncIterable<(Row | BadLine)[]> {
  const splitter = new RowSplitter(delimiter);
  for await (const lines of batches) yield splitter.read(lines);
  yield splitter.read([], true);
}

function widthOf({ text }: Line): number {
  return text.split('\t').length;
}

function afterSpaces(text: string, at: number): number {
  let end = at;
  while (text[end] === ' ') end++;
  return end;
}
