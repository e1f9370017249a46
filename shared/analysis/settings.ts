import { z } from 'zod';
import { JIEBA_MODES } from './jieba.ts';

/** A string names files. A list is their lines, which is what `inlineAnalysisFiles` leaves. */
const filesOrLines = z.union([z.string(), z.array(z.string())]);

const component = z
  .object({ type: z.string().describe("Lucene's name for it, in any letter case") })
  .catchall(z.union([z.string(), z.number(), z.boolean(), z.array(z.string())]));

const analyzerSchema = z.strictObject({
  defaultLuceneMatchVersion: z.string().optional().describe('Accepted and not used'),
  analyzers: z.array(
    z.strictObject({
      name: z.string().min(1),
      charFilters: z.array(component).optional(),
      tokenizer: component,
      filters: z.array(component).optional(),
    }),
  ),
  fields: z.array(z.strictObject({ name: z.string().optional(), regex: z.string().optional(), analyzer: z.string() })),
});

export const settingsShape = z.strictObject({
  schema: analyzerSchema.optional().describe('Lucene-style analyzers. Fields that it leaves out get the default one'),
  stemming: z.boolean().optional().describe('Whether the default analyzer matches other forms of a word (true)'),
  jieba: z
    .strictObject({
      mode: z.enum(JIEBA_MODES).optional().describe('Which Chinese words the default analyzer indexes (search)'),
      userDictionary: filesOrLines.optional().describe('A file, or its lines: a word, then maybe a frequency'),
    })
    .optional(),
});

export type AnalyzerSchema = z.infer<typeof analyzerSchema>;
export type AnalysisSettings = z.infer<typeof settingsShape>;
