import { UsageError } from '../../shared/errors/errors.ts';
import { SEARCH_LIMITS } from './limits.ts';
import type { SortKey } from './rank/top-hits.ts';
import { MATCH_MODES, RANK_MODES, SEARCH_MODES, type SearchOptions, SORT_ORDERS } from './types.ts';

/** Options that are checked, with their defaults filled in. */
export interface SearchSettings extends Required<Omit<SearchOptions, 'after' | 'facets' | 'filters' | 'timeoutMs'>> {
  after: SortKey | undefined;
  timeoutMs: number | undefined;
  facets: readonly string[] | undefined;
  filters: [name: string, values: readonly string[]][];
}

export function readOptions(options: SearchOptions): SearchSettings {
  const match = oneOf('match', options.match ?? 'auto', MATCH_MODES);
  const rank = oneOf('rank', options.rank ?? 'bm25', RANK_MODES);
  return {
    match,
    rank,
    mode: oneOf('mode', options.mode ?? (match === 'auto' && rank === 'bm25' ? 'hybrid' : 'words'), SEARCH_MODES),
    sort: oneOf('sort', options.sort ?? 'relevance', SORT_ORDERS),
    limit: checkCount('limit', options.limit ?? 10),
    offset: checkCount('offset', options.offset ?? 0),
    after: options.after ? readCursor(options.after) : undefined,
    snippets: options.snippets ?? true,
    facets: options.facets && checkNames('facets', options.facets),
    filters: options.filters ? readFilters(options.filters) : [],
    explain: options.explain ?? false,
    plain: options.plain ?? false,
    typing: options.typing ?? false,
    timeoutMs: options.timeoutMs === undefined ? undefined : checkCount('timeoutMs', options.timeoutMs, 2 ** 31),
  };
}

export function checkText(text: string): void {
  if (typeof text !== 'string') throw new UsageError(`the query must be a string, not ${typeof text}`);
  if (text.length > SEARCH_LIMITS.queryChars) {
    throw new UsageError(`the query has more than ${SEARCH_LIMITS.queryChars} characters: shorten it`);
  }
}

export function checkCount(name: string, value: number, most: number = SEARCH_LIMITS.hits): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new UsageError(`${name} must be a whole number from 0 to ${most}, not ${shown(value)}`);
}

export function writeCursor({ dateKey, score, id }: SortKey): string {
  return Buffer.from(JSON.stringify([dateKey, score, id])).toString('base64url');
}

function readCursor(cursor: string): SortKey {
  try {
    const [dateKey, score, id] = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    if (Number.isFinite(dateKey) && Number.isFinite(score) && typeof id === 'string') return { dateKey, score, id };
  } catch {
    // Refused below, like a value of the wrong shape.
  }
  throw new UsageError('after must be the "next" value of an earlier answer');
}

function oneOf<Value extends string>(name: string, value: Value, allowed: readonly Value[]): Value {
  if (allowed.includes(value)) return value;
  throw new UsageError(`${name} must be one of ${allowed.join(', ')}, not ${shown(value)}`);
}

function readFilters(filters: NonNullable<SearchOptions['filters']>): SearchSettings['filters'] {
  if (typeof filters !== 'object' || Array.isArray(filters)) {
    throw new UsageError('filters must be an object, such as { lang: "en" }');
  }
  checkNames('filters', Object.keys(filters));
  return Object.entries(filters)
    .map(([name, values]): SearchSettings['filters'][number] => [name, [values ?? []].flat().map(String)])
    .filter(([, values]) => values.length > 0);
}

function checkNames(option: string, names: readonly string[]): readonly string[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw new UsageError(`${option} must be a list of names`);
  }
  if (names.length > SEARCH_LIMITS.facets)
    throw new UsageError(`${option} may have at most ${SEARCH_LIMITS.facets} names`);
  return names;
}

function shown(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(value);
}
