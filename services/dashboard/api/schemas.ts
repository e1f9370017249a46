import { z } from 'zod';
import { crawlOptionsSchema } from '../../../shared/config/crawl-options.ts';
import type {
  BrokenLink,
  CrawlInfo,
  Failure,
  HostInfo,
  ListedUrl,
  Status,
  UrlStory,
} from '../../../shared/messages/reports.ts';
import { fateSchema } from '../../../shared/messages/url-listing.ts';
import type { LinkedPage, SearchLogReport, TermReport } from '../dashboard.ts';

export const MAX_UPLOAD_BYTES = 32_000_000;
export const CRAWL_ACTIONS = ['pause', 'resume', 'refresh', 'allow-removals', 'cancel'] as const;

/** The part of a route's schema that says what it is for and what it answers. */
export function described(tag: string, summary: string, answer: z.ZodType, status = 200) {
  return { tags: [tag], summary, security: [{ token: [] }], response: { [status]: answer } };
}

export const fate = fateSchema;
export const crawlPath = z.object({ crawl: z.string().describe("A crawl's id, or its seed URL") });
export const limit = z.int().min(1).max(10_000).default(100);
export const listing = z.object({ offset: z.int().min(0).default(0), limit });

const tally = z.partialRecord(fate, z.int()).describe('How many URLs have each fate');
const progress = { pages: z.int(), queued: z.int(), failed: z.int() };

const queueStatus = z.object({
  waiting: z.int().describe('Jobs: hosts in fetch, batches in the others'),
  active: z.int(),
  backlog: z.int().describe('Pages and documents that wait for this stage or are in it'),
  done: z.int().describe('Pages and documents that have ever left this stage'),
  failed: z.int(),
  workers: z.int(),
});

export const status = z.object({
  documents: z.int(),
  copies: z.int().describe('Pages hidden behind a page with the same content'),
  pending: z.int().describe('URLs and documents that are admitted and not yet searchable'),
  failed: z.int(),
  indexBytes: z.int().describe('Postings, positions and terms'),
  storedBytes: z.int().describe("The documents' stored text"),
  rawBytes: z.int().describe('Raw batches in the object store'),
  segments: z.int(),
  crawls: z.int(),
  reindexing: z.boolean(),
  urls: tally,
  model: z.string().optional().describe('With search by meaning, its model'),
  queues: z.object({
    fetch: queueStatus,
    clean: queueStatus,
    tokenize: queueStatus,
    index: queueStatus,
    embed: queueStatus.optional(),
  }),
}) satisfies z.ZodType<Status>;

export const crawl = z.object({
  id: z.string(),
  seed: z.string(),
  root: z.string().describe("What the scope covers after the seed's redirects"),
  options: crawlOptionsSchema,
  state: z.enum(['running', 'paused', 'cancelled', 'finished']),
  startedAt: z.string(),
  ...progress,
  urls: tally,
  removalsHeld: z
    .object({ pages: z.int(), of: z.int(), cause: z.string() })
    .nullable()
    .describe('Set if the latest refresh would have removed most of the pages, and has kept them'),
  noBrowser: z
    .object({ pages: z.int(), advice: z.string() })
    .nullable()
    .describe('Set if pages of the latest run needed a browser and got none'),
}) satisfies z.ZodType<CrawlInfo>;

export const host = z.object({
  host: z.string(),
  ...progress,
  responseMs: z.number().nullable(),
  waitingUntil: z.string().nullable().describe('While the host has asked for a pause, when that ends'),
}) satisfies z.ZodType<HostInfo>;

export const failure = z.object({
  id: z.string().describe('A URL, the id of an imported document, or the name of a batch'),
  fate,
  detail: z.string(),
  linkedFrom: z.string().nullable(),
}) satisfies z.ZodType<Failure>;

export const listedUrl = z.object({
  url: z.string(),
  fate,
  reason: z.string(),
  linkedFrom: z.string().nullable(),
}) satisfies z.ZodType<ListedUrl>;

export const brokenLink = z.object({
  url: z.string(),
  detail: z.string(),
  pages: z.array(z.string()).describe('Up to 20 of the pages that hold the link'),
}) satisfies z.ZodType<BrokenLink>;

export const story = z.object({
  url: z.string(),
  fate: z.enum([...fate.options, 'indexed', 'copy', 'unknown']),
  reason: z.string(),
  searchable: z.boolean(),
  linkedFrom: z.string().nullable(),
  depth: z.int().nullable(),
  seeds: z.array(z.string()),
  fetchedAt: z.string().nullable(),
  redirectsTo: z.string().nullable(),
  copyOf: z.string().nullable(),
}) satisfies z.ZodType<UrlStory>;

const counts = <Keys extends z.ZodRawShape>(keys: Keys) => z.array(z.object(keys).extend({ count: z.int() }));

export const term = z.object({
  token: z.string(),
  df: z.int(),
  idf: z.number(),
  documents: counts({ id: z.string(), weight: z.number() }),
}) satisfies z.ZodType<TermReport>;

export const linkedPage = z.object({
  id: z.string(),
  pagerank: z.number().describe('The ranks of all pages sum to 1'),
  inlinks: z.int(),
}) satisfies z.ZodType<LinkedPage>;

export const searchLog = z.object({
  rows: z.int().describe('Searches'),
  users: z.int(),
  queries: counts({ query: z.string() }),
  keywords: counts({ word: z.string() }),
  userKeywords: counts({ user: z.string(), word: z.string() }),
  hours: counts({ hour: z.int() }),
  clicksByRank: counts({ rank: z.int() }),
  noHits: counts({ query: z.string() }),
  noClicks: counts({ query: z.string() }),
}) satisfies z.ZodType<SearchLogReport>;
