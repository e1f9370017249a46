// Curation is what an index's owner adds to its search by hand: synonyms and pins.
import { fold } from '../analysis/fold.ts';
import type { SynonymRule } from '../analysis/synonym-file.ts';

export interface NewSynonym {
  /** A word or a phrase. A search for it finds the synonyms too. */
  word: string;
  synonyms: string[];
  /** Set it if a search for one of the synonyms should find only that. */
  oneWay?: boolean;
}

export interface NewPin {
  query: string;
  /** The id of the document that comes first for the query. A page's id is its URL. */
  document: string;
}

interface Added {
  id: string;
  /** In ISO 8601. */
  addedAt: string;
}

export type Synonym = Required<NewSynonym> & Added;
export type Pin = NewPin & Added;

/** Each list is in the order in which it was added. */
export interface Curation {
  synonyms: Synonym[];
  pins: Pin[];
}

const EDGE_MARKS = /(?<!\S)["'“„«(¿¡]+|(?<!["'”“»).,;:!?。、])["'”“»).,;:!?。、]+(?!\S)/g;

/** Queries with one key share their pins. Letter case, accents, spacing and a sentence's punctuation do not count. */
export function queryKey(query: string): string {
  return fold(query).replace(EDGE_MARKS, '').trim().replace(/\s+/g, ' ');
}

export function ruleOf({ word, synonyms, oneWay }: Synonym): SynonymRule {
  const all = [word, ...synonyms];
  return { from: oneWay ? [word] : all, to: all };
}

export function describeSynonym({ synonyms, oneWay }: Synonym): string {
  return `${oneWay ? 'also finds' : 'means the same as'} ${synonyms.join(', ')}`;
}
