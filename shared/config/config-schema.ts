import { z } from 'zod';
import { analysisSettingsSchema } from '../analysis/check-settings.ts';
import { crawlOptionsSchema } from './crawl-options.ts';
import { semanticSchema } from './semantic.ts';
import { siteRuleSchema } from './site-rules.ts';

const headerText = z.string().regex(/^[\t -~]*$/, 'it may hold only printable ASCII');

// YAML reads an unquoted # as the start of a comment.
const COLOR_ADVICE = 'write it in hex digits and in quotes, such as "#336791"';

const hostSchema = z.strictObject({
  headers: z.record(z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/), headerText).optional(),
  username: z.string().optional(),
  password: z.string().optional(),
});

const serverSchema = z.strictObject({
  host: z.string().min(1).optional().describe('The address to listen on. Default: 127.0.0.1'),
  port: z.int().min(0).max(65535).optional().describe('Default: 7700'),
  cors: z.array(z.string()).optional().describe('Origins whose pages may call the search routes'),
  allowedHosts: z.array(z.string()).optional().describe('Host names to answer on loopback, for a reverse proxy'),
  trustProxy: z.boolean().optional().describe("Take the client's address from X-Forwarded-For"),
  rateLimit: z.int().min(0).optional().describe('Queries a minute for each client; 0 for no limit'),
  queryLog: z.boolean().optional().describe("Record visitors' queries and clicks. Default: true"),
  queryLogDays: z.number().positive().optional().describe('How long those are kept. Default: 30'),
  name: z.string().min(1).max(100).optional().describe('The name on the search page. Default: crawldex'),
  logo: z.string().min(1).optional().describe('The logo on the search page: an image file or an http(s) URL'),
  color: z
    .string(COLOR_ADVICE)
    .regex(/^#(?:[\da-fA-F]{3}){1,2}$/, COLOR_ADVICE)
    .optional()
    .describe('The color of links and buttons on the search page and in the search dialog, such as "#336791"'),
  placeholder: z.string().min(1).max(200).optional().describe('The text in the empty search box'),
});

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  data: z.string().min(1).optional().describe('The data folder. Default: ./.crawldex'),
  index: z.string().optional().describe('The name of the index. Default: default'),
  redis: z.strictObject({ url: z.string(), cluster: z.boolean().optional() }).optional(),
  s3: z.strictObject({ endpoint: z.string().optional(), bucket: z.string().optional() }).optional(),
  threads: z.int().min(1).max(256).optional().describe('Threads for CPU work. Default: the cores, up to 8'),
  documentTimeout: z
    .number()
    .positive()
    .optional()
    .describe('Seconds that a stage may take for one document. Default: 120'),
  userAgent: headerText.min(1).optional(),
  hosts: z.record(z.string(), hostSchema).optional().describe('Logins and headers by host name and port'),
  crawl: crawlOptionsSchema.optional().describe('Defaults for new crawls'),
  shards: z.int().min(1).max(256).optional().describe('Default: 1'),
  sites: z.array(siteRuleSchema).optional().describe('How the pages of a site are read'),
  analysis: analysisSettingsSchema.optional(),
  classifier: z.string().nullable().optional().describe('A model file that gives each document a category'),
  synonyms: z.string().optional().describe("A file in Solr's format, used at query time"),
  semantic: semanticSchema.optional().describe('Search by meaning: true, false, or which model'),
  server: serverSchema.optional(),
});

/** What a config file holds. */
export type ConfigFile = z.infer<typeof configSchema>;
