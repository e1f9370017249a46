import { crc32 } from 'node:zlib';
import type { Document } from '../../shared/messages/document.ts';

const MAX_CHARACTERS = 50_000;
const SAMPLE_SIZE = 256;
/** With so many long numbers, a page's numbers are its content. */
const MIN_DATA_NUMBERS = 8;
const CALENDAR_LOCALES = 'en fr de es it pt nl sv da nb fi pl cs ru uk tr el ro hu id zh ja ko'.split(' ');
const WORD = /[\p{L}\p{M}\p{N}]+/gu;
/** Chinese and Japanese dates, which no space parts from their neighbours. */
const UNSPACED_DATE = /(?:星期|[周週])[一二三四五六日天]|[月火水木金土日]曜日|[一二三四五六七八九十]+月/g;

let calendarWords: Set<string> | undefined;

/** Hashes of a page's words and pairs of words. Of a long page they are a sample, chosen by value so that equal text gives equal hashes. */
export interface Shingles {
  words: number[];
  /** Of neighbours on a line. */
  pairs: number[];
}

/** It leaves out what an endless run of pages makes up without effort: dates, counters, tokens and the URL's own words. */
export function shinglesOf({ id, title, text, otherText }: Document): Shingles {
  const echoed = new Set(
    decodeLeniently(id.slice(id.indexOf('/', 8)))
      .toLowerCase()
      .match(WORD),
  );
  const [words, pairs, numbers] = [new Set<number>(), new Set<number>(), new Set<string>()];
  const hashes = new Map<string, number>();
  const hashOf = (token: string): number => {
    if (/^\d{3,}$/.test(token) && !/^(?:19|20)\d\d$/.test(token)) numbers.add(token);
    const isName = /^\p{L}{3,}\d+$/u.test(token) && !isCalendarWord(token.replace(/\d+/, ''));
    const word = isName || !/\d/.test(token) ? token : token.replace(/[\da-z]+/g, '');
    return !word || echoed.has(token) || isCalendarWord(word) ? 0 : crc32(word);
  };
  for (const line of `${title}\n${text}\n${otherText}`.slice(0, MAX_CHARACTERS).toLowerCase().split('\n')) {
    let before = 0;
    for (const token of line.replace(UNSPACED_DATE, ' ').match(WORD) ?? []) {
      const hash = hashes.get(token) ?? hashOf(token);
      hashes.set(token, hash);
      if (hash) words.add(hash);
      if (hash && before) pairs.add((Math.imul(before, 0x9e3779b1) + hash) >>> 0);
      before = hash;
    }
  }
  // A calendar or a pager shows neighbouring numbers, and data does not.
  const spread = new Set([...numbers].map((number) => number.slice(0, -2))).size;
  if (spread >= MIN_DATA_NUMBERS) for (const number of numbers) words.add(crc32(number));
  return { words: sample(words), pairs: sample(pairs) };
}

export function isCalendarWord(word: string): boolean {
  calendarWords ??= new Set(CALENDAR_LOCALES.flatMap(namesOfDates));
  return calendarWords.has(word);
}

function sample(hashes: Set<number>): number[] {
  return [...Uint32Array.from(hashes).sort().subarray(0, SAMPLE_SIZE)];
}

function decodeLeniently(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escaped) => Buffer.from(escaped.replaceAll('%', ''), 'hex').toString());
}

function namesOfDates(locale: string): string[] {
  const styles: Intl.DateTimeFormatOptions[] = [
    { month: 'long' },
    { month: 'long', day: 'numeric', weekday: 'long' },
    { month: 'short', day: 'numeric', weekday: 'short' },
  ];
  // Thirty days apart, these fall in every month and on every day of the week.
  const dates = Array.from({ length: 12 }, (_, month) => new Date(2001, 0, 20 + 30 * month));
  const texts = styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(locale, style);
    return dates.map((date) => format.format(date).toLowerCase());
  });
  return texts.join(' ').match(/[\p{L}\p{M}]+/gu) ?? [];
}
