import type { Postings } from '../../../shared/index-format/postings.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import { countLists } from '../match/counts.ts';
import { BLOCK_DOCS, type DocSet } from '../match/doc-set.ts';
import { dependsOnSnapshot, type FormMatcher, formsOf, listsOf, type Matcher, openMatcher } from '../match/matcher.ts';
import type { Target } from '../query/plan.ts';
import { exactShare, type FieldNorm, fieldNorms, idf } from './bm25.ts';
import type { BlockBatch } from './scorer.ts';
import { SegmentScores } from './segment-scores.ts';

/** With more lists than this, as a prefix has, a segment is scored whole when it is opened. */
const MAX_LAZY_LISTS = 8;

/** A target in one segment. It outlives commits. */
export interface TargetPart {
  readonly matcher: Matcher;
  readonly norms: FieldNorm[];
  readonly scores: SegmentScores | undefined;
  readonly bytes: number;
}

/** What a snapshot holds of one target: its live documents, each with its BM25 score. */
export class ScoredTarget {
  /** For each segment. */
  readonly parts: TargetPart[];
  readonly count: number = 0;
  /** Of the form as typed. */
  readonly typedCount: number = 0;
  readonly idf: number;
  readonly typedIdf: number;
  readonly bytes: number = 400;
  readonly #docBases: number[];
  readonly #liveBits: Int32Array[];
  readonly #factor: number;
  readonly #typedFactor: number;
  #forms: FormMatcher | undefined;

  constructor({ snapshot, docBases, liveBits }: IndexView, target: Target, parts: TargetPart[]) {
    this.parts = parts;
    this.#docBases = docBases;
    this.#liveBits = liveBits;
    for (let ord = 0; ord < parts.length; ord++) {
      const { scores, bytes } = parts[ord];
      const isAllLive = snapshot.segments[ord].liveCount === snapshot.segments[ord].size;
      this.bytes += bytes;
      if (!scores) continue;
      this.count += isAllLive ? scores.count : scores.countLive(liveBits[ord], false);
      this.typedCount += isAllLive ? scores.typedCount : scores.countLive(liveBits[ord], true);
    }
    this.idf = idf(snapshot.documentCount, this.count);
    // Half a word may be a rare word by chance, which makes it no better a match.
    this.typedIdf = target.isOpen ? this.idf : idf(snapshot.documentCount, this.typedCount);
    this.#factor = (1 - exactShare(target)) * this.idf;
    this.#typedFactor = exactShare(target) * this.typedIdf;
  }

  get forms(): FormMatcher {
    this.#forms ??= formsOf(this.parts.map(({ matcher }) => matcher));
    return this.#forms;
  }

  addTo({ blocks }: DocSet): void {
    const { parts } = this;
    for (let ord = 0; ord < parts.length; ord++) {
      parts[ord].scores?.addTo(blocks, this.#docBases[ord] / BLOCK_DOCS, this.#liveBits[ord]);
    }
  }

  /** For a live document. */
  has(doc: number): boolean {
    const ord = this.#ordOf(doc);
    return this.parts[ord].scores?.has(doc - this.#docBases[ord]) ?? false;
  }

  scoreOf(doc: number): number {
    const ord = this.#ordOf(doc);
    return this.parts[ord].scores?.scoreOf(doc - this.#docBases[ord], this.#factor, this.#typedFactor) ?? 0;
  }

  addBounds({ blocks }: DocSet, weight: number, bounds: Float64Array): void {
    const { parts } = this;
    for (let ord = 0; ord < parts.length; ord++) {
      const base = this.#docBases[ord] / BLOCK_DOCS;
      parts[ord].scores?.addBounds(blocks, base, weight * this.#factor, weight * this.#typedFactor, bounds);
    }
  }

  addScores(batch: BlockBatch, weight: number): void {
    const base = this.#docBases[batch.ord] / BLOCK_DOCS;
    this.parts[batch.ord].scores?.addScores(batch, base, weight * this.#factor, weight * this.#typedFactor);
  }

  #ordOf(doc: number): number {
    let ord = this.#docBases.length - 1;
    while (this.#docBases[ord] > doc) ord--;
    return ord;
  }
}

export function scoreTarget(index: BudgetedView, target: Target): Awaitable<ScoredTarget> {
  return index.view.known<ScoredTarget>(target.key) ?? joinParts(index, target);
}

function joinParts(index: BudgetedView, target: Target): Awaitable<ScoredTarget> {
  const { view } = index;
  const norms = fieldNorms(view.snapshot);
  const isLasting = !dependsOnSnapshot(target.pattern);
  return view.joined(
    target.key,
    (ord, earlier: TargetPart | undefined) =>
      isLasting && earlier?.norms === norms ? earlier : openPart(index, ord, target, norms),
    (parts) => new ScoredTarget(view, target, parts),
  );
}

function openPart(index: BudgetedView, ord: number, target: Target, norms: FieldNorm[]): Awaitable<TargetPart> {
  const { budget } = index;
  const { pattern, typed = { kind: 'either', options: [] }, fields } = target;
  const matchers = budget.run(() => all([openMatcher(index, ord, pattern), openMatcher(index, ord, typed)]));
  return andThen(matchers, ([matcher, typedMatcher]) => {
    const counted = all([countLists(budget, matcher, fields), countLists(budget, typedMatcher, fields)]);
    return andThen(counted, ([lists, ownTyped]) =>
      budget.run(() => {
        const typedLists = shareLists(ownTyped, lists);
        const scores = lists.length > 0 ? new SegmentScores(lists, typedLists, fields, norms) : undefined;
        if (lists.length > MAX_LAZY_LISTS) scores?.scoreAll();
        let bytes = 200 + (scores?.bytes ?? 0);
        for (const list of new Set([...listsOf(matcher), ...lists, ...typedLists])) bytes += list.bytes;
        return { matcher, norms, scores, bytes };
      }),
    );
  });
}

/** The typed form's lists are mostly among the others, and often all of them. */
function shareLists(typed: Postings[], lists: Postings[]): Postings[] {
  const shared = typed.map((list) => (list.id >= 0 && lists.find(({ id }) => id === list.id)) || list);
  return shared.length === lists.length && shared.every((list, at) => list === lists[at]) ? lists : shared;
}
