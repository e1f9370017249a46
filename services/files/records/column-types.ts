import type { JsonValue } from '../../../shared/messages/document.ts';
import type { DecimalMark } from '../import-types.ts';
import { withoutHtml } from './html-text.ts';
import { decimalMarkOf, isNumber, readNumber } from './numbers.ts';

/** Digits under such a heading are a name, and no amount. */
const CODE_HEADING =
  /(?<!\p{L})(?:id|sku|ean\d*|upc|gtin\d*|isbn\d*|mpn|zip|plz|cp|tel|fax|nr|r[eé]f|version|код|инн)(?!\p{L})|code(?!\p{L})|c[oó]digo|postal|postleitzahl|phone|tel[eé]fon|nummer|r[eé]f[eé]renc|артикул|индекс|телефон|штрих|邮编|电话|编[号码]|条码|货号/iu;
const NO_VALUE = /^(?:n\/a|#n\/a|#nv|#н\/д|na|nan|null|none|\\N|[-–—])$/i;
const BOOLEAN = /^(?:true|false)$/i;

interface NumberColumn {
  /** Undefined where no number in the first rows shows it. */
  mark: DecimalMark | undefined;
}

/** Decides from a table's first rows which columns hold numbers, and with which decimal mark. */
export class ColumnTypes {
  readonly #numeric = new Map<string, NumberColumn>();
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
      return isCode || currencies.size > 1 || numbers.length < cells.length / 2 ? [] : { name, numbers };
    });
    const ofTable = decimalMarkOf(columns.flatMap(({ numbers }) => numbers));
    for (const { name, numbers } of columns)
      this.#numeric.set(name, { mark: given ?? decimalMarkOf(numbers) ?? ofTable });
  }

  /** Undefined for no value. `doubt` is told of a number that could be read in two ways. */
  read(column: string, cell: string, doubt: (reason: string) => void): JsonValue | undefined {
    if (cell === '') return undefined;
    if (BOOLEAN.test(cell)) return cell.toLowerCase() === 'true';
    const numeric = this.#numeric.get(column);
    if (!numeric) return withoutHtml(cell);
    if (NO_VALUE.test(cell)) return undefined;
    const number = readNumber(cell);
    if (number.point === undefined || number.comma === undefined)
      return number.point ?? number.comma ?? withoutHtml(cell);
    const value = number[numeric.mark ?? this.#usualMark];
    if (!numeric.mark && number.point !== number.comma) {
      const other = this.#usualMark === 'point' ? 'comma' : 'point';
      doubt(`"${cell}" under "${column}" was read as ${value}: if it is ${number[other]}, give --decimal ${other}`);
    }
    return value;
  }
}
