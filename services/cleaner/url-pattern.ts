import { isCalendarWord } from './shingles.ts';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const YEAR = /(?<!\d)(?:19|20)\d\d(?=(?:\d\d){0,2}(?!\d))/;

/** What a URL has in common with the others that one template makes. */
export interface UrlPattern {
  /** The path, with `#` for numbers and dates and `@` for tokens. */
  path: string;
  parameters: string[];
  /** Where it holds a token, such as a session's: the path up to there, or the parameter's name. */
  tokenAt: string | undefined;
  hasYear: boolean;
}

export function patternOf(pathAndQuery: string): UrlPattern {
  const [written, query = ''] = pathAndQuery.replace(/%[\da-f]{2}/gi, '%').split(/\?(.*)/);
  const path = markTokens(written)
    .replace(/(?<=[/_-])[a-z]{3,9}(?=[/_-]\d)|(?<=\d[/_-])[a-z]{3,9}\b/gi, (word) =>
      isCalendarWord(word.toLowerCase()) ? '0' : word,
    )
    .replace(/-?\d[\d/_.,:+-]*/g, '#');
  const pairs = query ? query.split('&').map((pair) => pair.split('=')) : [];
  const inQuery = pairs.find(([name, value = name]) => markTokens(value).includes('@'));
  return {
    path,
    parameters: pairs.map(([name]) => name),
    tokenAt: path.includes('@') ? path.slice(0, path.indexOf('@') + 1) : inQuery && `?${inQuery[1] ? inQuery[0] : ''}`,
    hasYear: YEAR.test(`${written}?${query}`),
  };
}

/** Whether one template seems to make both, or to hand its parameters, token or date on from one to the other. */
export function shareTemplate(a: UrlPattern, b: UrlPattern): boolean {
  return (
    a.path === b.path ||
    (a.hasYear && b.hasYear) ||
    (a.tokenAt !== undefined && a.tokenAt === b.tokenAt) ||
    a.parameters.some((name) => b.parameters.includes(name))
  );
}

function markTokens(text: string): string {
  return text
    .replaceAll('@', '')
    .replace(UUID, '@')
    .replace(/[a-z\d]{6,}/gi, (run) =>
      /\d[a-z]|\d{9}/i.test(run) || (run.length >= 16 && /\d/.test(run)) ? '@' : run,
    );
}
