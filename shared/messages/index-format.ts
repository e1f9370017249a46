/**
 * Goes up whenever the same raw records would give another index: by cleaning, by analysis, or by the layout of
 * segments. An older index is not read but rebuilt, so no code for an older format is kept.
 */
export const INDEX_FORMAT = 3;
