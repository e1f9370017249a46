import { createHash } from 'node:crypto';
import type { Analyzer } from '../../shared/analysis/types.ts';
import { parseWith } from '../../shared/config/parse-with.ts';
import {
  type Curation,
  type NewPin,
  type NewSynonym,
  type Pin,
  queryKey,
  type Synonym,
} from '../../shared/curation/curation.ts';
import { readCuration, writeCuration } from '../../shared/curation/curation-file.ts';
import { newPinSchema, newSynonymSchema } from '../../shared/curation/schemas.ts';
import { UsageError } from '../../shared/errors/errors.ts';
import type { UrlStory } from '../../shared/messages/reports.ts';
import type { BatchStore } from '../../shared/pipeline/batch-store.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import { sleep } from '../../shared/runtime/retry.ts';

/** Of synonyms, and of pins. Every search process holds them all. */
const MAX_ENTRIES = 10_000;
const MAX_REDIRECTS = 12;
const LOCK_POLL_MS = 20;

interface CurationStores {
  catalog: Catalog;
  batches: BatchStore;
}

export function newSynonym(given: NewSynonym, analyzer: Analyzer): Synonym {
  const { word, synonyms, oneWay = false } = parseWith(newSynonymSchema, given, 'Synonym');
  const wordless = [word, ...synonyms].find((text) => analyzer.queryWords(text, []).length === 0);
  if (wordless) throw new UsageError(`"${wordless}" has no word that can be searched for`);
  const others = new Map(synonyms.map((text) => [queryKey(text), text]));
  others.delete(queryKey(word));
  if (others.size === 0) throw new UsageError(`"${word}" needs a synonym that is not the word itself`);
  const keys = oneWay ? [queryKey(word), [...others.keys()].sort()] : [queryKey(word), ...others.keys()].sort();
  return { id: idOf(keys), word, synonyms: [...others.values()], oneWay, addedAt: new Date().toISOString() };
}

/** A URL that redirects, or a page that is a copy, pins the page that search shows in its place. */
export async function newPin(given: NewPin, why: (url: string) => Promise<UrlStory>): Promise<Pin> {
  const { query, document } = parseWith(newPinSchema, given, 'Pin');
  if (!queryKey(query)) throw new UsageError(`"${query}" has no word that a page can be pinned for`);
  let story = await why(document);
  for (let hops = 0; !story.searchable; hops++) {
    const next = story.copyOf ?? story.redirectsTo;
    if (!next || hops === MAX_REDIRECTS) throw new UsageError(`${story.url} is not in the index (${story.reason})`);
    story = await why(next);
  }
  return { id: idOf([queryKey(query), story.url]), query, document: story.url, addedAt: new Date().toISOString() };
}

/** Gives the entry as it is stored. To add one that is there already changes nothing. */
export function addEntry<List extends keyof Curation>(
  stores: CurationStores,
  list: List,
  entry: Curation[List][number],
): Promise<Curation[List][number]> {
  return changeList(stores, list, (entries) => {
    const known = entries.find(({ id }) => id === entry.id);
    if (known) return known;
    if (entries.push(entry) > MAX_ENTRIES)
      throw new UsageError(`An index may have ${MAX_ENTRIES} ${list}: remove some`);
    return entry;
  });
}

/** Tells whether it was there. */
export function removeEntry(stores: CurationStores, list: keyof Curation, id: string): Promise<boolean> {
  return changeList(stores, list, (entries) => {
    const at = entries.findIndex((entry) => entry.id === id);
    return at >= 0 && entries.splice(at, 1).length > 0;
  });
}

/** One process at a time reads the file, changes it and writes it back. The catalog then tells the others to read it. */
async function changeList<List extends keyof Curation, Result>(
  { catalog, batches: { objects } }: CurationStores,
  list: List,
  change: (entries: Curation[List][number][]) => Result,
): Promise<Result> {
  for (; ; await sleep(LOCK_POLL_MS)) {
    const results: Result[] = [];
    await catalog.withLock('curation', async () => {
      const curation = await readCuration(objects, catalog.index);
      results.push(change(curation[list]));
      await writeCuration(objects, catalog.index, curation);
      await catalog.announceCuration();
    });
    if (results.length > 0) return results[0];
  }
}

function idOf(keys: unknown): string {
  return createHash('sha1').update(JSON.stringify(keys)).digest('hex').slice(0, 12);
}
