import type { FieldName } from '../analysis/types.ts';

/**
 * A field's number is its place here. `url` is the decoded path. `otherText` holds the description, the other text
 * and the strings among the user's fields. Each field counts its positions from 0.
 */
export const FIELDS = ['title', 'headings', 'url', 'text', 'otherText'] as const satisfies readonly FieldName[];
export const FIELD_COUNT = FIELDS.length;
export const TEXT_FIELD = FIELDS.indexOf('text');
/** A set of fields has bit `1 << field` for each. */
export const ALL_FIELDS = (1 << FIELD_COUNT) - 1;

/** So many positions lie empty between two values of one field, such as two headings. */
export const VALUE_GAP = 32;

/** A position that is read holds its field in the high bits, so one sorted list holds a word's occurrences in all fields. */
export const FIELD_SHIFT = 27;
