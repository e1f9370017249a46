import { type Cell, dateOf, MAX_COLUMNS, MAX_ROWS, numberOf, type Row, type SheetLabel, timeOf } from './cells.ts';
import { hrefOf, linesOf } from './odf-text.ts';
import type { Package } from './open-package.ts';
import { ancestorOf, childOf, elementsOf, findAll, isTrue, type XmlElement } from './xml.ts';

const DURATION = /^(-?)PT(\d+)H(\d+)M([\d.]+)S$/;

function cellOf({ attributes }: XmlElement, text: string): Cell {
  if (attributes['calcext:value-type'] === 'error') return { value: null };
  switch (attributes['value-type']) {
    case 'float':
    case 'percentage':
    case 'currency': {
      const value = numberOf(attributes.value ?? text);
      return Number.isNaN(value) ? { value: text || null } : { value, shown: text };
    }
    case 'boolean':
      return { value: isTrue(attributes['boolean-value']) };
    case 'date':
      return { value: dateOf(attributes['date-value'] ?? '') ?? text };
    case 'time': {
      const [, sign, hours, minutes, seconds] = DURATION.exec(attributes['time-value'] ?? '') ?? [];
      const total = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
      return { value: hours ? timeOf(sign ? -total : total) : text };
    }
    default:
      return { value: attributes['string-value'] || text || null };
  }
}

const repeatsOf = (count: string | undefined): number => Math.max(1, Math.floor(Number(count)) || 1);

function cellsOf(row: XmlElement): Row['cells'] {
  const cells: Row['cells'] = [];
  let column = 0;
  for (const element of findAll(row, 'table-cell', 'covered-table-cell')) {
    const end = Math.min(column + repeatsOf(element.attributes['number-columns-repeated']), MAX_COLUMNS);
    const cell = cellOf(element, linesOf(element));
    cell.href = hrefOf(findAll(element, 'a')[0]);
    cell.comment = linesOf(childOf(element, 'annotation'));
    if (cell.value !== null || cell.comment) for (; column < end; column++) cells[column] = cell;
    column = end;
  }
  return cells;
}

export async function* readOdsRows({ archive, mainPath }: Package): AsyncGenerator<Row> {
  const hidingStyles = new Set<string | undefined>();
  let table: XmlElement | undefined;
  let sheet: SheetLabel = { name: '', isHidden: false };
  let index = 0;
  for (const element of elementsOf(await archive.read(mainPath), 'style', 'table-row', 'dde-links')) {
    if (childOf(element, 'table-properties')?.attributes.display === 'false') hidingStyles.add(element.attributes.name);
    if (element.name !== 'table-row') continue;
    if (ancestorOf(element, 'table') !== table) {
      table = ancestorOf(element, 'table');
      sheet = { name: table?.attributes.name ?? '', isHidden: hidingStyles.has(table?.attributes['style-name']) };
      index = 0;
    }
    // A formatted sheet ends in one empty row that is repeated a million times.
    const end = Math.min(index + repeatsOf(element.attributes['number-rows-repeated']), MAX_ROWS);
    const cells = cellsOf(element);
    if (cells.length > 0) for (; index < end; index++) yield { sheet, index, cells };
    index = end;
  }
}
