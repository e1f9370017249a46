import type { ModelSettings } from '../../../shared/embedding/model.ts';
import { dot } from '../../../shared/embedding/vector-math.ts';
import type { SearchContext } from '../context.ts';
import { type Found, find } from '../find.ts';
import type { DocSet } from '../match/doc-set.ts';
import { facetDocs } from '../match/filters.ts';
import type { SearchSettings } from '../options.ts';
import { LoadedQuery } from '../rank/loaded-query.ts';
import { foldVariants } from '../sites/fold-matches.ts';
import { Sites } from '../sites/sites.ts';
import { HYBRID, similarityOf } from './hybrid.ts';
import type { Meaning } from './meaning.ts';
import { type Neighbour, Passages } from './nearest.ts';

/** What a query finds by its words and by its meaning. */
export interface FoundByMeaning extends Found {
  model: ModelSettings;
  passages: Passages;
  vector: Float32Array;
  /** The matches that are near enough to be hits without any of the words. */
  near: Neighbour[];
  /** Whether the words alone found anything. */
  hasWordHits: boolean;
}

export function hasMeaning(found: Found): found is FoundByMeaning {
  return 'vector' in found;
}

/** Where the model has no say, it gives what the words find. It throws if the model fails in the mode `meaning`. */
export async function findByMeaning(
  context: SearchContext,
  meaning: Meaning,
  text: string,
  settings: SearchSettings,
): Promise<Found> {
  const isAlone = settings.mode === 'meaning';
  const read = async (found: Found): Promise<FoundByMeaning | undefined> => {
    const words = wordsOf(found, text);
    if (!canRead(meaning.settings, words)) return undefined;
    const embedding = meaning.embed(words, settings.timeoutMs && settings.timeoutMs / 2);
    const [vector, table] = await Promise.all([isAlone ? embedding : embedding.catch(() => {}), meaning.table()]);
    if (!vector) return undefined;
    const passages = await Passages.of(context, table);
    const nearest = await passages.nearest(vector, await allowedBy(context, found, text, settings), depthOf(settings));
    const near = nearEnough(meaning.settings, vector, nearest, await hasRealWords(context, found, meaning));
    return near && { ...found, model: meaning.settings, passages, vector, near, hasWordHits: !found.matches.isEmpty };
  };

  const byWords = await find(context, text, settings);
  let found = await read(byWords);
  // A word that the site lacks is corrected to one that it has, though it may be another name for what the site is about.
  if (byWords.corrected !== null && !byWords.query.labels.isCovered) {
    const typed = await read(await find(context, text, settings, { corrects: false }));
    if (typed?.near.length && typed.near[0].cosine > (found?.near[0]?.cosine ?? 0)) found = typed;
  }
  if (isAlone) (found ?? byWords).matches = context.view.emptySet();
  if (!found) return byWords;
  for (const { doc } of found.near) found.matches.add(doc);
  if (settings.match === 'auto') await foldAgain(context, found, text);
  return found;
}

function depthOf({ mode }: SearchSettings): number {
  return mode === 'meaning' ? HYBRID.depthAlone : HYBRID.depth;
}

/** The query without its filters and exclusions. */
function wordsOf({ query: { plan }, corrected }: Found, text: string): string {
  return plan.constraints.length === 0 ? (corrected ?? text) : plan.words.map(({ target }) => target.text).join(' ');
}

function canRead({ languages }: ModelSettings, words: string): boolean {
  return (languages.join() === 'en' ? /[a-z]/i : /\p{L}/u).test(words);
}

/** All in a query that is no plain word holds for hits by meaning too. Undefined allows every document. */
async function allowedBy(context: SearchContext, found: Found, text: string, { match, filters }: SearchSettings) {
  if (match === 'all') return found.matches;
  const { plan } = found.query;
  const sets: DocSet[] = await Promise.all(filters.map((filter) => facetDocs(context.view, ...filter)));
  if (plan.constraints.length > 0) {
    const clause = { kind: 'group' as const, children: plan.constraints };
    sets.push((await LoadedQuery.load(context, { ...plan, clause }, found.corrected ?? text)).matches('all'));
  }
  return sets.length === 0
    ? undefined
    : sets.reduce((all, set) => all.keepOnly(set), context.view.emptySet().addAll(sets[0]));
}

/** Whether each word is in the index, in everyday use, or in the model's vocabulary. */
async function hasRealWords({ analyzer }: SearchContext, { query }: Found, meaning: Meaning): Promise<boolean> {
  const unknown = query.plan.content.filter(
    (target) => query.scored(target).count === 0 && !analyzer.isCommonWord(target.text, meaning.settings.languages),
  );
  return unknown.length === 0 || meaning.knows(unknown.map(({ text }) => text));
}

/**
 * Every query has nearest passages, nonsense too. So one with an unknown word must be clearly nearer to them than to
 * nonsense. Undefined if it is nearer to nonsense.
 */
function nearEnough(model: ModelSettings, vector: Float32Array, nearest: Neighbour[], isKnown: boolean) {
  if (nearest.length === 0) return undefined;
  const best = similarityOf(model, nearest[0].cosine);
  const nonsense = isKnown ? 0 : (dot(vector, model.nonsense) - model.sensible) / (1 - model.sensible);
  if (best < nonsense) return undefined;
  const least = Math.max(HYBRID.least, HYBRID.shareOfBest * best, nonsense + HYBRID.overNonsense);
  return nearest.filter(({ cosine }) => similarityOf(model, cosine) >= least);
}

/** The new matches may be other versions of a page that matches, or lists that repeat one. */
async function foldAgain({ view }: SearchContext, found: FoundByMeaning, text: string): Promise<void> {
  const sites = await Sites.of(view);
  const lists = sites.isEmpty ? [] : await foldVariants(found.query, found.corrected ?? text, found.matches, sites);
  const folded = new Map(found.folded);
  for (const [doc, own] of lists) folded.set(doc, [...new Set([...(folded.get(doc) ?? []), ...own])]);
  found.folded = folded;
  found.near = found.near.filter(({ doc }) => found.matches.has(doc));
}
