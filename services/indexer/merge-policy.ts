import type { SegmentMeta } from '../../shared/index-format/manifest.ts';

export interface MergePolicy {
  /** So many neighbours of like size make a merge. */
  segmentsPerTier: number;
  /** The bound on the live part of a merge's input, and with it on the memory that a merge takes. */
  maxMergedBytes: number;
}

export const DEFAULT_MERGE_POLICY: MergePolicy = { segmentsPerTier: 8, maxMergedBytes: 64 * 2 ** 20 };

/** Smaller segments count as this large, so that the tiny segments of a slow crawl are all one tier. */
const FLOOR_SHARE = 1 / 2048;
const MAX_SOURCES = 32;
const MAX_DEAD_SHARE = 1 / 3;

/** The neighbours to merge next, or none. Segments in `busy` are left alone. */
export function chooseMerge(
  segments: readonly SegmentMeta[],
  { segmentsPerTier, maxMergedBytes }: MergePolicy,
  busy: ReadonlySet<string> = new Set(),
): SegmentMeta[] {
  const sparse = segments.find(({ id, dead, size }) => dead > size * MAX_DEAD_SHARE && !busy.has(id));
  if (sparse) return [sparse];
  const weights = segments.map(({ fileBytes, dead, size }) =>
    Math.max(maxMergedBytes * FLOOR_SHARE, fileBytes * (1 - dead / size)),
  );
  let best: SegmentMeta[] = [];
  let bestSkew = 1;
  for (let first = 0; first < segments.length; first++) {
    let total = 0;
    let largest = 0;
    for (let last = first; last < Math.min(segments.length, first + MAX_SOURCES); last++) {
      total += weights[last];
      largest = Math.max(largest, weights[last]);
      if (total > maxMergedBytes || busy.has(segments[last].id)) break;
      // Each merge puts a document in a segment some times larger than its last, so it is merged log n times.
      const skew = largest / total;
      const isTier = last - first + 1 >= segmentsPerTier && skew <= Math.min(2 / 3, 2 / segmentsPerTier);
      const isLastStep = total > maxMergedBytes * (2 / 3) && skew <= 2 / 3;
      if ((isTier || isLastStep) && skew < bestSkew) {
        best = segments.slice(first, last + 1);
        bestSkew = skew;
      }
    }
  }
  return best;
}
