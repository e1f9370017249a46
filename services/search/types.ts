import type { JsonValue } from '../../shared/messages/document.ts';

export const MATCH_MODES = ['auto', 'all', 'any'] as const;
export const RANK_MODES = ['bm25', 'tfidf', 'none'] as const;
export const SEARCH_MODES = ['hybrid', 'words', 'meaning'] as const;
export const SORT_ORDERS = ['relevance', 'newest', 'oldest'] as const;

/** `all` needs every word and `any` one. `auto` corrects spelling, and lets a hit lack some of the words. */
export type MatchMode = (typeof MATCH_MODES)[number];
/** `none` gives the plain set in order of id, with scores of 0 and an exact total. */
export type RankMode = (typeof RANK_MODES)[number];
/** `hybrid` finds and ranks by words and by meaning together. In an index without vectors it is `words`. */
export type SearchMode = (typeof SEARCH_MODES)[number];
/** By date, documents without one come last. Ties go by score, then by id. */
export type SortOrder = (typeof SORT_ORDERS)[number];

export interface SearchOptions {
  /** Default `auto`. */
  match?: MatchMode;
  /** Default `bm25`. */
  rank?: RankMode;
  /** Default `hybrid`, or `words` if `match` or `rank` is not its default. */
  mode?: SearchMode;
  /** Default `relevance`. */
  sort?: SortOrder;
  /** Default 10. With 0 the answer has only the total and the facets. */
  limit?: number;
  /** How many hits to pass over. Default 0. */
  offset?: number;
  /** The `next` of an earlier answer to the same query and options: gives the hits after that answer's last. */
  after?: string;
  /** Default true. Without them `snippet`, `section`, `sections` and the highlights are empty. */
  snippets?: boolean;
  /** What to count the matching documents by: `site`, `lang`, `type`, or the name of an imported field. */
  facets?: readonly string[];
  /** Keeps documents that have, for each name, one of exactly these values. Names and values are those of facets. */
  filters?: Readonly<Record<string, string | readonly string[]>>;
  /** Adds to each hit what each term and field gave to its score. */
  explain?: boolean;
  /** Reads the query as plain words: quotes, minus signs, OR and `name:` mean nothing. */
  plain?: boolean;
  /** The query is still being typed, so its last word is a prefix too. A space ends the word. */
  typing?: boolean;
  /** A search that takes longer is refused with a `UsageError`. Default: no limit. */
  timeoutMs?: number;
}

/** A start and an end, as `String.slice` takes them. */
export type Highlight = [start: number, end: number];

/** One addend of a score. */
export interface ScorePart {
  /** The query's word, the two words of a `nearness` part, or all those of a `label` or a `passage`. */
  term: string;
  /** `word` counts all forms of the word, `exact` is the bonus for the form as typed, `label` for a whole title, heading or name. */
  kind: 'word' | 'exact' | 'nearness' | 'passage' | 'label' | 'meaning';
  /** Null where the part belongs to no one field. */
  field: string | null;
  /** Occurrences in that field; for `nearness`, a count of pairs weighed by their distance; for `meaning`, the similarity. */
  count: number;
  idf: number;
  score: number;
}

/** A section of a hit's document that has the query's words. */
export interface HitSection {
  title: string;
  titleHighlights: Highlight[];
  /** The document's `url`, with the section's anchor. */
  link: string | null;
  snippet: string;
  highlights: Highlight[];
}

/** A page that a hit stands for. */
export interface Alternate {
  /** Another version of the page, its source text, or a list that repeats it, such as a tag's page. */
  kind: 'version' | 'source' | 'list';
  id: string;
  url: string;
  title: string;
  /** As its path names it, such as `3.12` or `next`. */
  version?: string;
}

export interface Hit {
  id: string;
  url: string | null;
  /** Plain text, never HTML. A page's title loses its site's name, and gives way to the main heading if it says nothing. */
  title: string;
  /** Ranges in `title`. */
  titleHighlights: Highlight[];
  lang: string;
  type: string;
  date: string | null;
  score: number;
  /** Plain text, never HTML, with `…` where it is cut. */
  snippet: string;
  /** Ranges in `snippet`, in order and apart from each other. */
  highlights: Highlight[];
  /** `url`, with the anchor of the heading above the snippet where there is one. */
  link: string | null;
  /** The headings above the snippet, outermost first. */
  section: string[];
  /** Up to three sections that match, the best first. */
  sections: HitSection[];
  /** The version that the page's path names. */
  version?: string;
  /** Empty unless `match` is `auto`. */
  alternates: Alternate[];
  /** The imported fields. */
  fields: Record<string, JsonValue>;
  /** The words of the query that the document lacks, if there are any. Function words are not listed. */
  missing?: string[];
  /** Set if the owner has put the document first for this query. Its score then says nothing of its place. */
  pinned?: true;
  /** With `explain`. The parts add up to `score`. */
  explanation?: ScorePart[];
}

export interface FacetCount {
  value: string;
  count: number;
}

export interface SearchResult {
  query: string;
  /** How many documents match. */
  total: number;
  /** False would make `total` a lower bound. Every match is counted, so it is true. */
  totalIsExact: boolean;
  tookMs: number;
  /** The query that was answered instead, if the spelling of the one given was corrected. */
  corrected: string | null;
  /** True if `auto` took documents that lack some of the words. */
  relaxed: boolean;
  /** Set if meaning had a part in the answer. */
  mode?: 'hybrid' | 'meaning';
  hits: Hit[];
  /** An opaque value for `after`, or null on the last page. */
  next: string | null;
  /** With `facets`: for each name its most frequent values, most frequent first. */
  facets?: Record<string, FacetCount[]>;
}

export interface TermDocument {
  id: string;
  /** Occurrences of the word, in any of its forms. */
  count: number;
  /** `count` times `idf`. */
  weight: number;
}

export interface TermInfo {
  /** As it was asked for. */
  word: string;
  /** As the index holds it. */
  token: string;
  /** How many live documents have the word, in any of its forms. */
  df: number;
  /** ln(N/df), or 0 for a word that no document has. */
  idf: number;
  /** Highest count first, ties by id. */
  documents: TermDocument[];
}

export interface VocabularyOptions {
  /** At most this many rows. Default: all. */
  top?: number;
  /** Only words whose idf is at most this: candidates for a stop list. */
  maxIdf?: number;
}

/** A word as documents spell it, with case and accents folded. Rows come by falling `df`. */
export interface VocabularyRow {
  term: string;
  df: number;
  idf: number;
}
