import type { BudgetedView, IndexView } from '../index-view.ts';
import { Counts } from '../match/counts.ts';
import { BLOCK_DOCS } from '../match/doc-set.ts';
import { type Matcher, openMatcher, termMatchers } from '../match/matcher.ts';
import { WeightedDocs } from '../match/weighted-docs.ts';
import type { Pattern } from '../query/pattern.ts';
import type { Target } from '../query/plan.ts';
import { exactShare, fieldNorms, idf, saturate, weighCount } from './bm25.ts';

/** Up to this size of index, a target keeps its postings. Beyond it, those would crowd other targets out of the cache. */
const SMALL_INDEX_DOCUMENTS = 50_000;
/** Decoded, with a guess at its positions. */
const POSTING_BYTES = 32;
const LIST_BYTES = 1024;

/** What a snapshot holds of one target. */
export interface ScoredTarget {
  /** Each document with its BM25 score for the target. */
  docs: WeightedDocs;
  idf: number;
  /** Of the form as typed. */
  typedIdf: number;
  typedCount: number;
  matcher: Matcher | undefined;
  bytes: number;
}

export function scoreTarget(index: BudgetedView, target: Target): ScoredTarget | Promise<ScoredTarget> {
  return index.view.cached(target.key, () => computeScores(index, target));
}

/** The matchers of some targets, for their positions. */
export function matchersOf(
  index: BudgetedView,
  targets: Target[],
  scored: ScoredTarget[],
): Matcher[] | Promise<Matcher[]> {
  const kept = scored.map((one) => one.matcher);
  if (kept.every((matcher) => matcher !== undefined)) return kept;
  return Promise.all(targets.map((target, at) => kept[at] ?? openMatcher(index, target.pattern)));
}

export async function countPattern(index: BudgetedView, pattern: Pattern | undefined, fields: number): Promise<Counts> {
  return Counts.of(index, await openMatcher(index, pattern ?? { kind: 'either', options: [] }), fields);
}

/** Sums by document. They are all 0 between calls, which saves clearing them for a rare word. */
let frequencies = new Float64Array(0);
let typedFrequencies = new Float64Array(0);

async function computeScores(index: BudgetedView, target: Target): Promise<ScoredTarget> {
  const { view, budget } = index;
  const { pattern, typed, fields, isOpen } = target;
  const [matcher, typedCounts] = await Promise.all([openMatcher(index, pattern), countPattern(index, typed, fields)]);
  const counts = await Counts.of(index, matcher, fields);
  while (budget.isDue) await budget.pause();
  const set = counts.docs();
  const rarity = idf(view.snapshot.documentCount, set.count());
  // Half a word may be a rare word by chance, which makes it no better a match.
  const typedCount = typedCounts.docs().count();
  const typedRarity = isOpen ? rarity : idf(view.snapshot.documentCount, typedCount);
  const share = exactShare(target);

  if (frequencies.length < view.blockCount * BLOCK_DOCS) {
    frequencies = new Float64Array(view.blockCount * BLOCK_DOCS * 2);
    typedFrequencies = new Float64Array(frequencies.length);
  }
  const [any, exact] = [frequencies, typedFrequencies];
  addFrequencies(view, counts, set.blocks, any);
  addFrequencies(view, typedCounts, set.blocks, exact);
  const docs = new WeightedDocs(set, (doc) => {
    const score = (1 - share) * rarity * saturate(any[doc]) + share * typedRarity * saturate(exact[doc]);
    any[doc] = 0;
    exact[doc] = 0;
    return score;
  });

  const lists = termMatchers(matcher).flatMap((terms) => terms.lists.flat());
  const postings = lists.reduce((sum, list) => sum + list.length, 0);
  const isKept = view.snapshot.documentCount <= SMALL_INDEX_DOCUMENTS;
  const bytes = docs.bytes + (isKept ? postings * POSTING_BYTES + lists.length * LIST_BYTES : 0);
  return { docs, idf: rarity, typedIdf: typedRarity, typedCount, matcher: isKept ? matcher : undefined, bytes };
}

/** Adds the counts, weighted by field and length, of the documents whose bit is set in `among`. */
function addFrequencies(view: IndexView, source: Counts, among: Int32Array, sums: Float64Array): void {
  const norms = fieldNorms(view.snapshot);
  source.forEachList((ord, { length, docs, counts }, field) => {
    const base = view.docBases[ord];
    const lengths = view.snapshot.segments[ord].lengths[field];
    const inField = counts[field];
    const norm = norms[field];
    for (let index = 0; index < length; index++) {
      if (inField[index] === 0) continue;
      const doc = base + docs[index];
      if (among[doc >> 5] & (1 << (doc & 31))) sums[doc] += weighCount(inField[index], norm, lengths[docs[index]]);
    }
  });
}
