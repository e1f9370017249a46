import { centroidOf } from '../../../shared/embedding/vector-math.ts';
import type { DocSet } from '../match/doc-set.ts';
import type { SearchSettings } from '../options.ts';
import { type RankedHits, rankHits } from '../rank/rank.ts';
import { compareSortKeys, type RankedDoc } from '../rank/top-hits.ts';
import type { ScorePart } from '../types.ts';
import type { FoundByMeaning } from './find-by-meaning.ts';
import { HYBRID, similarityOf } from './hybrid.ts';

/** A hit that keeps its place outscores the next by this factor. */
const JUST_ABOVE = 1 + 1e-9;

interface Candidate extends RankedDoc {
  wordScore: number;
  wordParts: ScorePart[];
  /** Of its nearest passage. Undefined if it has no vectors. */
  row: number | undefined;
  similarity: number;
}

/** The order of one search's matches: the best by words and the nearest by meaning are scored by both, and the rest by words. */
export class HybridRanking {
  readonly #found: FoundByMeaning;
  /** In order. */
  readonly #candidates: Candidate[];
  /** No other match scores more. */
  readonly #bound: number;

  static async of(found: FoundByMeaning, settings: SearchSettings): Promise<HybridRanking> {
    const { query, matches, near, hasWordHits } = found;
    const byWords =
      settings.mode === 'meaning'
        ? undefined
        : await rankHits(query, matches, { ...settings, offset: 0, limit: HYBRID.depth, after: undefined });
    const hits = byWords?.hits ?? [];
    // If the words found nothing, only function words have scored, and they must not outweigh the meaning.
    const scored = (hit: RankedDoc, at: number): Candidate =>
      hasWordHits ? candidateOf(found, hit, byWords?.explanations?.[at]) : candidateOf(found, { ...hit, score: 0 });
    const candidates = new Map(hits.map((hit, at) => [hit.doc, scored(hit, at)]));
    const inWordOrder = [...candidates.values()];
    for (const { doc } of near) {
      if (!candidates.has(doc))
        candidates.set(doc, candidateOf(found, { doc, id: query.view.idOf(doc), score: 0, dateKey: 0 }));
    }
    const all = [...candidates.values()];
    if (!byWords) for (const candidate of all) candidate.score = candidate.similarity;
    const ordered = byWords ? fuse(found, all, inWordOrder) : all;
    return new HybridRanking(
      found,
      ordered.sort(compareSortKeys),
      byWords?.hasMore ? hits[hits.length - 1].score : undefined,
    );
  }

  private constructor(found: FoundByMeaning, candidates: Candidate[], bound = Number.NEGATIVE_INFINITY) {
    this.#found = found;
    this.#candidates = candidates;
    this.#bound = bound;
  }

  /** As `rankHits`, for some or all of the matches. */
  async rank(docs: DocSet, settings: SearchSettings): Promise<RankedHits> {
    const { offset, limit, after, explain } = settings;
    const needed = offset + limit + 1;
    const own = this.#candidates.filter((hit) => docs.has(hit.doc) && (!after || compareSortKeys(hit, after) > 0));
    const parts = new Map<RankedDoc, ScorePart[]>(explain ? own.map((hit) => [hit, partsOf(hit)]) : []);
    let hits: RankedDoc[] = own;
    if (Number.isFinite(this.#bound) && !(own[needed - 1]?.score > this.#bound)) {
      const scored = new Set(this.#candidates.map(({ doc }) => doc));
      const rest = await rankHits(this.#found.query, docs, { ...settings, offset: 0, limit: needed + scored.size });
      for (const [at, explanation] of rest.explanations?.entries() ?? []) parts.set(rest.hits[at], explanation);
      hits = [...own, ...rest.hits.filter(({ doc }) => !scored.has(doc))].sort(compareSortKeys);
    }
    const shown = hits.slice(offset, offset + limit);
    return {
      hits: shown,
      hasMore: hits.length >= needed,
      explanations: explain ? shown.map((hit) => parts.get(hit) ?? []) : undefined,
    };
  }
}

function candidateOf(
  { passages, vector, model }: FoundByMeaning,
  hit: RankedDoc,
  wordParts: ScorePart[] = [],
): Candidate {
  const nearest = passages.nearestIn(hit.doc, vector);
  const similarity = nearest ? similarityOf(model, nearest.cosine) : 0;
  return { ...hit, wordScore: hit.score, wordParts, row: nearest?.row, similarity };
}

/**
 * Adds to each score for its meaning. Two kinds of hits keep the places that the words gave them: those that the model
 * has not read, and those whose title, heading or name the query is.
 */
function fuse(
  { query, passages, model }: FoundByMeaning,
  candidates: Candidate[],
  inWordOrder: Candidate[],
): Candidate[] {
  const { rows } = passages;
  const [first] = inWordOrder;
  const lacking = first ? query.missingFrom(first.doc).length / (query.plan.content.length || 1) : 0;
  const unit = (first?.wordScore || 1) * HYBRID.weight * (1 + lacking);
  const read = candidates.filter((hit): hit is Candidate & { row: number } => hit.row !== undefined);
  if (read.length === 0) return candidates;
  for (const hit of read) hit.score += unit * hit.similarity;
  const leading = read.sort(compareSortKeys).slice(0, HYBRID.feedbackHits);
  const centroid = centroidOf(leading.map(({ row }) => rows.vectorOf(row)));
  for (const hit of read) hit.score += unit * HYBRID.feedback * similarityOf(model, rows.cosine(hit.row, centroid));

  const keepsPlace = ({ row, section }: Candidate): boolean => row === undefined || section !== undefined;
  const ordered = candidates.filter((hit) => !keepsPlace(hit)).sort(compareSortKeys);
  for (const [place, hit] of inWordOrder.entries()) {
    if (!keepsPlace(hit)) continue;
    hit.score = hit.wordScore;
    ordered.splice(place, 0, hit);
  }
  for (let at = ordered.length - 2; at >= 0; at--) {
    if (compareSortKeys(ordered[at], ordered[at + 1]) > 0) ordered[at].score = ordered[at + 1].score * JUST_ABOVE;
  }
  return ordered;
}

function partsOf({ wordParts, wordScore, score, similarity }: Candidate): ScorePart[] {
  if (score === wordScore) return wordParts;
  return [
    ...wordParts,
    { term: '', kind: 'meaning', field: null, count: similarity, idf: 0, score: score - wordScore },
  ];
}
