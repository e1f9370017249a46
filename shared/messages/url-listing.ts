import { z } from 'zod';
import { FATE_KINDS, FATES, type Fate } from './fate.ts';
import type { UrlListing } from './reports.ts';

export const fateSchema = z.enum(Object.keys(FATES) as Fate[]);

export const urlListingSchema = z.object({
  crawl: z.string().min(1).optional().describe("Only a crawl's URLs: its id, or its seed URL"),
  host: z.string().min(1).optional().describe("Only a host's URLs that some crawl wants, such as example.org:8080"),
  fate: z.array(fateSchema).optional().describe('Only those with one of these fates'),
  kind: z.enum(FATE_KINDS).optional().describe('Only those whose fate is of this kind'),
  offset: z.int().min(0).default(0),
  limit: z.int().min(1).max(10_000).default(100),
}) satisfies z.ZodType<UrlListing>;
