import { FIELDS, type Postings } from '../../../shared/index-format/reader-types.ts';
import { chunksOf } from '../../../shared/runtime/chunks.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import { ALL_FIELDS } from '../query/plan.ts';
import type { DocSet } from './doc-set.ts';
import { type Matcher, termMatchers } from './matcher.ts';
import { FIELD_SHIFT, PositionReader, Positions } from './positions.ts';
import { firstAtLeast } from './sorted.ts';

type CountList = Pick<Postings, 'length' | 'fieldMask' | 'docs' | 'counts'>;

/** The positions of so many documents are read with no pause. */
const DOCS_AT_ONCE = 256;

/** How often something occurs in each field of each document: the sum over some lists for each segment. */
export class Counts {
  readonly #view: IndexView;
  readonly #lists: CountList[][];
  readonly #fields: number;

  /** Counts only in the fields whose bit is set. */
  static async of(index: BudgetedView, matcher: Matcher, fields: number): Promise<Counts> {
    const { view, budget } = index;
    if (matcher.kind !== 'terms') return new Counts(view, await countByPositions(index, matcher, fields), fields);
    for (const lists of matcher.lists) {
      for (const list of lists) {
        while (budget.isDue) await budget.pause();
        list.decodeAll();
      }
    }
    return new Counts(view, matcher.lists, fields);
  }

  private constructor(view: IndexView, lists: CountList[][], fields: number) {
    this.#view = view;
    this.#lists = lists;
    this.#fields = fields;
  }

  /** The live documents with a count. */
  docs(): DocSet {
    const set = this.#view.emptySet();
    const add = (ord: number, { length, docs }: CountList, counts?: Int32Array): void => {
      const { live } = this.#view.snapshot.segments[ord];
      const base = this.#view.docBases[ord];
      for (let index = 0; index < length; index++) {
        if (live[docs[index]] === 1 && (counts === undefined || counts[index] > 0)) set.add(base + docs[index]);
      }
    };
    if (this.#fields !== ALL_FIELDS) this.forEachList((ord, list, field) => add(ord, list, list.counts[field]));
    else for (const [ord, lists] of this.#lists.entries()) for (const list of lists) add(ord, list);
    return set;
  }

  /** Visits each list once for each field that it has counts in. Lists hold dead documents too. */
  forEachList(visit: (ord: number, list: CountList, field: number) => void): void {
    for (const [ord, lists] of this.#lists.entries()) {
      for (const list of lists) {
        for (const field of FIELDS.keys()) if (list.fieldMask & this.#fields & (1 << field)) visit(ord, list, field);
      }
    }
  }

  /** One document's count in each field. */
  inDocument(doc: number): number[] {
    const ord = this.#view.segmentOrd(doc);
    const localDoc = doc - this.#view.docBases[ord];
    const sums = FIELDS.map(() => 0);
    for (const { docs, length, counts } of this.#lists[ord]) {
      const index = firstAtLeast(docs, localDoc, 0, length);
      if (index === length || docs[index] !== localDoc) continue;
      for (const field of FIELDS.keys()) if (this.#fields & (1 << field)) sums[field] += counts[field][index];
    }
    return sums;
  }
}

async function countByPositions(index: BudgetedView, matcher: Matcher, fields: number): Promise<CountList[][]> {
  const { view, budget } = index;
  const docs = view.docBases.map((): number[] => []);
  (await candidates(index, matcher)).forEach((doc) => {
    docs[view.segmentOrd(doc)].push(doc - view.docBases[view.segmentOrd(doc)]);
  });
  // With many candidates, whole lists load faster than their blocks one by one.
  const lists = termMatchers(matcher).flatMap((terms) =>
    terms.lists.flatMap((some, ord) => some.filter((list) => docs[ord].length > list.blockLastDocs.length)),
  );
  await Promise.all(lists.map((list) => list.loadPositions()));
  const counted = docs.map((): CountList[] => []);
  const steps = docs.flatMap((all, ord) => Array.from(chunksOf(all, DOCS_AT_ONCE), (some, at) => ({ ord, some, at })));
  await PositionReader.each(budget, steps, (reader, { ord, some, at }) => {
    counted[ord][at] = countInSegment(reader, matcher, ord, some, fields);
  });
  return counted;
}

function countInSegment(
  reader: PositionReader,
  matcher: Matcher,
  ord: number,
  among: number[],
  fields: number,
): CountList {
  const docs = new Int32Array(among.length);
  const counts = FIELDS.map(() => new Int32Array(among.length));
  const positions = new Positions();
  let length = 0;
  for (const doc of among) {
    positions.length = 0;
    reader.read(matcher, ord, doc, fields, positions);
    for (let at = 0; at < positions.length; at++) counts[positions.values[at] >> FIELD_SHIFT][length]++;
    if (positions.length > 0) docs[length++] = doc;
  }
  return { length, fieldMask: fields, docs, counts };
}

/** The documents that have the terms, wherever they stand. */
async function candidates(index: BudgetedView, matcher: Matcher): Promise<DocSet> {
  if (matcher.kind === 'terms') return (await Counts.of(index, matcher, ALL_FIELDS)).docs();
  const [first, ...others] = matcher.kind === 'either' ? matcher.options : matcher.parts.map((part) => part.pattern);
  const set = await candidates(index, first);
  for (const other of others) {
    if (matcher.kind === 'either') set.addAll(await candidates(index, other));
    else if (set.count() > 0) set.keepOnly(await candidates(index, other));
  }
  return set;
}
