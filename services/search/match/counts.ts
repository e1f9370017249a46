import { viewOf } from '../../../shared/index-format/bits.ts';
import { ALL_FIELDS, FIELD_COUNT, FIELD_SHIFT } from '../../../shared/index-format/fields.ts';
import { PostingBlock, Postings } from '../../../shared/index-format/postings.ts';
import { PostingsWriter } from '../../../shared/index-format/postings-writer.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import { chunksOf } from '../../../shared/runtime/chunks.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import type { Pattern } from '../query/pattern.ts';
import type { TimeBudget } from '../time-budget.ts';
import { BLOCK_DOCS, DocSet } from './doc-set.ts';
import { childrenOf, listsOf, type Matcher, openMatcher } from './matcher.ts';
import { PositionReader, Positions } from './positions.ts';

/** The positions of so many documents are read with no pause. */
const DOCS_AT_ONCE = 256;

const block = new PostingBlock();
const positions = new Positions();

/** How often a pattern occurs in each field of each document. */
export class Counts {
  readonly #view: IndexView;
  /** For each segment. */
  readonly #lists: Postings[][];
  readonly #fields: number;

  /** Counts only in the fields whose bit is set. */
  static async of(index: BudgetedView, pattern: Pattern | undefined, fields: number): Promise<Counts> {
    const lists = index.view.docBases.map((_, ord) =>
      pattern ? andThen(openMatcher(index, ord, pattern), (matcher) => countLists(index.budget, matcher, fields)) : [],
    );
    return new Counts(index.view, await all(lists), fields);
  }

  private constructor(view: IndexView, lists: Postings[][], fields: number) {
    this.#view = view;
    this.#lists = lists;
    this.#fields = fields;
  }

  /** The live documents with a count. */
  docs(): DocSet {
    const set = this.#view.emptySet();
    for (const [ord, { liveBits }] of this.#view.snapshot.segments.entries()) {
      const first = this.#view.docBases[ord] / BLOCK_DOCS;
      const blocks = set.blocks.subarray(first, first + liveBits.length);
      for (const list of this.#lists[ord]) addDocs(list, this.#fields, blocks);
      for (let at = 0; at < blocks.length; at++) blocks[at] &= liveBits[at];
    }
    return set;
  }

  /** One document's count in each field. */
  inDocument(doc: number): number[] {
    const ord = this.#view.segmentOrd(doc);
    const sums = new Array<number>(FIELD_COUNT).fill(0);
    for (const list of this.#lists[ord]) {
      const index = list.find(doc - this.#view.docBases[ord], block);
      for (let field = 0; field < FIELD_COUNT && index >= 0; field++) {
        if (this.#fields & (1 << field)) sums[field] += block.count(index, field);
      }
    }
    return sums;
  }
}

/** Lists whose counts add up to those of the matcher: those of its single terms, and one for its sequences. */
export function countLists(budget: TimeBudget, matcher: Matcher, fields: number): Awaitable<Postings[]> {
  if (matcher.kind === 'terms') return matcher.lists;
  const [terms, ...sequences] = matcher.kind === 'either' ? matcher.options : [undefined, matcher];
  const lists = terms ? listsOf(terms) : [];
  const [some] = listsOf(matcher);
  if (!some) return lists;
  const docs: number[] = [];
  const among = candidates({ kind: 'either', options: sequences as Matcher[] }, some.source.lengths[0].length);
  among.forEach((doc) => {
    docs.push(doc);
  });
  if (docs.length === 0) return lists;
  const counted = countByPositions(budget, matcher, terms, docs, fields, new PostingsWriter(some.source.lengths));
  return counted.then((list) => (list.length > 0 ? [...lists, list] : lists));
}

/** Counts where the matcher starts and none of `terms` does. */
async function countByPositions(
  budget: TimeBudget,
  matcher: Matcher,
  terms: Matcher | undefined,
  docs: number[],
  fields: number,
  writer: PostingsWriter,
): Promise<Postings> {
  // With many candidates, whole lists load faster than their blocks one by one.
  await all(listsOf(matcher).map((list) => (docs.length > list.blockCount ? list.loadPositions() : undefined)));
  const counts = new Int32Array(docs.length * FIELD_COUNT);
  await PositionReader.each(budget, chunksOf([...docs.keys()], DOCS_AT_ONCE), (reader, some) => {
    const tally = (counted: Matcher, at: number, change: number): void => {
      positions.length = 0;
      reader.read(counted, docs[at], fields, positions);
      for (let index = 0; index < positions.length; index++)
        counts[at * FIELD_COUNT + (positions.values[index] >> FIELD_SHIFT)] += change;
    };
    counts.fill(0, some[0] * FIELD_COUNT, (some[0] + some.length) * FIELD_COUNT);
    for (const at of some) {
      tally(matcher, at, 1);
      if (terms) tally(terms, at, -1);
    }
  });
  for (const [at, doc] of docs.entries()) {
    const own = counts.subarray(at * FIELD_COUNT, (at + 1) * FIELD_COUNT);
    if (own.some(Boolean)) writer.add(doc, own);
  }
  // The offset -1 tells this list apart from all that are stored in the segment.
  const term = { ...writer.endList(), postingsAt: -1, form: '' };
  return new Postings(viewOf(writer.finish().postings.slice()), 0, term, { lengths: writer.lengths, positionsAt: 0 });
}

/** The documents of a segment that have the terms, wherever they stand. */
function candidates(matcher: Matcher, size: number): DocSet {
  const set = new DocSet(Math.ceil(size / BLOCK_DOCS));
  if (matcher.kind === 'terms') {
    for (const list of matcher.lists) addDocs(list, ALL_FIELDS, set.blocks);
    return set;
  }
  for (const [at, child] of childrenOf(matcher).entries()) {
    if (matcher.kind === 'either' || at === 0) set.addAll(candidates(child, size));
    else if (!set.isEmpty) set.keepOnly(candidates(child, size));
  }
  return set;
}

function addDocs(list: Postings, fields: number, bitmap: Int32Array): void {
  for (let at = 0; at < list.blockCount; at++) {
    list.readBlock(at, block, fields !== ALL_FIELDS);
    for (let index = 0; index < block.length; index++) {
      const doc = block.docs[index];
      if (fields === ALL_FIELDS || block.countIn(index, fields) > 0) bitmap[doc >> 5] |= 1 << (doc & 31);
    }
  }
}
