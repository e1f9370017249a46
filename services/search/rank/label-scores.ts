import type { Analyzer } from '../../../shared/analysis/types.ts';
import { LABEL_KINDS, type LabelKind } from '../../../shared/index-format/labels.ts';
import type { Postings } from '../../../shared/index-format/reader-types.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import type { DocSet } from '../match/doc-set.ts';
import { type FoundLabel, findLabels, type WeighedWord } from '../match/find-labels.ts';
import { WeightedDocs } from '../match/weighted-docs.ts';
import type { ScorePart } from '../types.ts';
import { BM25, idf, LABELS } from './bm25.ts';

/** The best of a document's labels for a query. */
interface LabelMatch {
  label: FoundLabel;
  kind: LabelKind;
  score: number;
  rarity: number;
  list: Postings;
  /** In `list`. */
  index: number;
}

const MATCH_BYTES = 160;
const position = new Int32Array(1);

/** What documents earn because the query, or most of it, is their title, one of their headings or a name they define. */
export class LabelScores {
  readonly docs: WeightedDocs;
  /** Whether the whole query is some document's label, as it is written. */
  readonly isNamed: boolean;
  /** Whether it is one in any form of its words. */
  readonly isCovered: boolean;
  readonly #matches: Map<number, LabelMatch>;

  static of(
    index: BudgetedView,
    analyzer: Analyzer,
    text: string,
    words: WeighedWord[],
  ): LabelScores | Promise<LabelScores> {
    const key = words.map(({ start, weight, isOpen }) => `${start} ${weight} ${isOpen}`).join();
    return index.view.cached(`labels ${key}\0${text}`, async () => {
      const labels = await findLabels(index, analyzer, text, words);
      return new LabelScores(index.view, await bestMatches(index, labels));
    });
  }

  private constructor(view: IndexView, matches: Map<number, LabelMatch>) {
    const set = view.emptySet();
    for (const doc of matches.keys()) set.add(doc);
    const labels = Array.from(matches.values(), ({ label }) => label);
    this.#matches = matches;
    this.isNamed = labels.some(isWholeQuery);
    this.isCovered = labels.some(({ share }) => share === 1);
    this.docs = new WeightedDocs(set, (doc) => (matches.get(doc) as LabelMatch).score);
  }

  get bytes(): number {
    return this.docs.bytes + this.#matches.size * MATCH_BYTES;
  }

  /** Whether the query leads to this document by one of its labels, whatever words its text has. */
  leadsTo(doc: number): boolean {
    const label = this.#matches.get(doc)?.label;
    // Two stems of labels can be equal by chance, so those only add to the score of a document that has the words.
    return label !== undefined && label.fit !== 'stems' && label.share >= LABELS.leadingShare;
  }

  addLeads(set: DocSet): void {
    for (const doc of this.#matches.keys()) if (this.leadsTo(doc)) set.add(doc);
  }

  /** The index of the section that the query names, or -1 if it names the whole page. */
  async sectionOf(doc: number): Promise<number | undefined> {
    const match = this.#matches.get(doc);
    if (!match || match.label.share < LABELS.leadingShare) return undefined;
    const { kind, list, index } = match;
    if (kind === 'title' || kind === 'titlePart') return -1;
    await list.loadPositions(index);
    list.readPositions(index, LABEL_KINDS.indexOf(kind), position, 0);
    return position[0] - 1;
  }

  explain(doc: number): ScorePart[] {
    const match = this.#matches.get(doc);
    if (!match) return [];
    const field = match.kind === 'title' || match.kind === 'titlePart' ? 'title' : 'headings';
    return [
      { term: match.label.text, kind: 'label', field, count: 1, idf: match.rarity, score: this.docs.weightOf(doc) },
    ];
  }
}

function isWholeQuery({ fit, share }: FoundLabel): boolean {
  return fit === 'exact' && share === 1;
}

async function bestMatches({ view, budget }: BudgetedView, labels: FoundLabel[]): Promise<Map<number, LabelMatch>> {
  const { documentCount, segments } = view.snapshot;
  const best = new Map<number, LabelMatch>();
  const postings = await Promise.all(labels.map(({ term }) => term.postings()));
  for (const [at, label] of labels.entries()) {
    while (budget.isDue) await budget.pause();
    const found: (Pick<LabelMatch, 'list' | 'index'> & { doc: number; field: number })[] = [];
    const counts = LABEL_KINDS.map(() => 0);
    for (const [ord, list] of postings[at].entries()) {
      if (!list) continue;
      list.decodeAll();
      for (let index = 0; index < list.length; index++) {
        if (segments[ord].live[list.docs[index]] === 0) continue;
        for (const field of LABEL_KINDS.keys()) {
          if (list.counts[field][index] === 0) continue;
          counts[field]++;
          found.push({ doc: view.docBases[ord] + list.docs[index], field, list, index });
        }
      }
    }
    const fit = isWholeQuery(label) ? LABELS.wholeQuery : LABELS.fits[label.fit];
    const worth = (BM25.k1 + 1) * label.weight * label.share ** LABELS.sharePower * fit;
    for (const { doc, field, list, index } of found) {
      const kind = LABEL_KINDS[field];
      // A heading that every page has, such as "Description", names none of them.
      const rarity = idf(documentCount, counts[field]);
      const score = (worth * LABELS.kinds[kind] * rarity) / idf(documentCount, 1);
      if (score > (best.get(doc)?.score ?? 0)) best.set(doc, { label, kind, score, rarity, list, index });
    }
  }
  return best;
}
