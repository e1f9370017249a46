import type { Snapshot } from '../../../shared/index-format/reader-types.ts';
import type { BudgetedView } from '../index-view.ts';
import { formFrequency } from '../match/forms.ts';
import { compareText } from '../match/sorted.ts';
import { fuzzyForms } from './fuzzy-forms.ts';
import { typoCost } from './typo-cost.ts';

const MIN_LETTERS = 3;
const MAX_LETTERS = 40;
/** Only the likeliest candidates are looked up for their frequency. */
const MAX_CANDIDATES = 48;
/** What a word gains by being e times as frequent, where an arbitrary edit costs 1. */
const FREQUENCY_WORTH = 0.08;
const MISSING_SPACE_COST = 1.5;
/** The cost of a correction may be this much for each letter: beyond that it is another word. */
const MAX_COST_PER_LETTER = 0.36;
/** Numbers are no misspellings, and one character more or less makes another word in these scripts. */
const NOT_SPELLED = /^\P{L}*$|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/u;

export interface Correction {
  text: string;
  cost: number;
  df: number;
}

/**
 * The words of the index, or pairs of them, that someone who typed this folded word may have meant, the likeliest first.
 * Only words that begin with one of `starts` are looked at.
 */
export async function correctionsOf(
  { view, budget }: BudgetedView,
  typed: string,
  maxEdits = editsFor(typed),
  starts = [''],
): Promise<Correction[]> {
  const { snapshot } = view;
  if (typed.length < MIN_LETTERS || typed.length > MAX_LETTERS || NOT_SPELLED.test(typed)) return [];
  const candidates = new Set<string>();
  for (const forms of await Promise.all(snapshot.segments.map((segment) => segment.forms()))) {
    while (budget.isDue) await budget.pause();
    const found = starts.flatMap((start) => fuzzyForms(forms, typed, Math.min(maxEdits, 2), start));
    // People who spell a long word by ear get more of it wrong, though seldom its first letter.
    if (maxEdits > 2) found.push(...fuzzyForms(forms, typed, 3, typed[0]));
    for (const at of found) candidates.add(forms[at]);
  }
  candidates.delete(typed);
  const corrections = [...candidates].map((text) => ({ text, cost: typoCost(typed, text) }));
  for (let cut = MIN_LETTERS; cut <= typed.length - MIN_LETTERS; cut++) {
    corrections.push({ text: `${typed.slice(0, cut)} ${typed.slice(cut)}`, cost: MISSING_SPACE_COST });
  }
  const plausible = corrections.filter(({ cost }) => cost <= MAX_COST_PER_LETTER * typed.length).sort(byCost);

  // Forms of deleted documents are candidates too. They must take no live form's place.
  const live: Correction[] = [];
  for (let from = 0; from < plausible.length && live.length < MAX_CANDIDATES; from += MAX_CANDIDATES) {
    const some = plausible.slice(from, from + MAX_CANDIDATES);
    const counted = await Promise.all(some.map(async (one) => ({ ...one, df: await frequency(snapshot, one.text) })));
    live.push(...counted.filter(({ df }) => df > 0));
  }
  const weighed = live
    .slice(0, MAX_CANDIDATES)
    .map(({ text, cost, df }) => ({ text, df, cost: cost - FREQUENCY_WORTH * Math.log(df) }));
  return weighed.sort(byCost);
}

function editsFor(word: string): number {
  if (word.length < 5) return 1;
  return word.length < 7 ? 2 : 3;
}

async function frequency(snapshot: Snapshot, text: string): Promise<number> {
  const terms = await Promise.all(text.split(' ').map((form) => snapshot.termsByForm(form)));
  return Math.min(...terms.map(formFrequency));
}

function byCost(a: Omit<Correction, 'df'>, b: Omit<Correction, 'df'>): number {
  return a.cost - b.cost || compareText(a.text, b.text);
}
