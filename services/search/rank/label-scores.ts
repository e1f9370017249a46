import { floorIndex } from '../../../shared/index-format/bytes.ts';
import { FIELD_SHIFT } from '../../../shared/index-format/fields.ts';
import { LABEL_KINDS } from '../../../shared/index-format/labels.ts';
import type { Postings } from '../../../shared/index-format/postings.ts';
import type { IndexView } from '../index-view.ts';
import { BLOCK_DOCS, type DocSet } from '../match/doc-set.ts';
import type { FoundLabel } from '../match/find-labels.ts';
import { type PositionReader, Positions } from '../match/positions.ts';
import type { ScorePart } from '../types.ts';
import { BM25, idf, LABELS } from './bm25.ts';
import type { BlockBatch } from './scorer.ts';

/** A label as one of its kinds, with what a document earns for that. */
interface LabelMatch {
  found: FoundLabel;
  kind: number;
  rarity: number;
  score: number;
}

const positions = new Positions();

/** What documents earn because the query, or most of it, is their title, one of their headings or a name they define. */
export class LabelScores {
  /** Whether the whole query is some document's label, as it is written. */
  readonly isNamed: boolean;
  /** Whether it is one in any form of its words. */
  readonly isCovered: boolean;
  readonly #view: IndexView;
  /** In rising order, each with the best of its labels. */
  #docs: number[] = [];
  #matches: LabelMatch[] = [];

  constructor(view: IndexView, labels: FoundLabel[]) {
    this.#view = view;
    this.isNamed = labels.some(isWholeQuery);
    this.isCovered = labels.some(({ share }) => share === 1);
    for (const found of labels) this.#merge(found);
  }

  has(doc: number): boolean {
    return this.#matchOf(doc) !== undefined;
  }

  /** Whether the query leads to this document by one of its labels, whatever words its text has. */
  leadsTo(doc: number): boolean {
    return leads(this.#matchOf(doc));
  }

  addLeads(set: DocSet): void {
    for (let at = 0; at < this.#docs.length; at++) if (leads(this.#matches[at])) set.add(this.#docs[at]);
  }

  addBounds(among: DocSet, bounds: Float64Array): void {
    const docs = this.#docs;
    for (let at = 0; at < docs.length; ) {
      const block = docs[at] >> 5;
      let most = 0;
      for (; at < docs.length && docs[at] >> 5 === block; at++)
        if (among.has(docs[at])) most = Math.max(most, this.#matches[at].score);
      bounds[block] += most;
    }
  }

  addScores({ blocks, wanted, length, scores }: BlockBatch): void {
    const docs = this.#docs;
    let index = floorIndex(docs, blocks[0] * BLOCK_DOCS - 1) + 1;
    for (let at = 0; at < length && index < docs.length; at++) {
      for (; index < docs.length && docs[index] >> 5 <= blocks[at]; index++) {
        const bit = docs[index] & 31;
        if (docs[index] >> 5 === blocks[at] && wanted[at] & (1 << bit))
          scores[at * BLOCK_DOCS + bit] += this.#matches[index].score;
      }
    }
  }

  /** The index of the section that the query names, or -1 if it names the whole page. */
  sectionOf(reader: PositionReader, doc: number): number | undefined {
    const match = this.#matchOf(doc);
    if (!match || match.found.share < LABELS.leadingShare) return undefined;
    if (isTitle(match)) return -1;
    const ord = this.#view.segmentOrd(doc);
    const lists = [match.found.label.lists[ord] as Postings];
    positions.length = 0;
    reader.read({ kind: 'terms', lists }, doc - this.#view.docBases[ord], 1 << match.kind, positions);
    return positions.values[0] - (match.kind << FIELD_SHIFT) - 1;
  }

  explain(doc: number): ScorePart[] {
    const match = this.#matchOf(doc);
    if (!match) return [];
    const { found, rarity, score } = match;
    return [
      { term: found.text, kind: 'label', field: isTitle(match) ? 'title' : 'headings', count: 1, idf: rarity, score },
    ];
  }

  #matchOf(doc: number): LabelMatch | undefined {
    const at = floorIndex(this.#docs, doc);
    return at >= 0 && this.#docs[at] === doc ? this.#matches[at] : undefined;
  }

  /** Of equal scores, the first label's counts. */
  #merge(found: FoundLabel): void {
    const { docs, kinds } = found.label;
    const byKind = matchesOf(found, this.#view.snapshot.documentCount);
    const [before, earlier] = [this.#docs, this.#matches];
    const merged: number[] = [];
    const matches: LabelMatch[] = [];
    let from = 0;
    for (let at = 0; at < docs.length; at++) {
      for (; from < before.length && before[from] < docs[at]; from++) {
        merged.push(before[from]);
        matches.push(earlier[from]);
      }
      let best = 0;
      while ((kinds[at] & (1 << byKind[best].kind)) === 0) best++;
      const rival = from < before.length && before[from] === docs[at] ? earlier[from++] : undefined;
      merged.push(docs[at]);
      matches.push(rival && rival.score >= byKind[best].score ? rival : byKind[best]);
    }
    this.#docs = from < before.length ? merged.concat(before.slice(from)) : merged;
    this.#matches = from < before.length ? matches.concat(earlier.slice(from)) : matches;
  }
}

/** One for each kind that the label has somewhere, the best first. */
function matchesOf(found: FoundLabel, documentCount: number): LabelMatch[] {
  const fit = isWholeQuery(found) ? LABELS.wholeQuery : LABELS.fits[found.fit];
  const worth = (BM25.k1 + 1) * found.weight * found.share ** LABELS.sharePower * fit;
  const matches: LabelMatch[] = [];
  for (let kind = 0; kind < LABEL_KINDS.length; kind++) {
    if (found.label.counts[kind] === 0) continue;
    // A heading that every page has, such as "Description", names none of them.
    const rarity = idf(documentCount, found.label.counts[kind]);
    matches.push({
      found,
      kind,
      rarity,
      score: (worth * LABELS.kinds[LABEL_KINDS[kind]] * rarity) / idf(documentCount, 1),
    });
  }
  return matches.length > 1 ? matches.sort((a, b) => b.score - a.score) : matches;
}

function isWholeQuery({ fit, share }: FoundLabel): boolean {
  return fit === 'exact' && share === 1;
}

function isTitle({ kind }: LabelMatch): boolean {
  return LABEL_KINDS[kind] === 'title' || LABEL_KINDS[kind] === 'titlePart';
}

/** Two stems of labels can be equal by chance, so those only add to the score of a document that has the words. */
function leads(match: LabelMatch | undefined): boolean {
  return match !== undefined && match.found.fit !== 'stems' && match.found.share >= LABELS.leadingShare;
}
