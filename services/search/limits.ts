/** What a search refuses. All else gets an answer. */
export const SEARCH_LIMITS = {
  queryChars: 20_000,
  queryWords: 2_048,
  /** Each prefix, phrase and filter can read a large part of the index. */
  prefixes: 32,
  phrases: 512,
  filters: 256,
  /** For `limit` and for `offset`, each. `after` has no such bound. */
  hits: 1_000_000,
  facets: 32,
} as const;

/** A prefix stands for at most so many terms: those in the most documents. */
export const PREFIX_EXPANSIONS = 4_096;

/** A search over HTTP that takes longer is refused. It gives way to other requests every few milliseconds meanwhile. */
export const REQUEST_TIMEOUT_MS = 10_000;
