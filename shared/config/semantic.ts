import { z } from 'zod';

const modelChoiceSchema = z.strictObject({
  model: z.string().min(1).optional().describe('A name on Hugging Face or at the endpoint, or a folder'),
  url: z
    .url({ protocol: /^https?$/, error: 'it must be an http:// or https:// URL' })
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'it is stored, so put the key in CRAWLDEX_EMBEDDING_KEY')
    .optional()
    .describe('An OpenAI-compatible endpoint, such as http://localhost:11434/v1'),
  languages: z
    .array(z.string().regex(/^(?:\*|[a-z]{2,3}(?:[-_]\w+)*)$/i, 'write a code such as de, or * for all'))
    .min(1)
    .optional()
    .describe('The languages that the model knows. Default: as its card says, or else en'),
  window: z.int().min(32).max(8192).optional().describe("Tokens in a passage. Default: the model's, up to 256"),
  pooling: z.enum(['mean', 'cls']).optional().describe("Default: as the model's files say, or else mean"),
  queryPrefix: z.string().optional().describe('What the model expects before a query'),
  passagePrefix: z.string().optional().describe('What the model expects before a passage'),
});

export const semanticSchema = z.union([z.boolean(), modelChoiceSchema]);

export type ModelChoice = z.infer<typeof modelChoiceSchema>;
