import { areNeighbourKeys } from './keyboard.ts';

const VOWELS = 'aeiouyаеиоуыэюяαεηιουω';
const ALIKE_SOUNDS = ['ckq', 'csz', 'gj', 'mn', 'dt', 'bp', 'fv', 'зс', 'дт', 'бп', 'вф', 'гк', 'жшщ', 'ьъ'];

/** What each kind of typo costs, where an arbitrary edit costs 1. */
const COSTS = { doubling: 0.4, transposition: 0.6, vowel: 0.7, alikeSound: 0.75, neighbourKey: 0.9, firstLetter: 0.4 };
/** People leave a letter out more often than they add one. */
const OMISSION = 0.85;

/** An edit distance in which the typos that people often make cost less than others. */
export function typoCost(typed: string, meant: string): number {
  const width = typed.length + 1;
  const table = new Float64Array(width * (meant.length + 1));
  for (let column = 1; column < width; column++) table[column] = table[column - 1] + gapCost(typed, column - 1);
  for (let row = 1; row <= meant.length; row++) {
    const here = row * width;
    const above = here - width;
    const omission = OMISSION * gapCost(meant, row - 1);
    table[here] = table[above] + omission;
    for (let column = 1; column < width; column++) {
      const isSwap = row > 1 && typed[column - 1] === meant[row - 2] && typed[column - 2] === meant[row - 1];
      table[here + column] = Math.min(
        table[above + column - 1] + substitutionCost(typed[column - 1], meant[row - 1]),
        table[above + column] + omission,
        table[here + column - 1] + gapCost(typed, column - 1),
        isSwap ? table[above - width + column - 2] + COSTS.transposition : Number.POSITIVE_INFINITY,
      );
    }
  }
  return table[table.length - 1] + (typed[0] === meant[0] ? 0 : COSTS.firstLetter);
}

function gapCost(word: string, at: number): number {
  if (word[at] === word[at - 1]) return COSTS.doubling;
  return VOWELS.includes(word[at]) ? COSTS.vowel : 1;
}

function substitutionCost(a: string, b: string): number {
  if (a === b) return 0;
  if (VOWELS.includes(a) && VOWELS.includes(b)) return COSTS.vowel;
  if (ALIKE_SOUNDS.some((sounds) => sounds.includes(a) && sounds.includes(b))) return COSTS.alikeSound;
  return areNeighbourKeys(a, b) ? COSTS.neighbourKey : 1;
}
