import { LABEL_KINDS } from '../../../shared/index-format/labels.ts';
import { PostingBlock, type Postings } from '../../../shared/index-format/postings.ts';
import type { IndexTerm } from '../../../shared/index-format/reader-types.ts';
import type { SegmentTerm } from '../../../shared/index-format/terms-reader.ts';
import { compareTerms, hashStem } from '../../../shared/index-format/terms-writer.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import type { IndexView } from '../index-view.ts';

interface LabelList {
  term: SegmentTerm;
  list: Postings;
}

const block = new PostingBlock();
const NONE: LabelDocs[] = [];

/** The live documents that have one label. */
export class LabelDocs {
  readonly form: string;
  /** In rising order, each with bit `1 << kind` for the kinds of label that this is there. */
  readonly docs: number[] = [];
  readonly kinds: number[] = [];
  /** How many have it as each kind. */
  readonly counts = LABEL_KINDS.map(() => 0);
  /** For each segment. */
  readonly lists: (Postings | undefined)[];
  readonly bytes: number = 500;

  constructor(view: IndexView, form: string, lists: (Postings | undefined)[]) {
    this.form = form;
    this.lists = lists;
    for (const [ord, list] of lists.entries()) {
      if (!list) continue;
      this.bytes += list.bytes + 200 + 16 * list.length;
      for (let at = 0; at < list.blockCount; at++) {
        list.readBlock(at, block);
        this.#addBlock(view.snapshot.segments[ord].live, view.docBases[ord]);
      }
    }
  }

  #addBlock(live: Uint8Array, base: number): void {
    for (let index = 0; index < block.length; index++) {
      if (live[block.docs[index]] === 0) continue;
      let kinds = 0;
      for (let kind = 0; kind < LABEL_KINDS.length; kind++) {
        if (block.count(index, kind) === 0) continue;
        kinds |= 1 << kind;
        this.counts[kind]++;
      }
      this.docs.push(base + block.docs[index]);
      this.kinds.push(kinds);
    }
  }
}

/** The labels with this stem, or the label of one word with this form, in order. Most keys have none, and cost only a hash. */
export function labelsBy(view: IndexView, by: 'byStem' | 'byForm', key: string): Awaitable<LabelDocs[]> {
  const { segments } = view.snapshot;
  const hash = hashStem(key);
  let ord = 0;
  while (ord < segments.length && !segments[ord].terms.mayHave(hash)) ord++;
  if (ord === segments.length) return NONE;
  const partOf = (at: number, earlier: LabelList[] | undefined): Awaitable<LabelList[]> => {
    const segment = segments[at];
    const open = (term: SegmentTerm) => andThen(segment.postings(term), (list) => ({ term, list }));
    if (earlier) return earlier;
    // This loads the table for next time, which a look-up by form would not.
    return andThen(segment.terms.byStem(key), (byStem) =>
      andThen(by === 'byStem' ? byStem : segment.terms.byForm(key), (terms) => all(terms.map(open))),
    );
  };
  return andThen(
    view.joined(`label ${key}`, partOf, (parts) => joinLabels(view, parts)),
    ({ labels }) => labels,
  );
}

export function labelOfTerm(view: IndexView, term: IndexTerm): Awaitable<LabelDocs> {
  return view.cached(`label ${term.form} ${term.stem}`, () => {
    const lists = view.snapshot.segments.map((segment, ord) => {
      const own = term.inSegment(ord);
      return own && segment.postings(own);
    });
    return andThen(all(lists), (loaded) => new LabelDocs(view, term.form, loaded));
  });
}

function joinLabels(view: IndexView, parts: LabelList[][]): { labels: LabelDocs[]; bytes: number } {
  const sorted = parts.flatMap((part, ord) => part.map(({ term, list }) => ({ term, list, ord })));
  sorted.sort((a, b) => compareTerms(a.term, b.term));
  const labels: LabelDocs[] = [];
  let bytes = 100 + 50 * parts.length;
  for (let at = 0; at < sorted.length; ) {
    const { term } = sorted[at];
    const lists = parts.map((): Postings | undefined => undefined);
    for (; at < sorted.length && compareTerms(sorted[at].term, term) === 0; at++)
      lists[sorted[at].ord] = sorted[at].list;
    const label = new LabelDocs(view, term.form, lists);
    if (label.docs.length > 0) labels.push(label);
    bytes += label.bytes;
  }
  return { labels, bytes };
}
