import { z } from 'zod';
import { UsageError } from '../errors/errors.ts';
import { parseWith } from './parse-with.ts';

const SCOPES = ['folder', 'host', 'domain', 'web'] as const;
const RENDER_MODES = ['auto', 'always', 'never'] as const;

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const PERIOD = /^(\d+(?:\.\d+)?) ?([smhdw])$/;
const globs = z.array(z.string().min(1).max(2000)).max(1000);

export const crawlOptionsSchema = z.strictObject({
  scope: z.enum(SCOPES).optional().describe("How far links are followed. Default: the seed's folder"),
  include: globs.optional().describe('Follow only links whose whole URL fits one of these; * matches anything'),
  exclude: globs.optional().describe('Follow no link whose whole URL fits one of these'),
  maxPages: z.int().min(1).optional().describe('At most this many pages for each seed'),
  depth: z.int().min(0).optional().describe('At most this many links away from the seed'),
  concurrency: z.int().min(1).max(256).optional().describe('Connections to one host. Default: 2'),
  delay: z.number().min(0).max(3_600_000).optional().describe("Milliseconds between a host's requests"),
  timeout: z.number().positive().max(3600).optional().describe('Seconds for a whole response. Default: 30'),
  render: z
    .enum(RENDER_MODES)
    .optional()
    .describe('Which pages a browser renders. Default: auto where there is one and its sandbox can be on'),
  allowPrivate: z.boolean().optional().describe('Fetch from private addresses that no seed names'),
  followTraps: z.boolean().optional().describe('Follow the links of pages that bring nothing new'),
  ignoreNofollow: z.boolean().optional().describe('Follow the links of pages that are marked nofollow'),
  allowRemovals: z.boolean().optional().describe('Let this refresh remove or blank most of the pages'),
  every: z
    .string()
    .regex(PERIOD, 'write it like 30m, 24h or 7d')
    .optional()
    .describe('Refresh this often while workers run, such as 24h'),
});

export type CrawlOptions = z.infer<typeof crawlOptionsSchema>;

/** Options with their defaults filled in and their keys in one order, so that equal settings are equal JSON. */
export type CrawlSettings = CrawlOptions &
  Required<Pick<CrawlOptions, 'scope' | 'include' | 'exclude' | 'concurrency' | 'timeout'>> & {
    /** An assistant chose the seed, so the address guard makes no exception for the seed's host. */
    isUntrusted?: true;
  };

/** Later layers win. */
export function resolveCrawlOptions(...layers: CrawlOptions[]): CrawlSettings {
  const given = layers.flatMap((layer) => Object.entries(layer)).filter(([, value]) => value !== undefined);
  const options = parseWith(crawlOptionsSchema, Object.fromEntries(given), 'Crawl options');
  if (options.every && periodMs(options.every) < 1000) throw new UsageError('Crawl options: every must be 1s or more');
  return {
    scope: options.scope ?? 'folder',
    include: options.include ?? [],
    exclude: options.exclude ?? [],
    maxPages: options.maxPages,
    depth: options.depth,
    concurrency: options.concurrency ?? 2,
    delay: options.delay,
    timeout: options.timeout ?? 30,
    render: options.render,
    allowPrivate: options.allowPrivate || undefined,
    followTraps: options.followTraps || undefined,
    ignoreNofollow: options.ignoreNofollow || undefined,
    allowRemovals: options.allowRemovals || undefined,
    every: options.every,
  };
}

export function periodMs(period: string): number {
  const [, amount, unit] = PERIOD.exec(period) ?? [];
  return Math.round(Number(amount) * UNIT_MS[unit]);
}
