import { ALL_FIELDS } from '../../shared/index-format/fields.ts';
import { loadQuery, type SearchContext } from './context.ts';
import type { BudgetedView } from './index-view.ts';
import { formsByFrequency } from './match/forms.ts';
import { type Matcher, openMatchers } from './match/matcher.ts';
import { PositionReader, Positions } from './match/positions.ts';
import type { PlannedWord } from './query/plan.ts';
import { Bm25Scorer } from './rank/bm25-scorer.ts';
import { collectHits } from './rank/collect.ts';
import { correctionsOf } from './spelling/correct-word.ts';
import { switchLayout } from './spelling/keyboard.ts';

/** Also how many of a word's most frequent completions are tried with the words before it. */
export const MAX_SUGGESTIONS = 50;
/** So many of the best hits for the earlier words show which completions follow them. */
const SAMPLE_HITS = 32;
/** A longer text is pasted, not typed. */
const MAX_TEXT_CHARS = 200;

type Completer = (index: BudgetedView, prefix: string) => Promise<string[]>;

/** Completes the last word. If nothing fits, it tries the other keyboard layout and then a correction. */
export async function suggest(context: SearchContext, text: string, limit: number): Promise<string[]> {
  if (text.length > MAX_TEXT_CHARS) return [];
  let found = await complete(context, text, completions);
  if (found.length === 0 && text.trim().length > 2) found = await complete(context, switchLayout(text), completions);
  if (found.length === 0) found = await complete(context, text, corrections);
  return found.slice(0, limit);
}

const completions: Completer = async (index, prefix) => {
  const { forms } = await index.view.cached(`completions ${prefix}`, async () => {
    const best = prefix === '' ? [] : (await formsByFrequency(index, prefix)).slice(0, MAX_SUGGESTIONS);
    return { forms: best.map(({ form }) => form), bytes: 256 + 100 * best.length };
  });
  return forms;
};

const corrections: Completer = async (index, word) => {
  const [correction] = await correctionsOf(index, word);
  return correction ? [correction.text] : [];
};

async function complete(context: SearchContext, typed: string, completer: Completer): Promise<string[]> {
  const { analyzer } = context;
  const text = typed.trimStart();
  const earlier = [...(await loadQuery(context, text, {})).plan.words];
  const last = earlier.pop();
  if (!last || last.end < text.trimEnd().length) return [];
  const head = text.slice(0, last.start);
  const repeats = new Set(earlier.map((word) => analyzer.fold(word.target.text)));
  const prefix = analyzer.fold(text.slice(last.start, last.end));
  const forms = (await completer(context, prefix)).filter((form) => !repeats.has(form));
  if (head === '' || forms.length === 0) return forms;

  const previous = earlier.at(-1);
  const countHits = async (form: string) => (await loadQuery(context, head + form, {})).matches('all').count();
  const [hits, follows] = await Promise.all([
    Promise.all(forms.map(countHits)),
    previous ? countFollowing(context, head, previous, last.position - previous.position, forms) : forms.map(() => 0),
  ]);
  return [...forms.keys()]
    .filter((at) => hits[at] > 0)
    .sort((a, b) => follows[b] - follows[a] || hits[b] - hits[a])
    .map((at) => head + forms[at]);
}

/** For each form, in how many of the best hits for `head` it comes right after the previous word. */
async function countFollowing(
  context: SearchContext,
  head: string,
  previous: PlannedWord,
  offset: number,
  forms: string[],
): Promise<number[]> {
  const { view } = context;
  const query = await loadQuery(context, head, {});
  const sample = collectHits(view, query.matches('all'), new Bm25Scorer(query), undefined, SAMPLE_HITS, undefined);
  const [before, ...completed] = await Promise.all([
    openMatchers(context, previous.target.pattern),
    ...forms.map((form) => openMatchers(context, { kind: 'term', form, stems: [] })),
  ]);
  const positions = new Positions();
  return PositionReader.run((reader) => {
    const counts = forms.map(() => 0);
    for (const { doc } of sample) {
      const ord = view.segmentOrd(doc);
      const positionsOf = (matchers: Matcher[]): Int32Array => {
        positions.length = 0;
        reader.read(matchers[ord], doc - view.docBases[ord], ALL_FIELDS, positions);
        return positions.values.subarray(0, positions.length);
      };
      const starts = new Set(positionsOf(before));
      for (const at of forms.keys())
        if (positionsOf(completed[at]).some((position) => starts.has(position - offset))) counts[at]++;
    }
    return counts;
  });
}
