import { FIELD_SHIFT } from '../../../shared/index-format/fields.ts';
import type { Positions } from '../match/positions.ts';
import { BM25, saturate } from './bm25.ts';

/** A mark is a position times this, plus the number of its word. */
const MAX_WORDS = 64;

/**
 * Scores the stretch of a document that holds the most of a query. A long page has a question's words somewhere by
 * chance, while the page that answers it has them together.
 */
export class BestPassage {
  readonly #weights: readonly number[];
  #marks = new Float64Array(1024);
  #length = 0;

  /** The weight of each word, for up to 64 words. */
  constructor(weights: readonly number[]) {
    this.#weights = weights;
  }

  add(word: number, { values, length }: Positions): void {
    if (this.#length + length > this.#marks.length) {
      const larger = new Float64Array(2 * (this.#length + length));
      larger.set(this.#marks);
      this.#marks = larger;
    }
    for (let at = 0; at < length; at++) this.#marks[this.#length++] = values[at] * MAX_WORDS + word;
  }

  /** The score of what was added since the last call. */
  finish(): number {
    const marks = this.#marks.subarray(0, this.#length).sort();
    this.#length = 0;
    const counts = new Int32Array(this.#weights.length);
    let [best, score, first] = [0, 0, 0];
    const count = (mark: number, change: number): void => {
      const word = mark % MAX_WORDS;
      score += this.#weights[word] * (saturate(counts[word] + change) - saturate(counts[word]));
      counts[word] += change;
    };
    for (const mark of marks) {
      count(mark, 1);
      while (!isWithinPassage(marks[first], mark)) count(marks[first++], -1);
      best = Math.max(best, score);
    }
    return best;
  }
}

function isWithinPassage(first: number, last: number): boolean {
  const [from, to] = [Math.floor(first / MAX_WORDS), Math.floor(last / MAX_WORDS)];
  return to - from < BM25.passageLength && from >> FIELD_SHIFT === to >> FIELD_SHIFT;
}
