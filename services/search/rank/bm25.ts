import { LRUCache } from 'lru-cache';
import { FIELDS } from '../../../shared/index-format/fields.ts';
import type { Snapshot } from '../../../shared/index-format/reader-types.ts';

/** One set of values for all collections. `bench/relevance.mjs` measures a change. */
export const BM25 = {
  k1: 1.2,
  /** `weight` multiplies a count. `b` is how far a field's length, against the average, divides it. */
  fields: {
    title: { weight: 4, b: 0.7 },
    headings: { weight: 4, b: 0.5 },
    url: { weight: 3, b: 0.5 },
    text: { weight: 1, b: 0.6 },
    otherText: { weight: 0.25, b: 0.7 },
  },
  /** The share of a word's score that only the form as typed can earn. */
  exact: 0.15,
  /** The same for a word that is being typed: its forms earn this share, and its completions do not. */
  exactWhileTyping: 0.4,
  /** What a function word counts for in a query that has other words. */
  common: 0.05,
  /** In prose, the language's most frequent words count for less, up to this place in its list. */
  everydayWords: 3000,
  /** What a word counts for each time that the query has it again. */
  repeat: 0.5,
  /** What the parts of a word, such as the halves of an identifier, count for together. */
  hints: 0.5,
  /** What two neighbouring words of the query count for where they are neighbours in the document too. */
  nearness: 0.2,
  /** What the best passage of so many words counts for, in prose. */
  passage: 0.3,
  passageLength: 150,
  /** So many of the best hits get the bonuses for nearness and passage. It is fixed, so that every page sees the same order. */
  nearnessWindow: 30,
};

/** What a document earns if the query is one of its labels, as a share of the most that those words can earn in BM25. */
export const LABELS = {
  kinds: { title: 1, titlePart: 0.8, name: 0.7, heading: 0.6, shortName: 0.4 },
  fits: { exact: 1, stems: 0.7, completed: 0.7, continued: 0.3 },
  /** In place of the fit, for a label that is the whole query as written. It lifts a heading over a title that only comes near. */
  wholeQuery: 2,
  /** A label that is a part of the query earns its share of the query's weight, to this power. */
  sharePower: 2,
  /** From this share on, the query names the label: its document is a hit in `auto`, and the link leads to it. */
  leadingShare: 0.75,
  /** Added to each word's idf, so that a title such as "Copyright" counts though every page has the word. */
  extraIdf: 1,
};

export function exactShare({ isOpen }: { isOpen: boolean }): number {
  return isOpen ? BM25.exactWhileTyping : BM25.exact;
}

/**
 * What each of a query's words counts for. A manual seldom has "someone" or "just", so their idf is high, yet in a
 * question they say little.
 */
export function weighWords(words: readonly { common: boolean; everydayRank: number }[]): number[] {
  if (words.every(({ common }) => common)) return words.map(() => 1);
  return words.map(({ common, everydayRank }) =>
    common ? BM25.common : Math.min(1, Math.log(everydayRank + 2) / Math.log(BM25.everydayWords)),
  );
}

export function idf(documentCount: number, df: number): number {
  return Math.log(1 + (documentCount - df + 0.5) / (df + 0.5));
}

/** Grows with a weighted count from 0 toward `k1 + 1`. */
export function saturate(frequency: number): number {
  return (frequency * (BM25.k1 + 1)) / (frequency + BM25.k1);
}

export function unsaturate(saturated: number): number {
  return (saturated * BM25.k1) / Math.max(BM25.k1 + 1 - saturated, 1e-9);
}

/** One occurrence in a field of some length weighs `1 / (fixed + perToken * length)`. */
export interface FieldNorm {
  fixed: number;
  perToken: number;
}

/** Averages are rounded to steps of 4%, so that few commits change them, and with them every cached score. */
export function roundAverage(length: number): number {
  return 2 ** (Math.round(16 * Math.log2(Math.max(length, 1))) / 16);
}

const normsBySnapshot = new WeakMap<Snapshot, FieldNorm[]>();
const normsByAverages = new LRUCache<string, FieldNorm[]>({ max: 64 });

/** Equal norms are one object. */
export function fieldNorms(snapshot: Snapshot): FieldNorm[] {
  const known = normsBySnapshot.get(snapshot);
  if (known) return known;
  const averages = snapshot.lengthSums.map((sum) => roundAverage(sum / snapshot.documentCount));
  const norms =
    normsByAverages.get(String(averages)) ??
    FIELDS.map((name, field) => {
      const { weight, b } = BM25.fields[name];
      return { fixed: (1 - b) / weight, perToken: b / averages[field] / weight };
    });
  normsByAverages.set(String(averages), norms);
  normsBySnapshot.set(snapshot, norms);
  return norms;
}

export function weighCount(count: number, { fixed, perToken }: FieldNorm, length: number): number {
  return count / (fixed + perToken * length);
}
