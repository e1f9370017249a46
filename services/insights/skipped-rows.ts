import { copyString } from '../../shared/runtime/bytes.ts';
import type { Problem } from '../../shared/text-files/problem.ts';
import { type Warning, Warnings } from '../../shared/text-files/warnings.ts';

const SHOWN = 5;

/** What a report says of the rows that it read. */
export interface RowNotes {
  badRows: number;
  /** The first few bad rows. */
  problems: Problem[];
  /** Present if something was read, but maybe not as it was meant. */
  warnings?: Warning[];
}

/** Counts the rows of an input that cannot be used, and keeps the first few to show. */
export class SkippedRows {
  badRows = 0;
  readonly problems: Problem[] = [];
  readonly warnings = new Warnings();

  get notes(): RowNotes {
    const warnings = this.warnings.list;
    return { badRows: this.badRows, problems: this.problems, ...(warnings.length > 0 && { warnings }) };
  }

  add({ place, reason }: Problem): void {
    if (this.badRows++ < SHOWN) this.problems.push({ place, reason: copyString(reason) });
  }

  /** For the end of an error message. */
  describeFirst(): string {
    return this.problems.length === 0 ? '' : ` (${this.problems[0].place}: ${this.problems[0].reason})`;
  }
}
