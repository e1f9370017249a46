import { z } from 'zod';
import type { NewPin, NewSynonym } from './curation.ts';

const phrase = z.string().trim().min(1).max(200);

export const newSynonymSchema = z.strictObject({
  word: phrase.describe('A word or a phrase'),
  synonyms: z.array(phrase).min(1).max(50).describe('What a search for it finds too'),
  oneWay: z.boolean().optional().describe('A search for one of the synonyms finds only that. Default: false'),
}) satisfies z.ZodType<NewSynonym>;

export const newPinSchema = z.strictObject({
  query: z.string().trim().min(1).max(2000),
  document: z.string().min(1).describe("A document's id, or a page's URL"),
}) satisfies z.ZodType<NewPin>;
