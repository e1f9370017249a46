import { formOf } from '../fold.ts';
import { identityStem } from '../term-table.ts';
import type { QueryTerm, WordMatch } from '../types.ts';

/** 25,000 or 25.000; a part or telephone number such as 310-442-7788; or many digits in a row. */
const GROUPED =
  /(?:[1-9]\d{0,2}([,.'’\u00a0\u202f])\d{3}(?:\1\d{3}){0,4}|\d{2,5}([-.])\d{3,5}(?:\2\d{2,5}){1,4}|[1-9]\d{4,14})(?![\p{L}\p{N}_]|[-.,]\w)/uy;

/** A number in a query, which is found however a text groups its digits. */
export function readNumber(text: string, start: number): Omit<WordMatch, 'position'> | undefined {
  GROUPED.lastIndex = start;
  const [typed] = GROUPED.exec(text) ?? [];
  if (!typed) return undefined;
  const written = typed.split(/\D/);
  const groups = written.length > 1 ? written : typed.split(/(?=(?:\d{3})+$)/);
  const termOf = (spelling: string, offset = 0): QueryTerm => {
    const form = formOf(spelling);
    return { form, stems: [identityStem(form)], offset };
  };
  // A text's dots and apostrophes join the groups into one term, and any other sign parts them.
  const isOneTerm = /^[\d.'’]+$/.test(typed);
  const inRow = groups.map((group, at) => termOf(group, at));
  const joined = [...new Set([...(isOneTerm ? [typed] : []), groups.join(''), groups.join('.'), groups.join("'")])].map(
    (one) => [termOf(one)],
  );
  return {
    start: 0,
    end: typed.length,
    width: isOneTerm ? 1 : groups.length,
    readings: isOneTerm ? [...joined, inRow] : [inRow, ...joined],
    hints: [],
  };
}
