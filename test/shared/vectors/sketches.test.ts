import fc from 'fast-check';
import { expect, test } from 'vitest';
import { leadingRows } from '../../../services/search/meaning/nearest.ts';
import { centroidOf, dot, quantizeRows } from '../../../shared/embedding/vector-math.ts';
import { Rows } from '../../../shared/vectors/rows.ts';
import { BLOCK_ROWS } from '../../../shared/vectors/sketches.ts';

function randomRows(length: number, width: number, seed: number) {
  const values = fc.sample(fc.integer({ min: -100, max: 100 }), {
    numRuns: (length + 1) * width,
    seed,
    unbiased: true,
  });
  const rows = new Rows(length, new Float32Array(width));
  rows.set(0, { ...quantizeRows(Float32Array.from(values.slice(width)), width), ranges: new Uint32Array(2 * length) });
  return { rows, query: Float32Array.from(values.slice(0, width)) };
}

/** As a search finds them, among the even rows. */
function leadingOf(rows: Rows, query: Float32Array, wanted: number): number[] {
  const votes = rows.sketches.votesOf(query);
  const blocks = new Int32Array(Math.ceil(rows.length / BLOCK_ROWS));
  for (let row = 0; row < rows.length; row += 2) blocks[row >> 5] |= 1 << row;
  const counts = new Int32Array(blocks.length * votes.digits);
  for (const block of blocks.keys()) rows.sketches.count(votes, block, counts);
  const leading = leadingRows(blocks, counts, wanted);
  return [...rows.owners.keys()].filter((row) => leading[row >> 5] & (1 << row));
}

test('the leading rows are those that a plain count of the votes gives', () => {
  const upTo = (max: number) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(upTo(100), upTo(800), upTo(60), fc.nat(), (length, width, wanted, seed) => {
      const { rows, query } = randomRows(length, width, seed);
      const { dimensions } = rows.sketches.votesOf(query);
      const even = [...rows.owners.keys()].filter((row) => row % 2 === 0);
      const counts = even
        .map((row) => rows.vectorOf(row))
        .map((vector) => dimensions.filter((at) => vector[at] > 0 === query[at] > 0).length);
      const least = counts.toSorted((a, b) => b - a)[wanted - 1] ?? 0;
      expect(leadingOf(rows, query, wanted)).toEqual(even.filter((_, at) => counts[at] >= least));
      expect(rows.cosine(0, query)).toBeCloseTo(dot(rows.vectorOf(0), query), 0);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('rows that a query is made of lead, though each has a cosine of only about 0.45 with it', () => {
  const { rows } = randomRows(1000, 384, 1);
  const parts = [0, 62, 64, 500, 998];
  const query = centroidOf(parts.map((row) => rows.vectorOf(row)));
  expect(leadingOf(rows, query, parts.length)).toEqual(parts);
});
