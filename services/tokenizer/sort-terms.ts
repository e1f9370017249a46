import type { Term } from '../../shared/analysis/types.ts';
import { compareTerms } from '../../shared/index-format/terms-writer.ts';

/**
 * The order of `compareTerms`, by a three-way radix quicksort over one copy of all forms. That is several times faster
 * than comparing strings that lie all over the heap.
 */
export function sortTerms<Sorted extends Term>(terms: readonly Sorted[]): Sorted[] {
  // A 0 ends each form, and no form holds one.
  const units = new Uint16Array(terms.reduce((sum, { form }) => sum + form.length + 1, 0));
  const starts = new Int32Array(terms.length);
  for (let term = 0, at = 0; term < terms.length; term++, at++) {
    const { form } = terms[term];
    starts[term] = at;
    for (let unit = 0; unit < form.length; unit++) units[at++] = form.charCodeAt(unit);
  }
  const order = starts.map((_, term) => term);
  const ranges = [0, terms.length, 0];
  while (ranges.length > 0) {
    const depth = ranges.pop() as number;
    const end = ranges.pop() as number;
    const start = ranges.pop() as number;
    if (end - start < 2) continue;
    const pivot = units[starts[order[(start + end) >> 1]] + depth];
    let low = start;
    let high = end;
    for (let at = start; at < high; ) {
      const term = order[at];
      const unit = units[starts[term] + depth];
      if (unit === pivot) at++;
      else if (unit < pivot) {
        order[at++] = order[low];
        order[low++] = term;
      } else {
        order[at] = order[--high];
        order[high] = term;
      }
    }
    if (low - start > 1) ranges.push(start, low, depth);
    if (end - high > 1) ranges.push(high, end, depth);
    if (high - low < 2) continue;
    if (pivot !== 0) ranges.push(low, high, depth + 1);
    else order.subarray(low, high).sort((a, b) => compareTerms(terms[a], terms[b]));
  }
  return Array.from(order, (term) => terms[term]);
}
