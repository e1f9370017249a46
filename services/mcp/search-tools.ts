import { z } from 'zod';
import type { AssistedIndex, FoundPage } from './assisted-index.ts';

const TIMEOUT_MS = 10_000;
const MAX_TITLE_LENGTH = 200;
const MAX_CRAWLS_CHECKED = 20;
const EMPTY = 'The index is empty: no site has been crawled yet.';

export const searchInput = z.object({
  query: z.string().trim().min(1).max(2000).describe('Words or a question. "A phrase" and -word work too'),
  site: z
    .string()
    .max(2000)
    .regex(/^[^\s"]*$/, 'write it like example.org or example.org/docs/')
    .optional()
    .describe('Only this host, as list_sites names it. A path may follow'),
  limit: z.int().min(1).max(20).default(5).describe('How many pages'),
});

export async function search(
  index: AssistedIndex,
  { query, site, limit }: z.infer<typeof searchInput>,
): Promise<string> {
  // First, where no open quote or OR of the query can take it in.
  const filter = site ? `site:${site} ` : '';
  const { hits, total, corrected, relaxed } = await index.search(filter + query, { limit, timeoutMs: TIMEOUT_MS });
  if (!hits.length) {
    if (!(await index.documentCount())) return EMPTY;
    return `No page matches. Try other words${site ? ', or no site' : ''}; list_sites says what the index has.`;
  }
  const notes = [
    `The best ${hits.length} of ${total} matching pages.`,
    corrected && `Searched for: ${corrected.replace(filter, '')}.`,
    relaxed && 'Some lack some of the words.',
  ];
  return [notes.filter(Boolean).join(' '), ...hits.map(describeHit)].join('\n\n');
}

function describeHit({ id, title, link, snippet, section, sections }: FoundPage, at: number): string {
  const headings = [title, ...section.filter((heading) => heading !== title)].filter(Boolean).map(shortened);
  const others = sections.filter((other) => other.link !== link || other.snippet !== snippet).slice(0, 2);
  return [
    `${at + 1}. ${headings.join(' > ')}`,
    link ?? `id: ${id}`,
    snippet,
    ...others.map((other) => `- ${shortened(other.title)}${other.link ? ` (${other.link})` : ''}: ${other.snippet}`),
  ]
    .filter(Boolean)
    .join('\n');
}

export function shortened(title: string): string {
  const characters = [...title.slice(0, 2 * MAX_TITLE_LENGTH)];
  return characters.length > MAX_TITLE_LENGTH ? `${characters.slice(0, MAX_TITLE_LENGTH).join('')}…` : title;
}

/** Crawls are the operator's business, so only a client that may start them hears of them. */
export async function listSites(index: AssistedIndex, showsCrawls: boolean): Promise<string> {
  // Every document has a type.
  const { total, facets } = await index.search('type:*', {
    limit: 0,
    match: 'all',
    facets: ['site'],
    timeoutMs: TIMEOUT_MS,
  });
  const sites = facets?.site ?? [];
  const rest = total - sites.reduce((sum, { count }) => sum + count, 0);
  const lines = sites.map(({ value, count }) => `${value}: ${pages(count)}`);
  if (rest) lines.push(`On other sites or with no URL: ${pages(rest)}`);
  if (!total) lines.push(EMPTY);
  for (const crawl of showsCrawls ? (await index.crawls({ limit: MAX_CRAWLS_CHECKED })).crawls : [])
    if (crawl.state === 'running') lines.push(`Still crawling ${crawl.seed}: ${pages(crawl.pages)} so far`);
  return lines.join('\n');
}

export function pages(count: number): string {
  return `${count} ${count === 1 ? 'page' : 'pages'}`;
}
