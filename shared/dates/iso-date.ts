import { monthOfName } from './month-names.ts';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;

/** The order of day, month and year in a date such as 01/02/03. */
export type DateOrder = (typeof DATE_ORDERS)[number];

const MAX_DATE_LENGTH = 80;
/** As in POSIX, a year of two digits lies between 1969 and 2068. */
const FIRST_SHORT_YEAR = 69;

const DAY_FORMS = [
  /^(?<year>\d{4}) ?[-/.年년] ?(?<month>\d\d?|\p{L}{3,}) ?[-/.月월] ?(?<day>\d\d?)(?!\d)(?: ?[日号일])?/u,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)/,
  /(?<!\d)(?<day>\d\d?)(?:st|nd|rd|th|er|[.º°])?[ /-]?(?:de |of )?(?<month>\p{L}{3,})\.?,?[ /-]?(?:del? )?(?<year>\d{4})(?: ?г\.?)?/iu,
  /(?<!\p{L})(?<month>\p{L}{3,})\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[ -])(?<year>\d{4})/iu,
  /^(?<day>\d\d?)\.?[ -](?<month>\p{L}{3,})\.?[ -](?<year>\d\d)(?![\d:])/u,
];
const THREE_NUMBERS = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)(?!\d)/;
const TIME =
  /^(?:T|,? )([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)? ?(?:([AP])M ?)?(?:(Z|GMT|UTC)|([+-](?:0\d|1[0-4])):?([0-5]\d)?)?$/i;

/**
 * A date as people write it, in ISO 8601 and in its own time zone. Null for a day that does not exist, and for forms
 * such as 03/04/2020 that `orders` leave open.
 */
export function toIsoDate(written: string, orders: readonly DateOrder[] = DATE_ORDERS): string | null {
  const text = tidy(written);
  for (const form of DAY_FORMS) {
    const match = form.exec(text);
    if (!match?.groups) continue;
    const day = dayOf(match.groups.year, match.groups.month, match.groups.day);
    if (day) return day + timeOf(text.slice(match.index + match[0].length));
  }
  const readings = [...readingsOf(text)];
  const allowed = readings.filter(([order]) => orders.includes(order));
  const dates = new Set((allowed.length > 0 ? allowed : readings).map(([, date]) => date));
  // Those who write dots put the day first.
  if (dates.size > 1 && /^\d+\./.test(text)) return new Map(allowed).get('dmy') ?? null;
  return dates.size === 1 ? [...dates][0] : null;
}

/** What a date such as 01/02/2024 is in each order that gives a real day. Empty for a date in any other form. */
export function readingsOf(written: string): Map<DateOrder, string> {
  const text = tidy(written);
  const [whole, first, , second, third] = THREE_NUMBERS.exec(text) ?? [];
  if (!whole) return new Map();
  const days = { dmy: dayOf(third, second, first), mdy: dayOf(third, first, second), ymd: dayOf(first, second, third) };
  const time = timeOf(text.slice(whole.length));
  return new Map(DATE_ORDERS.flatMap((order) => (days[order] ? [[order, days[order] + time]] : [])));
}

function tidy(written: string): string {
  return written.trim().slice(0, MAX_DATE_LENGTH).normalize('NFKC').replace(/\s+/g, ' ');
}

function dayOf(year: string, month: string, day: string): string | undefined {
  const century = year.length !== 2 ? 0 : Number(year) < FIRST_SHORT_YEAR ? 2000 : 1900;
  const fullYear = century + Number(year);
  const monthIndex = (/\d/.test(month) ? Number(month) : (monthOfName(month) ?? 0)) - 1;
  const date = new Date(Date.UTC(fullYear, monthIndex, Number(day)));
  const exists = fullYear >= 1000 && day.length <= 2 && date.getUTCMonth() === monthIndex;
  return exists ? date.toISOString().slice(0, 10) : undefined;
}

function timeOf(text: string): string {
  const [, written, minute, second = '00', half, utc, zoneHours, zoneMinutes = '00'] = TIME.exec(text) ?? [];
  if (!written) return '';
  const hour = half ? (Number(written) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : written;
  const zone = utc ? 'Z' : zoneHours ? `${zoneHours}:${zoneMinutes}` : '';
  return `T${String(hour).padStart(2, '0')}:${minute}:${second}${zone}`;
}
