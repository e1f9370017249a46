import type { Hit } from '../../types.ts';

const LEAD_CHARS = 32;

/** For a snippet that is shown on one line: cuts its start, so that its first mark is in sight. */
export function withShortLead<Row extends Pick<Hit, 'snippet' | 'highlights'>>(row: Row): Row {
  const { snippet, highlights } = row;
  const first = highlights[0]?.[0] ?? 0;
  if (first <= LEAD_CHARS) return row;
  // Text without spaces has wide letters, so fewer of them fit.
  const before = snippet.slice(first - LEAD_CHARS, first);
  const lead = /\s(.*)/s.exec(before)?.[1] ?? [...before].slice(-LEAD_CHARS / 4).join('');
  const shown = `… ${lead}${snippet.slice(first)}`;
  const shift = shown.length - snippet.length;
  return { ...row, snippet: shown, highlights: highlights.map(([start, end]) => [start + shift, end + shift]) };
}
