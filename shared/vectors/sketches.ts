import { dot } from '../embedding/vector-math.ts';

/** One word has a bit for each of so many rows. */
export const BLOCK_ROWS = 32;
/** A query has this many votes for each dimension on average. More take longer, and hardly find more. */
const VOTES_PER_DIMENSION = 0.5;
const MAX_VOTES = 4;
const VOTES_AT_ONCE = 8;

/** A query as votes, each for one sign in one dimension. Its larger values get more of them, and its smallest none. */
export interface Votes {
  dimensions: Int32Array;
  /** All bits are set where the vote is for a value below the centre's. */
  flips: Int32Array;
  /** The bits that a count of votes needs. */
  digits: number;
}

/**
 * A bit for each value of each row, set if that is above the centre's. The rows that get the most of a query's votes are
 * likely to be the nearest. A word holds one dimension of 32 rows, so each operation counts for all of them.
 */
export class Sketches {
  readonly #centre: Float32Array;
  readonly #words: Int32Array;

  constructor(capacity: number, centre: Float32Array) {
    this.#centre = centre;
    this.#words = new Int32Array(Math.ceil(capacity / BLOCK_ROWS) * centre.length);
  }

  /** Once for each row. */
  set(row: number, bytes: Int8Array, scale: number): void {
    const [centre, words, from] = [this.#centre, this.#words, (row >> 5) * this.#centre.length];
    for (let at = 0; at < centre.length; at++) words[from + at] |= +(bytes[at] * scale > centre[at]) << row;
  }

  /** What a query shares with the centre it shares with every row, so its votes leave that out. */
  votesOf(query: Float32Array): Votes {
    const centre = this.#centre;
    const shared = dot(query, centre) / (dot(centre, centre) || 1);
    const own = query.map((value, at) => value - shared * centre[at]);
    const count = VOTES_AT_ONCE * Math.ceil((VOTES_PER_DIMENSION * own.length) / VOTES_AT_ONCE);
    // Shared out in proportion, as seats are by the method of Sainte-Laguë.
    const claims = new Float32Array(MAX_VOTES * own.length).map(
      (_, at) => Math.abs(own[Math.floor(at / MAX_VOTES)]) / ((at % MAX_VOTES) + 0.5),
    );
    const least = claims.toSorted().at(-count) ?? 0;
    const won = [...claims.keys()].filter((at) => claims[at] >= least).sort((a, b) => claims[b] - claims[a]);
    const dimensions = new Int32Array(count).map((_, at) => won[at % won.length] / MAX_VOTES).sort();
    return { dimensions, flips: dimensions.map((at) => (own[at] > 0 ? 0 : -1)), digits: 32 - Math.clz32(count) };
  }

  /** Writes the votes for a block's rows in binary: a word for each digit, the lowest first, from `block * digits` on. */
  count({ dimensions, flips, digits }: Votes, block: number, counts: Int32Array): void {
    const words = this.#words;
    const [from, out] = [block * this.#centre.length, block * digits];
    let [ones, twos, fours] = [0, 0, 0];
    // Carry-save adders, as in the Harley-Seal population count.
    for (let at = 0; at < dimensions.length; at += VOTES_AT_ONCE) {
      let a = words[from + dimensions[at]] ^ flips[at];
      let b = words[from + dimensions[at + 1]] ^ flips[at + 1];
      let firstTwos = carryOf(ones, a, b);
      ones ^= a ^ b;
      a = words[from + dimensions[at + 2]] ^ flips[at + 2];
      b = words[from + dimensions[at + 3]] ^ flips[at + 3];
      let secondTwos = carryOf(ones, a, b);
      ones ^= a ^ b;
      const firstFours = carryOf(twos, firstTwos, secondTwos);
      twos ^= firstTwos ^ secondTwos;
      a = words[from + dimensions[at + 4]] ^ flips[at + 4];
      b = words[from + dimensions[at + 5]] ^ flips[at + 5];
      firstTwos = carryOf(ones, a, b);
      ones ^= a ^ b;
      a = words[from + dimensions[at + 6]] ^ flips[at + 6];
      b = words[from + dimensions[at + 7]] ^ flips[at + 7];
      secondTwos = carryOf(ones, a, b);
      ones ^= a ^ b;
      const secondFours = carryOf(twos, firstTwos, secondTwos);
      twos ^= firstTwos ^ secondTwos;
      let carry = carryOf(fours, firstFours, secondFours);
      fours ^= firstFours ^ secondFours;
      for (let digit = out + 3; digit < out + digits; digit++) {
        const before = counts[digit];
        counts[digit] = before ^ carry;
        carry &= before;
      }
    }
    counts[out] = ones;
    counts[out + 1] = twos;
    counts[out + 2] = fours;
  }
}

function carryOf(a: number, b: number, c: number): number {
  return (a & b) | (c & (a ^ b));
}
