import { labelForm } from '../../../shared/index-format/labels.ts';
import type { SearchContext } from '../context.ts';
import { SEARCH_LIMITS } from '../limits.ts';
import { formFrequency, formsByFrequency } from '../match/forms.ts';
import { plainQuery } from '../query/parse.ts';
import { type Plan, type PlannedWord, planQuery } from '../query/plan.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import { scoreTarget } from '../rank/scored-target.ts';
import { correctionsOf } from './correct-word.ts';
import { switchLayout } from './keyboard.ts';
import { correctSharedTypo } from './shared-typo.ts';

/** A query with more unknown words than this is not misspelled: it is about something else. */
const MAX_UNKNOWN_WORDS = 8;
const MIN_PREFIX_LETTERS = 3;
/** So many corrections of a word are tried as a part of a label. */
const LABEL_CANDIDATES = 5;
/** Not corrected in prose, which finds enough without them. A word such as 32GB or ANOVA is seldom a typo. */
const CODE_OR_ACRONYM = /\p{N}|\p{Lu}.*\p{Lu}|\p{Ll}\p{Lu}/u;
/** In prose, only a slip is corrected: an unknown word is more often one that the site does not use. */
const MAX_PROSE_COST = 0.8;
/** Letters, and the punctuation keys that hold Russian letters. */
const LETTER_KEY = /[\p{L}`~[\]{};',.<>]/u;

interface Edit {
  start: number;
  end: number;
  text: string;
  /** Some documents spell the word as it was typed. */
  isShared?: boolean;
}

export interface CorrectedQuery {
  text: string;
  /** The typos that some documents share, by where their corrections start. They find those documents still. */
  variants: Map<number, string>;
}

/** The query with its misspelled words put right and its syntax kept, or undefined if it has none that can be. */
export async function correctQuery(
  context: SearchContext,
  text: string,
  query: LoadedQuery,
  hasHits: () => boolean,
): Promise<CorrectedQuery | undefined> {
  const { words } = query.plan;
  // A correction may be longer than what it replaces, and must not carry the query over a limit.
  if (query.labels.isNamed || words.length > SEARCH_LIMITS.queryWords / 2) return undefined;
  const named = await correctToLabel(context, text, query);
  if (named) return named;
  const unknown = words.filter((word) => query.scored(word.target).count === 0);
  const edits = unknown.length === 0 || hasHits() ? [] : await correctUnknown(context, text, query.plan, unknown);
  for (const { target, start, end } of query.plan.isProse ? [] : words) {
    const meant = correctSharedTypo(context, target, query.scored(target));
    const correction = meant && (await meant).text;
    if (correction) edits.push({ start, end, text: correction, isShared: true });
  }
  const corrected = applyEdits(text, edits);
  return corrected.text === text ? undefined : corrected;
}

/**
 * The query with its one unseen spelling put right, if that makes it a title, a heading or a name. This tells
 * "restarting" from "resorting", and catches a typo whose stem is a word by chance.
 */
async function correctToLabel(
  context: SearchContext,
  text: string,
  query: LoadedQuery,
): Promise<CorrectedQuery | undefined> {
  const { analyzer, view } = context;
  const { words } = query.plan;
  const unseen = words.filter(({ target, isPrefix }) => !isPrefix && query.scored(target).typedCount === 0);
  if (words.length < 2 || unseen.length !== 1 || query.labels.isCovered) return undefined;
  const [{ target, start, end }] = unseen;
  if (analyzer.isCommonWord(target.text, view.snapshot.langs)) return undefined;
  for (const meant of (await correctionsOf(context, analyzer.fold(target.text))).slice(0, LABEL_CANDIDATES)) {
    const corrected = applyEdits(text, [{ start, end, text: meant.text }]);
    if (formFrequency(await view.snapshot.termsByForm(labelForm(analyzer, corrected.text))) > 0) return corrected;
  }
  return undefined;
}

/** Tries the other keyboard layout, then the word as a prefix, then another spelling. */
async function correctUnknown(
  context: SearchContext,
  text: string,
  { words, isProse }: Plan,
  unknown: PlannedWord[],
): Promise<Edit[]> {
  const { analyzer, view } = context;
  const isMeant = (word: string): boolean =>
    analyzer.isCommonWord(word, view.snapshot.langs) || (isProse && CODE_OR_ACRONYM.test(word));
  const suspects = unknown.filter(({ target }) => !isMeant(target.text));
  const switched: (Edit | undefined)[] = [];
  for (const word of suspects) switched.push(await switchWord(context, text, word));
  const misspelled = suspects.filter((word, at) => !switched[at] && (!word.isPrefix || word.target.isOpen));
  // Short words on the wrong layout often happen to be words. Where the others are all switched, so are they.
  if (misspelled.length === 0 && switched.some(Boolean)) {
    for (const word of words) {
      const isAlike = word.end - word.start <= 2 && isLatin(text, word) === isLatin(text, suspects[0]);
      if (isAlike) switched.push(await switchWord(context, text, word));
    }
  }
  const edits = switched.filter((edit) => !!edit);
  for (const { start, end } of misspelled.length <= MAX_UNKNOWN_WORDS ? misspelled : []) {
    const typed = analyzer.fold(text.slice(start, end));
    const isPrefix = !isProse && typed.length >= MIN_PREFIX_LETTERS && /\p{L}$/u.test(typed);
    const [completion] = isPrefix ? await formsByFrequency(context, typed) : [];
    const meant =
      completion?.form ??
      (await correctionsOf(context, typed)).find(({ cost }) => !isProse || cost <= MAX_PROSE_COST)?.text;
    if (meant) edits.push({ start, end, text: meant });
  }
  return edits;
}

function isLatin(text: string, { start }: PlannedWord): boolean {
  return /[a-z]/i.test(text[start]);
}

/** The word as its keys read on the other layout, if the index has that. */
async function switchWord(context: SearchContext, text: string, word: PlannedWord): Promise<Edit | undefined> {
  const { view, analyzer } = context;
  let { start, end } = word;
  while (start > 0 && LETTER_KEY.test(text[start - 1])) start--;
  while (end < text.length && LETTER_KEY.test(text[end])) end++;
  // Punctuation at the end is a letter if that makes a word, and else it is punctuation.
  for (const to of new Set([end, word.end])) {
    const switched = switchLayout(text.slice(start, to));
    if (!/^\p{L}{1,40}$/u.test(switched)) continue;
    const syntax = { ...plainQuery(switched), kind: word.isPrefix ? ('prefix' as const) : ('phrase' as const) };
    const [target] = planQuery(syntax, { analyzer, langs: view.snapshot.langs, synonyms: undefined }).shown;
    if (target && (await scoreTarget(context, target)).count > 0) return { start, end: to, text: switched };
  }
  return undefined;
}

/** Of edits that overlap, the first counts. */
function applyEdits(text: string, edits: Edit[]): CorrectedQuery {
  const variants = new Map<number, string>();
  let edited = '';
  let done = 0;
  for (const edit of edits.sort((a, b) => a.start - b.start)) {
    if (edit.start < done) continue;
    edited += text.slice(done, edit.start);
    if (edit.isShared) variants.set(edited.length, text.slice(edit.start, edit.end));
    edited += edit.text;
    done = edit.end;
  }
  return { text: edited + text.slice(done), variants };
}
