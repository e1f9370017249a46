/** A word as the index holds it. Equal terms are one object until `trimCache` is called. */
export interface Term {
  /** Counts up from 0 within an analyzer, so that callers can keep what they know of terms in typed arrays. */
  readonly id: number;
  /** The word with case and accents folded. It is not empty and holds no U+0000. */
  readonly form: string;
  /** What all forms of this word share in one language. It is opaque, names its stemmer, and holds no U+0000. */
  readonly stem: string;
}

/**
 * Gets each token. Positions never fall, and several tokens may share one. A token that is not `primary` covers text
 * that primary tokens cover too (a compound beside its parts), so it does not add to the field's length.
 */
export type TokenSink = (term: Term, position: number, start: number, end: number, primary: boolean) => void;

/** Matches the terms that have this form (the exact word) or one of these stems (its other forms). */
export interface QueryTerm {
  form: string;
  stems: string[];
  /** Its position, counted from the first term of its reading. */
  offset: number;
}

/** Matches the terms that hold this form as a part, if their stem starts with one of these stemmers' names. */
export interface CompoundPart {
  form: string;
  stemmers: string[];
}

/** A word of a query. Text without spaces, such as Chinese, has as many as its segmenter finds. */
export interface QueryWord {
  start: number;
  end: number;
  /** As in a text that has the same words, for phrases and nearness. */
  position: number;
  /** How many positions it covers. */
  width: number;
  /** The word is there if any reading is: all of its terms, at their offsets. The first is the word as typed. Queries share the list. */
  readings: QueryTerm[][];
  /** In languages that write compounds as one word, it is also found inside those. */
  compoundPart?: CompoundPart;
  /** Terms that add to a hit's score and that no hit needs. */
  hints: QueryTerm[];
  /** A function word of the query's language, such as "the", or a word that frames a question, as in "how do I use". It is indexed like any other. */
  common: boolean;
}

/** What a word matches, whatever its role in the query. */
export type WordMatch = Omit<QueryWord, 'common'>;

/** The names that an analyzer schema can give analyzers to. */
export type FieldName = 'title' | 'headings' | 'url' | 'text' | 'otherText';

/** The one implementation of analysis, for indexing, queries and highlighting. */
export interface Analyzer {
  /** Gives the text's tokens to `sink`, with positions from 0, and returns the first position after them. */
  scan(text: string, lang: string, field: FieldName, sink: TokenSink): number;
  /** Reads plain words, with no query syntax, for an index whose documents have these languages. */
  queryWords(text: string, langs: readonly string[], field?: FieldName): QueryWord[];
  /** Whether each form of an ASCII word in this field is a part of that word in lower case, so that it can be searched for. */
  keepsSpelling(field: FieldName): boolean;
  /** Folds text as forms are folded, for prefixes. */
  fold(text: string): string;
  /** Whether a folded word is a function word of a language, such as "the". */
  isFunctionWord(form: string, lang: string): boolean;
  /** A word's place among the most frequent words of these languages, from 0. It is infinite for any other word. */
  everydayRank(word: string, langs: readonly string[]): number;
  /** Whether a word is an everyday word of one of these languages, and so no typo even if no document has it. */
  isCommonWord(word: string, langs: readonly string[]): boolean;
  /** Forgets all terms if there are many, and ids start again. Call it between batches. */
  trimCache(): void;
}
