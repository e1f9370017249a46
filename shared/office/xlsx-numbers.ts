import { type Cell, numberOf, timeOf } from './cells.ts';
import { childOf, elementsOf, findAll } from './xml.ts';

const DAY_SECONDS = 86_400;
const EPOCH_1900_MS = Date.UTC(1899, 11, 30);
const EPOCH_1904_MS = Date.UTC(1904, 0, 1);
/** The year 10000. */
const MAX_SERIAL = 2_958_466;
/** Quoted and escaped text, padding, colours and locales. `[h]` is kept, as it counts hours. */
const LITERALS = /"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am\/pm|e[+-]/gi;

/** A code of the same kind as a built-in format's. Those from 27 on are the dates and times of East Asia. */
function builtInCode(id: number): string {
  if (id === 9 || id === 10) return '0%';
  if ((id >= 18 && id <= 21) || id === 32 || id === 33 || (id >= 45 && id <= 47)) return 'h';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'y' : '';
}

/** The code of the number format of each cell style, without its literal text. */
export function formatCodesOf(styles: Buffer | undefined): string[] {
  const [root] = elementsOf(styles, 'styleSheet');
  const custom = new Map(
    findAll(childOf(root, 'numFmts'), 'numFmt').map(({ attributes }) => [attributes.numFmtId, attributes.formatCode]),
  );
  return findAll(childOf(root, 'cellXfs'), 'xf').map(({ attributes: { numFmtId } }) =>
    (custom.get(numFmtId) ?? builtInCode(Number(numFmtId))).replace(LITERALS, '').toLowerCase(),
  );
}

/** Excel stores dates and times as numbers of days, and only the format tells them from other numbers. */
export function numberCell(written: string, code: string, countsFrom1904: boolean): Cell {
  const value = numberOf(written);
  if (Number.isNaN(value)) return { value: written };
  if (/[yd]/.test(code) || /^[^hs]*m[^hs]*$/.test(code)) {
    if (Math.abs(value) >= MAX_SERIAL) return { value };
    // Excel counts a 29 February 1900.
    const days = !countsFrom1904 && value >= 1 && value < 60 ? value + 1 : value;
    return {
      value: new Date((countsFrom1904 ? EPOCH_1904_MS : EPOCH_1900_MS) + Math.round(days * DAY_SECONDS) * 1000),
    };
  }
  if (/[hs]/.test(code)) return { value: timeOf(value * DAY_SECONDS) };
  if (code.includes('%')) return { value, shown: `${numberOf(value * 100)}%` };
  return /^00+$/.test(code) && /^\d+$/.test(written) ? { value, shown: written.padStart(code.length, '0') } : { value };
}
