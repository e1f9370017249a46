import type { Cell, Row, SheetLabel } from './cells.ts';
import { type Content, escapeText, linkStart, MAX_HTML_LENGTH, noteOf, rowOf, tableOf } from './markup.ts';
import { readOdsRows } from './ods.ts';
import type { Package } from './open-package.ts';
import { propertiesOf } from './properties.ts';
import { packagePropertiesOf } from './relationships.ts';
import { readXlsxRows } from './xlsx.ts';

const MAX_TITLE_LENGTH = 200;
const TITLE_SEARCH_ROWS = 10;
const CELL_TAGS_LENGTH = '<td></td>'.length;

const linesOf = (text: string): string => escapeText(text.trim()).replaceAll('\n', '<br>');

/** A date is written in ISO 8601, since its look depends on the settings of whoever opens the file. */
function htmlOfCell({ value, shown, href, comment = '' }: Cell): string {
  const text =
    value instanceof Date
      ? value.toISOString().slice(0, 19).replace('T00:00:00', '').replace('T', ' ')
      : shown || String(value ?? '');
  return (href ? `${linkStart(href)}${linesOf(text)}</a>` : linesOf(text)) + noteOf(linesOf(comment));
}

/** Text that stands alone in the first row, above a table that is wider. */
function titleOf([first, ...others]: Row[]): string | undefined {
  const values = first?.cells.flatMap((cell) => cell?.value ?? []) ?? [];
  const isAbove = values.length === 1 && others.some(({ cells }) => cells.filter(Boolean).length > 1);
  return isAbove && typeof values[0] === 'string' && values[0].length <= MAX_TITLE_LENGTH ? values[0] : undefined;
}

/** A section for each sheet, with its name as the heading. */
export async function readSpreadsheet(file: Package): Promise<Content> {
  const isXlsx = file.type === 'xlsx';
  const sheets = new Map<SheetLabel, string[]>();
  const firstRows: Row[] = [];
  let length = 0;
  for await (const row of (isXlsx ? readXlsxRows : readOdsRows)(file)) {
    const cells: string[] = [];
    for (const cell of row.cells) {
      const html = cell && length < MAX_HTML_LENGTH ? htmlOfCell(cell) : '';
      length += html.length + CELL_TAGS_LENGTH;
      cells.push(html);
    }
    const rows = sheets.get(row.sheet) ?? [];
    rows.push(rowOf(cells));
    sheets.set(row.sheet, rows);
    if (firstRows.length < TITLE_SEARCH_ROWS && !row.sheet.isHidden) firstRows.push(row);
    if (length >= MAX_HTML_LENGTH) break;
  }
  const { archive } = file;
  const properties = isXlsx ? await packagePropertiesOf(archive) : propertiesOf(await archive.read('meta.xml'));
  const content = { properties, shownTitle: titleOf(firstRows), body: '', aside: '' };
  for (const [{ name, isHidden }, rows] of sheets) {
    content[isHidden ? 'aside' : 'body'] += `<section><h2>${escapeText(name)}</h2>${tableOf(rows)}</section>`;
  }
  return content;
}
