import { DATE_ORDERS, type DateOrder, readingsOf, toIsoDate } from '../../../shared/dates/iso-date.ts';

const ISO_DATE = /^\d{4}(?:-\d\d(?:-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?)?)?$/;
/** Seconds or milliseconds from 1970, for the years 2001 to 2033. */
const UNIX_TIME = /^1\d{9}(?:\d{3})?$/;

/** A document's date in ISO 8601, or undefined if it cannot be read. One that is in that form stays as it is. */
export function readDate(value: unknown, orders?: readonly DateOrder[]): string | undefined {
  const given: unknown = value instanceof Date ? value.toJSON() : value;
  if (typeof given !== 'string' && typeof given !== 'number') return undefined;
  const text = String(given).trim();
  if (UNIX_TIME.test(text)) return new Date(Number(text.padEnd(13, '0'))).toISOString().replace('.000', '');
  const dashed = text.replace(/^(\d{4})[/.](\d\d)[/.]/, '$1-$2-');
  if (ISO_DATE.test(dashed)) return exists(dashed) ? dashed.replace(' ', 'T') : undefined;
  return /^\d{9}/.test(text) && text.length !== 14 ? undefined : (toIsoDate(text, orders) ?? undefined);
}

/** `Date.parse` takes 30 February for a day in March. */
function exists(date: string): boolean {
  const day = date.slice(0, 10);
  return !Number.isNaN(Date.parse(date)) && new Date(day).toISOString().startsWith(day);
}

/** Learns the order of day and month in a file from the dates that allow only one, such as 13/02/2024. */
export class FileDates {
  readonly #isGiven: boolean;
  #orders: readonly DateOrder[];

  constructor(order: DateOrder | undefined) {
    this.#isGiven = order !== undefined;
    this.#orders = order ? [order] : DATE_ORDERS;
  }

  learn(value: unknown): void {
    if (this.#isGiven || typeof value !== 'string') return;
    const readings = readingsOf(value);
    if (readings.size > 0) this.#orders = this.#orders.filter((order) => readings.has(order));
  }

  read(value: unknown): string | undefined {
    return readDate(value, this.#orders);
  }
}

export function whyNoDate(value: unknown): string {
  const orders = typeof value === 'string' ? [...readingsOf(value).keys()] : [];
  const shown = String(JSON.stringify(value)).slice(0, 60);
  return orders.length > 1
    ? `the date ${shown} can be read in ${orders.length} ways, so it is only a field: give --date-order ${orders.join(' or ')}`
    : `the date ${shown} cannot be read, so it is only a field: write it like 2024-02-13`;
}
