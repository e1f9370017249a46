import { z } from 'zod';
import type { Document } from '../../../shared/messages/document.ts';
import { MATCH_MODES, RANK_MODES, SEARCH_MODES, type SearchResult, SORT_ORDERS } from '../types.ts';
import type { RelatedHit } from './related-hits.ts';

export const MAX_QUERY_CHARS = 2000;
export const MAX_OFFSET = 10_000;
const MAX_HITS = 1000;

export const queryText = z.string().max(MAX_QUERY_CHARS, `a query may have ${MAX_QUERY_CHARS} characters`);

export const searchRequest = z.object({
  q: queryText.describe('The query'),
  match: z
    .enum(MATCH_MODES)
    .optional()
    .describe('Default: auto, which corrects spelling and lets a hit lack some words'),
  rank: z.enum(RANK_MODES).optional().describe('Default: bm25'),
  mode: z
    .enum(SEARCH_MODES)
    .optional()
    .describe('Default: hybrid if the index has vectors and match is auto, else words'),
  sort: z.enum(SORT_ORDERS).optional().describe('Default: relevance'),
  limit: z.int().min(0).max(MAX_HITS).optional().describe('Default: 10'),
  offset: z.int().min(0).max(MAX_OFFSET).optional().describe('Hits to pass over. For deeper pages, use after'),
  after: z.string().optional().describe('The next of the previous answer'),
  snippets: z.boolean().optional().describe('Default: true'),
  facets: z.array(z.string()).optional().describe('Names to count hits by, repeated or with commas between them'),
  filter: z
    .array(z.string().regex(/^[^:]+:/, 'write it as name:value'))
    .optional()
    .describe("name:value, repeatable. One of each name's values must fit"),
  explain: z.boolean().optional().describe('Add the parts of each score'),
  plain: z.boolean().optional().describe('Read the query as words, with no syntax'),
  typing: z.boolean().optional().describe('Take the last word as a prefix too'),
});

export const documentRequest = z.object({ id: z.string().min(1).describe("A document's id; a page's is its URL") });

const fields = z.record(z.string(), z.custom<Document['fields'][string]>()).describe('The imported fields');
const described = { id: z.string(), url: z.string().nullable(), title: z.string().describe('Plain text') };
const classified = { lang: z.string(), type: z.string(), date: z.string().nullable(), fields };

const scorePart = z.object({
  term: z.string(),
  kind: z.enum(['word', 'exact', 'nearness', 'passage', 'label', 'meaning']),
  field: z.string().nullable(),
  count: z.number(),
  idf: z.number(),
  score: z.number(),
});

const highlightsIn = (name: string) =>
  z.array(z.tuple([z.int(), z.int()])).describe(`Starts and ends in ${name}, in UTF-16 code units`);
const passage = {
  titleHighlights: highlightsIn('title'),
  snippet: z.string().describe('Plain text, with … where it is cut'),
  highlights: highlightsIn('snippet'),
  link: z.string().nullable().describe('url, with the anchor of the heading above the snippet'),
};
const version = z.string().optional().describe("The version that the page's path names, such as 3.12 or next");
const alternate = z.object({ kind: z.enum(['version', 'source', 'list']), ...described, url: z.string(), version });

const hit = z.object({
  ...described,
  ...classified,
  score: z.number(),
  ...passage,
  section: z.array(z.string()).describe('The headings above the snippet, outermost first'),
  sections: z.array(z.object({ title: z.string(), ...passage })).describe('Up to three that match, the best first'),
  version,
  alternates: z.array(alternate).describe('In auto: other versions of the page, its source, and lists that repeat it'),
  missing: z.array(z.string()).optional().describe('The words of the query that the document lacks'),
  pinned: z.literal(true).optional().describe('Set if the owner has put the document first for this query'),
  explanation: z.array(scorePart).optional(),
});

export const searchAnswer = z.object({
  query: z.string(),
  total: z.int(),
  totalIsExact: z.boolean().describe('False where total is a lower bound'),
  tookMs: z.number(),
  corrected: z.string().nullable().describe('The query that was answered instead'),
  relaxed: z.boolean().describe('True if some hits lack some of the words'),
  mode: z.enum(['hybrid', 'meaning']).optional().describe('Set if meaning had a part in the answer'),
  hits: z.array(hit),
  next: z.string().nullable().describe('A value for after, or null on the last page'),
  facets: z.record(z.string(), z.array(z.object({ value: z.string(), count: z.int() }))).optional(),
}) satisfies z.ZodType<SearchResult>;

export const documentAnswer = z.object({
  ...described,
  ...classified,
  text: z.string(),
  otherText: z.string(),
  isList: z.literal(true).optional().describe('Set for a page that is mostly entries for other pages'),
  sections: z.array(
    z.object({
      offset: z.int(),
      title: z.string(),
      anchor: z.string().nullable(),
      level: z.int(),
      name: z.string().optional(),
    }),
  ),
  headings: z.array(z.string()),
  anchors: z.array(z.object({ offset: z.int(), id: z.string() })),
  description: z.string(),
}) satisfies z.ZodType<Document>;

export const relatedAnswer = z.object({
  related: z.array(
    z.object({ ...described, description: z.string(), score: z.number() }) satisfies z.ZodType<RelatedHit>,
  ),
});
