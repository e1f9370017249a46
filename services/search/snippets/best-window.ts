/** An occurrence of the query's target number `target`, in positions or in characters. */
export interface Mark {
  start: number;
  end: number;
  target: number;
}

const REPEAT_WORTH = 0.05;
const MAX_REPEATS = 3;
const TIGHTNESS_WORTH = 0.2;

/**
 * The stretch of at most `width` whose marks are worth most: each target counts once by its weight, and a little
 * goes to repeats and to targets that stand close together. The first wins a tie. `marks` are sorted and not empty.
 */
export function bestWindow(
  marks: Mark[],
  weights: number[],
  width: number,
): { start: number; end: number; worth: number } {
  let best = { start: marks[0].start, end: marks[0].end, worth: 0 };
  const seen = weights.map(() => 0);
  for (let first = 0; first < marks.length; first++) {
    const { start } = marks[first];
    let worth = 0;
    let end = start;
    let lastNew = start;
    let next = first;
    for (; next < marks.length && marks[next].end - start <= width; next++) {
      const { target } = marks[next];
      if (seen[target] === 0) lastNew = marks[next].start;
      if (seen[target] <= MAX_REPEATS) worth += weights[target] * (seen[target] === 0 ? 1 : REPEAT_WORTH);
      seen[target]++;
      end = Math.max(end, marks[next].end);
    }
    for (let at = first; at < next; at++) seen[marks[at].target] = 0;
    worth *= 1 + TIGHTNESS_WORTH * (lastNew === start ? 0 : 1 - (lastNew - start) / width);
    if (worth > best.worth) best = { start, end, worth };
  }
  return best;
}
