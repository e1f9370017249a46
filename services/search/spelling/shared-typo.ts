import { FIELDS } from '../../../shared/index-format/fields.ts';
import type { SearchContext } from '../context.ts';
import { Counts } from '../match/counts.ts';
import type { Target } from '../query/plan.ts';
import type { ScoredTarget } from '../rank/scored-target.ts';
import { correctionsOf } from './correct-word.ts';
import { typoCost } from './typo-cost.ts';

/** Shorter words are often one edit from another word. Names with digits or humps are not mistyped prose. */
const PLAIN_WORD = /^\p{Lu}?\p{Ll}{5,}$/u;
/** So many documents may share a typo, or this share of a large index. */
const MAX_SHARING = { documents: 2, share: 0.001 };
/** The word that was meant is in so many times as many documents. */
const MIN_RATIO = 5;
/** Letters swapped, doubled or left out, or one vowel for another; no arbitrary edit. */
const MAX_COST = 0.85;
const TITLE_AND_HEADINGS = (1 << FIELDS.indexOf('title')) | (1 << FIELDS.indexOf('headings'));

/** For a word that few documents have: the frequent word that it is a typo of, if any. Mostly it answers synchronously. */
export function correctSharedTypo(
  context: SearchContext,
  target: Target,
  docs: ScoredTarget,
): { text?: string } | Promise<{ text?: string }> | undefined {
  const { view, analyzer } = context;
  const { documentCount, langs } = view.snapshot;
  const isRare = docs.count > 0 && docs.count <= Math.max(MAX_SHARING.documents, MAX_SHARING.share * documentCount);
  if (!isRare || !PLAIN_WORD.test(target.text) || analyzer.isCommonWord(target.text, langs)) return undefined;
  return view.cached(`typo ${target.key}`, async () => {
    const typed = analyzer.fold(target.text);
    // Every rare word comes by here, and an author seldom gets the first letter wrong but by swapping it.
    const [meant] = await correctionsOf(context, typed, 1, [typed[0], typed[1] + typed[0]]);
    const isLikely =
      meant &&
      meant.df >= MIN_RATIO * docs.count &&
      typoCost(typed, meant.text) <= MAX_COST &&
      // Authors spell their headings with care.
      (await Counts.of(context, target.pattern, TITLE_AND_HEADINGS)).docs().isEmpty;
    return { text: isLikely ? meant.text : undefined, bytes: 256 };
  });
}
