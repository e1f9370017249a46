const ENGLISH = 'january february march april may june july august september october november december'.split(' ');
/** No name means one month in one of these languages and another month in a second. */
const LANGUAGES = 'de de-AT fr es it pt nl sv da nb fi pl cs ro tr el ru uk bg id'.split(' ');
const MIN_LETTERS = 3;

let foreignNames: Map<string, number> | undefined;

/** The month, from 1, that a word names in full or cut short. */
export function monthOfName(word: string): number | undefined {
  const start = plain(word);
  if (start.length < MIN_LETTERS) return undefined;
  const english = ENGLISH.findIndex((name) => name.startsWith(start));
  if (english >= 0) return english + 1;
  foreignNames ??= readForeignNames();
  const months = new Set([...foreignNames].filter(([name]) => name.startsWith(start)).map(([, month]) => month));
  return months.size === 1 ? [...months][0] : undefined;
}

function readForeignNames(): Map<string, number> {
  // Excel's German abbreviation is not the start of the name.
  const names = new Map([
    ['mrz', 3],
    ['maerz', 3],
  ]);
  for (const language of LANGUAGES) {
    // Beside a day, many languages put the name in another case.
    for (const day of [undefined, 'numeric'] as const) {
      const format = new Intl.DateTimeFormat(language, { month: 'long', day, timeZone: 'UTC' });
      for (let month = 1; month <= 12; month++) {
        const name = format.formatToParts(Date.UTC(2000, month - 1)).find(({ type }) => type === 'month');
        if (name) names.set(plain(name.value), month);
      }
    }
  }
  return names;
}

function plain(word: string): string {
  return word.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
}
