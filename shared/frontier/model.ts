// The frontier's three notions. A crawl is what a user manages, a run is one pass over crawls with one set of options,
// and a visit is what one crawl has done about one URL in its latest run. A URL's record holds its visits.

import type { CrawlSettings } from '../config/crawl-options.ts';
import type { Fate } from '../messages/fate.ts';
import type { RemovalsHeld } from '../messages/reports.ts';

/** One seed in one index. It lasts until it is deleted. */
export interface Crawl {
  id: string;
  seed: string;
  /** Where the seed's redirects lead, if it has any. */
  landing?: string;
  run: number;
  halted?: 'paused' | 'cancelled';
  /** Set if this run would have removed most of its pages. */
  removalsHeld?: RemovalsHeld;
  /** Set if pages of this run needed a browser and got none: why, and what to do. */
  noBrowser?: string;
}

/** One pass over the crawls that were started or refreshed together. It never changes. */
export interface Run {
  /** A later run has a higher id. */
  id: number;
  startedAtMs: number;
  /** A URL that was requested for this run or a later one is fresh. It is below `id` if an unfinished run was taken over. */
  since: number;
  settings: CrawlSettings;
  /** Fetch and index each page again, changed or not. */
  force?: boolean;
  /** The run whose schedule refreshes this one. */
  schedule?: number;
}

/** `guess` is a place where a sitemap usually is, and `list` a sitemap that a seed's own index names. */
export const ROLES = ['link', 'guess', 'sitemap', 'seed', 'list'] as const;
export type Role = (typeof ROLES)[number];

/** The state of one URL in one crawl. A crawl may have two: for the URL as a page, and as a sitemap. */
export interface Visit {
  crawl: string;
  run: number;
  /** What the crawl's scope covers, as `rootOf` gives it. */
  root: string;
  depth: number;
  role: Role;
  /** `done` stands for the URL's own fate. Any other than `queued` says why this crawl did not fetch it. */
  state: Fate | 'done';
  /** Whether the stored page's links were passed on under this crawl's present options. */
  linked: boolean;
  /** Whether the URL had no page until this visit. */
  addedPage?: boolean;
}
