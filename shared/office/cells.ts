/** An empty cell, and one that shows an error, is null. A date has no time zone, and is held as if in UTC. */
export type CellValue = string | number | boolean | Date | null;

/** The size of a sheet in Excel and LibreOffice. */
export const MAX_ROWS = 1 << 20;
export const MAX_COLUMNS = 1 << 14;

export interface Cell {
  value: CellValue;
  /** How a number is shown, where that says more than its value: `15%`, `00123`. */
  shown?: string;
  href?: string;
  comment?: string;
}

export interface SheetLabel {
  name: string;
  isHidden: boolean;
}

/** A row that has something in it. */
export interface Row {
  /** The same object for all rows of a sheet. */
  sheet: SheetLabel;
  /** From 0. */
  index: number;
  /** By column, with holes. */
  cells: (Cell | undefined)[];
}

/** A time of day or a duration, as `14:30:00`. */
export function timeOf(seconds: number): string {
  const whole = Math.round(Math.abs(seconds));
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return (seconds < 0 ? '-' : '') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

export function dateOf(iso: string): Date | null {
  const date = new Date(/T[\d:.]+$/.test(iso) ? `${iso}Z` : iso);
  return Number.isNaN(date.getTime()) ? null : date;
}

/** Spreadsheets show 15 digits, which hides the error of sums such as 0.1 + 0.2. */
export function numberOf(written: string | number): number {
  return Number(Number(written).toPrecision(15));
}
