import {
  type Curation,
  describeSynonym,
  type Pin,
  queryKey,
  ruleOf,
  type Synonym,
} from '../../../shared/curation/curation.ts';
import { groupBy } from '../../../shared/runtime/chunks.ts';
import { type Content, type Html, html, pathWith } from '../../../shared/web/html.ts';
import type { Operator } from '../operator.ts';
import { inspectLink, postButton, table, timeAgo } from './parts.ts';

export const CURATION_PATH = '/admin/searches/curation';

type Entry = Synonym | Pin;

export function curationPath(query: string | undefined): string {
  return pathWith(CURATION_PATH, { q: query });
}

export function kindOf(entry: Entry): string {
  return 'query' in entry ? 'Pin' : 'Synonym';
}

export function latestFirst({ synonyms, pins }: Curation): Entry[] {
  return [...synonyms, ...pins].sort((a, b) => b.addedAt.localeCompare(a.addedAt));
}

/** Gives a function from a query to its pins, and to the synonyms of the words that it has as they were written. */
export function entriesFor({ synonyms, pins }: Curation): (query: string) => Entry[] {
  const pinsByQuery = groupBy(pins, ({ query }) => queryKey(query));
  const phrases = synonyms.map((synonym) => ruleOf(synonym).from.map((text) => ` ${queryKey(text)} `));
  return (query) => {
    const key = queryKey(query);
    const applies = (_: Synonym, at: number) => phrases[at].some((phrase) => ` ${key} `.includes(phrase));
    return latestFirst({ synonyms: synonyms.filter(applies), pins: pinsByQuery.get(key) ?? [] });
  };
}

/** It leads back to the page of `query`. */
export function removeButton(entry: Entry, query: string | undefined, label: string): Html {
  const list = 'query' in entry ? 'pins' : 'synonyms';
  return html`<div class="actions">${postButton(pathWith(`${CURATION_PATH}/${list}/${entry.id}/remove`, { q: query }), label)}</div>`;
}

export async function curationTable(
  operator: Operator,
  entries: Entry[],
  query: string | undefined,
  ifEmpty: Content,
): Promise<Html> {
  const rows = await Promise.all(
    entries.map(async (entry) => {
      if (!('query' in entry)) return { entry, words: entry.word, effect: describeSynonym(entry) };
      const isGone = !(await operator.why(entry.document)).searchable;
      const badge = isGone && html`<span class="badge warn">Not in the index</span>`;
      return { entry, words: entry.query, effect: html`shows ${inspectLink(entry.document)} first ${badge}` };
    }),
  );
  return table(
    rows,
    [
      { title: 'Kind', cell: ({ entry }) => html`<span class="badge">${kindOf(entry)}</span>` },
      {
        title: 'Effect',
        kind: 'main',
        cell: ({ words, effect }) => html`<a href="${curationPath(words)}"><b>${words}</b></a> ${effect}`,
      },
      { title: 'Added', cell: ({ entry }) => timeAgo(entry.addedAt) },
      { title: 'Actions', cell: ({ entry }) => removeButton(entry, query, 'Remove') },
    ],
    ifEmpty,
  );
}
