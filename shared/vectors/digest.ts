import { hash } from 'node:crypto';
import type { ModelSettings } from '../embedding/model.ts';
import type { Document } from '../messages/document.ts';
import { HASH_BYTES } from './document-vectors.ts';

/** Raise it when documents are cut into passages in another way. A passage that stays the same keeps its vector. */
const PASSAGES_FORMAT = 1;
const NOT_ENGLISH_LETTER = /[^\P{L}a-z]/iu;

/** In hex. */
export function hashFor({ key }: ModelSettings, text: string): string {
  return hash('sha1', `${key} ${text}`).slice(0, 2 * HASH_BYTES);
}

/** What a document's vectors must name to be current. Undefined if it gets none: the model does not know its language. */
export function digestOf(document: Document | undefined, model: ModelSettings): string | undefined {
  if (!document || !knowsLanguageOf(document, model.languages)) return undefined;
  const { title, text, headings, sections, description, fields } = document;
  const outline = sections.map(({ offset, level }) => [offset, level]);
  return hashFor(model, JSON.stringify([PASSAGES_FORMAT, title, headings, outline, description, fields, text]));
}

function knowsLanguageOf({ lang, title, text }: Document, languages: string[]): boolean {
  if (languages.includes('*') || languages.includes(lang)) return true;
  // Such a text is too short to tell, and so has only its letters to go by.
  return lang === 'und' && (languages.join() !== 'en' || !NOT_ENGLISH_LETTER.test(title + text));
}
