import { copyString } from '../../shared/runtime/bytes.ts';
import type { Problem } from '../../shared/text-files/problem.ts';

const SHOWN = 5;

/** Counts the rows of an input that cannot be used, and keeps the first few to show. */
export class SkippedRows {
  badRows = 0;
  readonly problems: Problem[] = [];

  add({ place, reason }: Problem): void {
    if (this.badRows++ < SHOWN) this.problems.push({ place, reason: copyString(reason) });
  }

  /** For the end of an error message. */
  describeFirst(): string {
    return this.problems.length === 0 ? '' : ` (${this.problems[0].place}: ${this.problems[0].reason})`;
  }
}
