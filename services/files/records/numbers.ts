import type { DecimalMark } from '../import-types.ts';

const CURRENCY =
  /^(?:[A-Z]{0,2}\p{Sc}|CHF|EUR|USD|GBP)|(?:\p{Sc}|CHF|EUR|USD|GBP|RUB|CNY|PLN|руб\.?|р\.|元|zł|Kč|kr\.?)$/u;
/** A double holds this many exactly. Longer numbers are codes. */
const MAX_DIGITS = 15;
const FORMS: Record<DecimalMark, RegExp> = {
  point:
    /^(?<whole>0|[1-9]\d*|[1-9]\d{0,2}(?:[, '’]\d\d)*(?:[, '’]\d{3})+)?(?:\.(?<part>\d+))?(?<power>[eE][+-]\d\d?)?$/,
  comma: /^(?<whole>0|[1-9]\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)?(?:,(?<part>\d+))?(?<power>[eE][+-]\d\d?)?$/,
};

/** What a cell is as a number with each decimal mark. Both are set for `1.234`, and neither for `007`. */
export type WrittenNumber = Partial<Record<DecimalMark, number>> & { currency?: string };

export function readNumber(cell: string): WrittenNumber {
  if (cell.length > 4 * MAX_DIGITS || !/\p{Nd}/u.test(cell)) return {};
  const spaced = cell.normalize('NFKC').replace('−', '-');
  // The sign may stand on either side of a currency.
  const unsigned = spaced.replace(/^(\D{0,4}?)-/, '$1');
  const currency = CURRENCY.exec(unsigned)?.[0];
  const digits = unsigned.replace(CURRENCY, '').trim();
  const valueIn = (form: RegExp): number | undefined => {
    const { whole = '', part = '', power = '' } = form.exec(digits)?.groups ?? {};
    const plain = whole.replace(/\D/g, '');
    if (plain + part === '' || plain.length > MAX_DIGITS) return undefined;
    return Number(`${unsigned === spaced ? '' : '-'}${plain}.${part}${power}`);
  };
  return { point: valueIn(FORMS.point), comma: valueIn(FORMS.comma), currency };
}

export function isNumber({ point, comma }: WrittenNumber): boolean {
  return point !== undefined || comma !== undefined;
}

/** The mark that most of these numbers show, of those that can be read in only one way. */
export function decimalMarkOf(numbers: WrittenNumber[]): DecimalMark | undefined {
  const lead = numbers.reduce(
    (sum, { point, comma }) => sum + Number(comma === undefined) - Number(point === undefined),
    0,
  );
  return lead === 0 ? undefined : lead > 0 ? 'point' : 'comma';
}
