import { commonestWidth } from '../../../shared/tables/delimiters.ts';
import type { Row } from '../../../shared/tables/split-rows.ts';
import { hasScheme, looksLikeUrl } from './written-urls.ts';

const URL_HEADINGS = [/^(?:seed|start|page)?[ _-]?ur[li]s?$|^seeds?$/i, /url|link|href|address|site|domain|host/i];
/** How many of the rows must have the table's shape. */
const MIN_REGULAR_SHARE = 0.7;

/** A seed file that is a table, with the URLs in one column. */
export interface SeedTable {
  delimiter: string;
  width: number;
  column: number;
}

/**
 * Finds the table in the first rows of a file, if they are one. `header` is the row before the first URL. A list
 * whose URLs hold commas is no table: that takes a header, a name such as `.csv`, or rows that cannot be one URL.
 */
export function detectTable(
  header: Row | undefined,
  rows: Row[],
  delimiter: string,
  isNamedTable: boolean,
): SeedTable | undefined {
  const cells = rows.map((row) => row.cells);
  const headings = header?.cells ?? [];
  const isRegular = (count: number): boolean => count >= rows.length * MIN_REGULAR_SHARE;
  const hasHeader = headings.length > 1 && isRegular(cells.filter((row) => row.length >= headings.length).length);
  const width = hasHeader ? headings.length : commonestWidth(cells);
  const column = width < 2 ? undefined : urlColumn(hasHeader ? headings : [], cells, width);
  if (column === undefined) return undefined;
  if (hasHeader) return { delimiter, width, column };
  const isList = cells.every((row) => row.every(looksLikeUrl));
  const showsCells = (row: string): boolean => isNamedTable || column > 0 || cannotBeOneUrl(row, delimiter);
  const regular = rows.filter((row) => row.cells.length >= width && showsCells(row.text));
  return !isList && isRegular(regular.length) ? { delimiter, width, column } : undefined;
}

/** The cell with the row's URL; undefined for a row of empty cells. */
export function urlCell({ text: row, cells }: Row, { delimiter, width, column }: SeedTable): string | undefined {
  const cell = cells[column] ?? '';
  if (cells.every((text) => text === '')) return undefined;
  const surplus = cells.length - width;
  const start = surplus === 0 || looksLikeUrl(cell) ? column : cells.findIndex(hasScheme);
  if (start < 0) return cell;
  // With too many cells, the delimiter stands unquoted in some cell. In a URL, no space follows it.
  const joined = cells.slice(start, column + Math.max(surplus, 0) + 1).join(delimiter);
  const isOneUrl = surplus > 0 && cells.at(-1) !== '' && !/\s/.test(joined) && row.includes(joined);
  return isOneUrl && !row.includes(`${joined}${delimiter} `) ? joined : cells[start];
}

/** The column that the header names, else the one that holds the most URLs. */
function urlColumn(headings: string[], rows: string[][], width: number): number | undefined {
  const scoreOf = (cell = ''): number => (hasScheme(cell) ? 2 : Number(looksLikeUrl(cell)));
  const scores = Array.from({ length: width }, (_, column) => rows.reduce((sum, row) => sum + scoreOf(row[column]), 0));
  for (const pattern of URL_HEADINGS) {
    const column = headings.findIndex((heading, index) => pattern.test(heading) && scores[index] > 0);
    if (column >= 0) return column;
  }
  const best = scores.reduce((most, score) => Math.max(most, score));
  return best > 0 ? scores.indexOf(best) : undefined;
}

function cannotBeOneUrl(row: string, delimiter: string): boolean {
  const at = row.indexOf(delimiter);
  const path = row.slice(0, at).replace(/^https?:\/\//i, '');
  // In a list, spaces come before a comment or a further URL.
  const first = row.split(/\s+(?:#|https?:\/\/)/i, 1)[0];
  return /[\s"|]/.test(first) || delimiter === '\t' || !/[/?#]/.test(path) || /(?:\/|\.html?|\.pdf)$/i.test(path);
}
