import type { JsonValue } from '../../../shared/messages/document.ts';
import type { DecimalMark } from '../import-types.ts';
import { withoutHtml } from './html-text.ts';
import { decimalMarkOf, isNumber, readNumber } from './numbers.ts';

/** Digits under such a heading are a name, and no amount. */
const CODE_HEADING =
  /(?<!\p{L})(?:id|sku|ean\d*|upc|gtin\d*|isbn\d*|mpn|zip|plz|cp|tel|fax|nr|r[eé]f|version|код|инн)(?!\p{L})|code(?!\p{L})|c[oó]digo|postal|postleitzahl|phone|tel[eé]fon|nummer|r[eé]f[eé]renc|артикул|индекс|телефон|штрих|邮编|电话|编[号码]|条码|货号/iu;
/** What programs write for a missing number, and spreadsheets for a formula that failed. */
const NO_VALUE = /^(?:n\/?a|nan|null|none|-?inf(?:inity)?|\\N|[-–—]|#n\/a|#nv|#н\/д|#[\p{L}/0]+[!?])$/iu;
const BOOLEAN = /^(?:true|false)$/i;

/** Decides from a table's first rows which columns hold numbers, and with which decimal mark. */
export class ColumnTypes {
  /** The columns of numbers, each with its decimal mark if the first rows show it. */
  readonly #marks = new Map<string, DecimalMark | undefined>();
  readonly #usualMark: DecimalMark;

  /** `sample` has the cells of each column. `usual` is the mark to assume where nothing shows it. */
  constructor(sample: Map<string, string[]>, given: DecimalMark | undefined, usual: DecimalMark) {
    this.#usualMark = usual;
    const columns = [...sample].flatMap(([name, all]) => {
      const cells = all.filter((cell) => cell !== '' && !NO_VALUE.test(cell));
      const numbers = cells.map(readNumber).filter(isNumber);
      const isCode =
        CODE_HEADING.test(name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')) || cells.some((cell) => /^0\d+$/.test(cell));
      const currencies = new Set(numbers.flatMap(({ currency }) => currency ?? []));
      return isCode || currencies.size > 1 || numbers.length * 2 < cells.length ? [] : { name, numbers };
    });
    const ofTable = decimalMarkOf(columns.flatMap(({ numbers }) => numbers));
    for (const { name, numbers } of columns) this.#marks.set(name, given ?? decimalMarkOf(numbers) ?? ofTable);
  }

  /** Undefined for no value. `doubt` is told of a cell that is no number among numbers, or could be read in two ways. */
  read(column: string, cell: string | number, doubt: (reason: string, subject: string) => void): JsonValue | undefined {
    if (typeof cell === 'number') return this.#marks.has(column) ? cell : String(cell);
    if (cell === '') return undefined;
    if (BOOLEAN.test(cell)) return cell.toLowerCase() === 'true';
    if (!this.#marks.has(column)) return withoutHtml(cell);
    if (NO_VALUE.test(cell)) return undefined;
    const number = readNumber(cell);
    if (!isNumber(number)) {
      doubt(`${JSON.stringify(cell.slice(0, 40))} stands among the numbers under "${column}", and stays text`, 'text');
      return withoutHtml(cell);
    }
    if (number.point === undefined || number.comma === undefined) return number.point ?? number.comma;
    const mark = this.#marks.get(column);
    const value = number[mark ?? this.#usualMark];
    if (!mark && number.point !== number.comma) {
      const other = this.#usualMark === 'point' ? 'comma' : 'point';
      doubt(
        `"${cell}" under "${column}" was read as ${value}: if it is ${number[other]}, give --decimal ${other}`,
        'mark',
      );
    }
    return value;
  }
}
