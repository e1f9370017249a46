import type { Archive } from './archive.ts';
import { type Cell, dateOf, MAX_COLUMNS, MAX_ROWS, type Row } from './cells.ts';
import { DAMAGED, OfficeError } from './office-error.ts';
import type { Package } from './open-package.ts';
import { relationshipsOf } from './relationships.ts';
import { formatCodesOf, numberCell } from './xlsx-numbers.ts';
import { childOf, elementsOf, findAll, isTrue, textOf, type XmlElement } from './xml.ts';

interface Workbook {
  strings: string[];
  formatCodes: string[];
  countsFrom1904: boolean;
}

/** `rPh` holds the reading of Japanese text, which is not shown. */
function stringOf(element: XmlElement | undefined): string {
  return findAll(element, 't', 'rPh')
    .map((run) => (run.name === 't' ? textOf(run) : ''))
    .join('')
    .replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** `B3` is row 2 and column 1. */
function placeOf(reference: string | undefined): { row: number; column: number } | undefined {
  const [, letters, digits] = /^([A-Z]+)(\d+)/.exec(reference ?? '') ?? [];
  if (!letters) return undefined;
  const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
  return { row: Number(digits) - 1, column };
}

function cellOf(element: XmlElement, { strings, formatCodes, countsFrom1904 }: Workbook): Cell | undefined {
  const { t: type, s: style = 0 } = element.attributes;
  const written = type === 'inlineStr' ? stringOf(element) : textOf(childOf(element, 'v'));
  if (written === '' || type === 'e') return undefined;
  if (type === 'b') return { value: isTrue(written) };
  if (type === 'd') return { value: dateOf(written) ?? written };
  if (!type || type === 'n') return numberCell(written, formatCodes[Number(style)] ?? '', countsFrom1904);
  const value = type === 's' ? strings[Number(written)] : written;
  const href = /^HYPERLINK\("([^"]+)"\s*[,)]/.exec(textOf(childOf(element, 'f')))?.[1];
  return value ? { value, href } : undefined;
}

/** Links and comments are stored apart from their cells. By row, and then by column. */
async function additionsOf(archive: Archive, path: string, part: Buffer): Promise<Map<number, Map<number, Cell>>> {
  const { targetOf, ofType } = await relationshipsOf(archive, path);
  const rows = new Map<number, Map<number, Cell>>();
  const add = ({ attributes }: XmlElement, addition: Partial<Cell>): void => {
    const place = placeOf(attributes.ref);
    if (!place || place.column >= MAX_COLUMNS || place.row >= MAX_ROWS) return;
    const row = rows.get(place.row) ?? new Map<number, Cell>();
    rows.set(place.row, row.set(place.column, { value: null, ...row.get(place.column), ...addition }));
  };
  if (ofType('hyperlink').length > 0) {
    for (const link of elementsOf(part, 'hyperlink')) add(link, { href: targetOf(link.attributes.id) });
  }
  // A thread of comments is also stored as a plain one, behind a notice for older programs.
  for (const comment of elementsOf(await archive.read(ofType('comments')[0]), 'comment')) {
    add(comment, { comment: stringOf(comment).replace(/^\[[^\]]+\]\s.*?linkid=870924\s/s, '') });
  }
  return rows;
}

export async function* readXlsxRows({ archive, mainPath }: Package): AsyncGenerator<Row> {
  const { targetOf, ofType } = await relationshipsOf(archive, mainPath);
  const [root] = elementsOf(await archive.readRequired(mainPath), 'workbook');
  const workbook: Workbook = {
    strings: Array.from(elementsOf(await archive.read(ofType('sharedStrings')[0]), 'si'), stringOf),
    formatCodes: formatCodesOf(await archive.read(ofType('styles')[0])),
    countsFrom1904: isTrue(childOf(root, 'workbookPr')?.attributes.date1904),
  };
  for (const { attributes } of findAll(childOf(root, 'sheets'), 'sheet')) {
    const path = targetOf(attributes.id);
    // A sheet of macros has no part.
    if (!path) continue;
    const sheet = { name: attributes.name ?? '', isHidden: /hidden/i.test(attributes.state ?? '') };
    const part = await archive.readRequired(path);
    const additions = await additionsOf(archive, path, part);
    const withAdditions = (index: number, cells: Row['cells']): Row => {
      for (const [column, added] of additions.get(index) ?? []) {
        cells[column] = { ...cells[column], ...added, value: cells[column]?.value ?? null };
      }
      additions.delete(index);
      return { sheet, index, cells };
    };
    let index = -1;
    for (const row of elementsOf(part, 'row')) {
      index = Number(row.attributes.r) > 0 ? Number(row.attributes.r) - 1 : index + 1;
      const cells: Row['cells'] = [];
      let column = -1;
      for (const element of findAll(row, 'c')) {
        column = placeOf(element.attributes.r)?.column ?? column + 1;
        if (column >= MAX_COLUMNS || index >= MAX_ROWS) throw new OfficeError(DAMAGED);
        const cell = cellOf(element, workbook);
        if (cell) cells[column] = cell;
      }
      if (cells.length > 0 || additions.has(index)) yield withAdditions(index, cells);
    }
    for (const rest of [...additions.keys()]) yield withAdditions(rest, []);
  }
}
