import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chooseMerge, DEFAULT_MERGE_POLICY } from '../../../services/indexer/merge-policy.ts';
import type { SegmentMeta } from '../../../shared/index-format/manifest.ts';

const { maxMergedBytes } = DEFAULT_MERGE_POLICY;
const segment = (fileBytes: number, dead = 0) => ({ id: '', size: 90, dead, fileBytes }) as SegmentMeta;

function simulate(batchBytes: readonly number[]) {
  const segments: SegmentMeta[] = [];
  let [written, largest, most] = [0, 0, 0];
  for (const bytes of batchBytes) {
    segments.push(segment(bytes));
    const due = () => chooseMerge(segments, DEFAULT_MERGE_POLICY);
    for (let sources = due(); sources.length > 0; sources = due()) {
      const merged = sources.reduce((sum, { fileBytes }) => sum + fileBytes, 0);
      segments.splice(segments.indexOf(sources[0]), sources.length, segment(merged));
      written += merged;
      largest = Math.max(largest, merged);
    }
    most = Math.max(most, segments.length);
  }
  const total = batchBytes.reduce((sum, bytes) => sum + bytes, 0);
  return { rewrites: written / total, largest, spare: most - total / (maxMergedBytes / 2) };
}

test.each([
  ['a million documents in full batches', Array(1000).fill(1e6), 3],
  ['a slow crawl', Array(20_000).fill(3000), 12],
  ['batches of all sizes', fc.sample(fc.constantFrom(500, 2e4, 3e5, 4e6), { seed: 1, numRuns: 2000 }), 4],
])('%s: few segments, each byte rewritten a few times, no merge over the cap', (_, batches, rewrites) => {
  const result = simulate(batches);
  expect(result.rewrites).toBeLessThan(rewrites);
  expect(result.largest).toBeLessThanOrEqual(maxMergedBytes);
  expect(result.spare).toBeLessThan(30);
});

test('a segment of any size is rewritten once over a third of it is dead', () => {
  const spent = segment(2 * maxMergedBytes, 31);
  expect(chooseMerge([segment(maxMergedBytes, 30), spent], DEFAULT_MERGE_POLICY)).toEqual([spent]);
  expect(chooseMerge([segment(maxMergedBytes, 30)], DEFAULT_MERGE_POLICY)).toEqual([]);
});
