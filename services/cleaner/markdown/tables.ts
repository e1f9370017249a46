import { type Element, isElement, partsOf, textOf } from './nodes.ts';

const MAX_COLUMN_SPAN = 100;
/** In a table with no heading cells, a longer cell is a column of the page. */
const MAX_DATA_LENGTH = 2000;

/** The rows of a table of data, each with its cells. Undefined for a table that only lays a page out. */
export function dataRowsOf(table: Element): Element[][] | undefined {
  const rows = partsOf(table).flatMap((part) => (part.name === 'tr' ? [partsOf(part)] : []));
  const cells = rows.flat();
  const isLayout =
    table.attribs.role === 'presentation' ||
    rows.length < 2 ||
    rows.every((row) => row.length < 2) ||
    cells.some(holdsPageParts) ||
    (!cells.some(({ name }) => name === 'th') && cells.some((cell) => textOf(cell).length > MAX_DATA_LENGTH));
  return isLayout ? undefined : rows;
}

function holdsPageParts({ name, children }: Element): boolean {
  return /^(?:table|h\d)$/.test(name) || children.filter(isElement).some(holdsPageParts);
}

/** The first row is the header, which Markdown's tables must have. A cell that spans others leaves them empty. */
export function tableOf(rows: Element[][], write: (cell: Element) => string): string {
  /** For each column, the first row that no cell above reaches into. */
  const freeFrom: number[] = [];
  const grid = rows.map((cells, row) => {
    const texts: string[] = [];
    for (const cell of cells) {
      while (freeFrom[texts.length] > row) texts.push('');
      const text = write(cell).replaceAll('|', '\\|');
      const columns = Math.min(spanOf(cell.attribs.colspan), MAX_COLUMN_SPAN);
      for (let column = 0; column < columns; column++)
        freeFrom[texts.push(column ? '' : text) - 1] = row + spanOf(cell.attribs.rowspan);
    }
    return texts;
  });
  const width = grid.reduce((most, texts) => Math.max(most, texts.findLastIndex(Boolean) + 1), 1);
  const line = (texts: string[]) => `| ${Array.from({ length: width }, (_, at) => texts[at] ?? '').join(' | ')} |`;
  return [grid[0], new Array(width).fill('---'), ...grid.slice(1)].map(line).join('\n');
}

function spanOf(written = ''): number {
  return Math.max(1, Number.parseInt(written, 10) || 1);
}
