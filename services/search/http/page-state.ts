import { z } from 'zod';
import { pathWith } from '../../../shared/web/html.ts';
import { REQUEST_TIMEOUT_MS } from '../limits.ts';
import { SEARCH_MODES, type SearchOptions, SORT_ORDERS } from '../types.ts';
import { MAX_OFFSET, queryText } from './api-schemas.ts';
import type { Words } from './words/words.ts';

export const HITS_PER_PAGE = 10;
export const LAST_PAGE = MAX_OFFSET / HITS_PER_PAGE;
export const FACETS = ['site', 'lang', 'type', 'category'] as const;
export type Facet = (typeof FACETS)[number];

/** All that the search page shows follows from its URL. */
export const pageState = z.object({
  q: queryText.default(''),
  page: z.int().min(1).max(LAST_PAGE).default(1),
  sort: z.enum(SORT_ORDERS).optional(),
  mode: z.enum(SEARCH_MODES).optional(),
  site: z.string().optional(),
  lang: z.string().optional(),
  type: z.string().optional(),
  category: z.string().optional(),
  /** The language of the page's own words, in place of the browser's. `lang` is a facet. */
  hl: z.string().max(35).optional(),
});

export type PageState = z.infer<typeof pageState>;

/** What a page is drawn for. */
export interface Visit {
  state: PageState;
  words: Words;
}

export function documentPath(path: '/cached' | '/related', id: string, { q, hl }: PageState): string {
  return pathWith(path, { id, q: q || undefined, hl });
}

/** Any change but one of the page leads to the first page. */
export function pathOf(state: PageState, change: Partial<PageState>): string {
  const { page, ...rest } = { ...state, page: 1, ...change };
  return pathWith('/', { ...rest, page: page > 1 ? page : undefined });
}

export function filtersOf(state: PageState): Record<string, string> {
  return Object.fromEntries(FACETS.flatMap((name) => (state[name] ? [[name, state[name]]] : [])));
}

export function optionsOf(state: PageState): SearchOptions & { offset: number } {
  const offset = (state.page - 1) * HITS_PER_PAGE;
  return {
    limit: HITS_PER_PAGE,
    offset,
    sort: state.sort,
    mode: state.mode,
    facets: FACETS,
    filters: filtersOf(state),
    typing: true,
    timeoutMs: REQUEST_TIMEOUT_MS,
  };
}
