import { FIELD_COUNT, FIELD_SHIFT } from '../../../shared/index-format/fields.ts';
import { PositionReader, Positions } from '../match/positions.ts';
import type { PlannedWord } from '../query/plan.ts';
import type { ScorePart } from '../types.ts';
import { BestPassage } from './best-passage.ts';
import { BM25, type FieldNorm, fieldNorms, saturate, unsaturate, weighCount } from './bm25.ts';
import type { LoadedQuery } from './loaded-query.ts';
import type { ScoredTarget } from './scored-target.ts';
import { type RankedDoc, TopHits } from './top-hits.ts';

const MAX_WORDS = 32;
/** 1 for the right side and a quarter for the wrong one, where the query has two words at one position; and room for rounding. */
const MOST_FOR_OCCURRENCE = 1.2501;

/** The positions of two neighbouring words, and how near they are in each field. Nothing waits while they are in use. */
const buffers = [new Positions(), new Positions()];
const closeness = new Float64Array(FIELD_COUNT);

/**
 * A bonus for each two neighbouring words of the query, the higher the more their distance is as in the query. Prose
 * also earns one for its best passage.
 */
export class Nearness {
  readonly window = BM25.nearnessWindow;
  readonly #query: LoadedQuery;
  readonly #words: PlannedWord[];
  readonly #scored: ScoredTarget[];
  readonly #norms: FieldNorm[];
  /** For each word after the first, the idf of the pair that it ends. */
  readonly #idfs: number[];
  readonly #passage: BestPassage | undefined;
  /** No document earns more. */
  readonly #most: number;

  static of(query: LoadedQuery): Nearness | undefined {
    const { words, isProse } = query.plan;
    const known = words.filter((word) => query.scored(word.target).count > 0);
    const content = known.filter((word) => !word.common);
    // In prose, function words are passed over. In `group by` or `to be or not` they matter.
    const chosen = (isProse && content.length > 0 ? content : known).slice(0, MAX_WORDS);
    return chosen.length > 1 ? new Nearness(query, chosen) : undefined;
  }

  private constructor(query: LoadedQuery, words: PlannedWord[]) {
    this.#query = query;
    this.#words = words;
    this.#scored = words.map((word) => query.scored(word.target));
    this.#norms = fieldNorms(query.view.snapshot);
    const own = words.map((word, at) => query.weights[query.plan.words.indexOf(word)] * this.#scored[at].idf);
    this.#idfs = own.map((idf, at) => (at === 0 ? 0 : (own[at - 1] + idf) / 2));
    this.#passage = query.plan.isProse ? new BestPassage(own) : undefined;
    const sum = (values: number[]): number => values.reduce((a, b) => a + b);
    this.#most = (BM25.k1 + 1) * (BM25.nearness * sum(this.#idfs) + (this.#passage ? BM25.passage * sum(own) : 0));
  }

  async apply(hits: RankedDoc[], needed: number): Promise<RankedDoc[]> {
    const top = new TopHits(needed);
    await PositionReader.each(this.#query.budget, hits, (reader, { dateKey, score, id, doc }) => {
      if (
        score < top.lowestScore &&
        (score + this.#most < top.lowestScore || score + this.#bound(doc) < top.lowestScore)
      )
        return;
      const bonus = this.#bonus(reader, doc);
      if (reader.isComplete) top.offer({ dateKey, score: score + bonus, id, doc });
    });
    return top.inOrder();
  }

  async explain(hits: RankedDoc[]): Promise<ScorePart[][]> {
    const parts: ScorePart[][] = [];
    await PositionReader.each(this.#query.budget, hits.keys(), (reader, at) => {
      parts[at] = [];
      this.#bonus(reader, hits[at].doc, parts[at]);
    });
    return parts;
  }

  /**
   * What a document can earn at most, told without its positions. An occurrence of the rarer of two words has two
   * neighbours: one may stand just as in the query, and the other is then on the wrong side.
   */
  #bound(doc: number): number {
    if (this.#passage) return this.#most;
    const { view } = this.#query;
    const ord = view.segmentOrd(doc);
    let [bound, before] = [0, 0];
    for (let at = 0; at < this.#words.length; at++) {
      const saturated = this.#scored[at].parts[ord].scores?.scoreOf(doc - view.docBases[ord], 1, 0) ?? 0;
      bound += BM25.nearness * this.#idfs[at] * saturate(MOST_FOR_OCCURRENCE * unsaturate(Math.min(before, saturated)));
      before = saturated;
    }
    return bound;
  }

  #bonus(reader: PositionReader, doc: number, parts?: ScorePart[]): number {
    const { view } = this.#query;
    const words = this.#words;
    const ord = view.segmentOrd(doc);
    const localDoc = doc - view.docBases[ord];
    const { lengths } = view.snapshot.segments[ord];
    let bonus = 0;
    for (let at = 0; at < words.length; at++) {
      const positions = buffers[at & 1];
      positions.length = 0;
      reader.read(this.#scored[at].parts[ord].matcher, localDoc, words[at].target.fields, positions);
      this.#passage?.add(at, positions);
      if (at === 0) continue;
      measureCloseness(buffers[1 - (at & 1)], positions, words[at].position - words[at - 1].position);
      let frequency = 0;
      for (let field = 0; field < FIELD_COUNT; field++) {
        if (closeness[field] > 0)
          frequency += weighCount(closeness[field], this.#norms[field], lengths[field][localDoc]);
      }
      const score = BM25.nearness * this.#idfs[at] * saturate(frequency);
      bonus += score;
      if (parts && score > 0) {
        const term = `${words[at - 1].target.text} ${words[at].target.text}`;
        const count = closeness.reduce((a, b) => a + b);
        parts.push({ term, kind: 'nearness', field: null, count, idf: this.#idfs[at], score });
      }
    }
    const score = BM25.passage * (this.#passage?.finish() ?? 0);
    if (parts && score > 0) {
      const term = words.map(({ target }) => target.text).join(' ');
      parts.push({ term, kind: 'passage', field: null, count: 1, idf: 0, score });
    }
    return bonus + score;
  }
}

/** Wherever one word is followed by the other, adds 1 if they are `gap` apart, and less the further off they are. */
function measureCloseness(first: Positions, second: Positions, gap: number): void {
  for (let field = 0; field < FIELD_COUNT; field++) closeness[field] = 0;
  const { values: as, length: aEnd } = first;
  const { values: bs, length: bEnd } = second;
  let a = 0;
  let b = 0;
  while (a < aEnd && b < bEnd) {
    let left = as[a];
    let right = bs[b];
    if (left < right) {
      while (++a < aEnd && as[a] < right);
      left = as[a - 1];
    } else {
      while (++b < bEnd && bs[b] <= left);
      right = bs[b - 1];
    }
    if ((left ^ right) >> FIELD_SHIFT !== 0 || left === right) continue;
    const off = 1 + Math.abs(right - left - gap);
    closeness[left >> FIELD_SHIFT] += 1 / (off * off);
  }
}
