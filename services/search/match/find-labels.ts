import type { Analyzer } from '../../../shared/analysis/types.ts';
import {
  LABEL_SEPARATOR,
  labelForm,
  labelStem,
  labelWords,
  MAX_LABEL_CHARS,
} from '../../../shared/index-format/labels.ts';
import type { IndexTerm } from '../../../shared/index-format/reader-types.ts';
import { RESERVED_MARK } from '../../../shared/index-format/terms-writer.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import type { BudgetedView } from '../index-view.ts';
import { type LabelDocs, labelOfTerm, labelsBy } from './label-docs.ts';

/** A word of the query, with what it counts for. */
export interface WeighedWord {
  start: number;
  end: number;
  weight: number;
  /** It may be the start of a longer word. */
  isOpen: boolean;
}

/** Neighbouring words of the query. */
interface Span {
  text: string;
  start: number;
  weight: number;
  /** Of the whole query's weight. */
  share: number;
  isOpen: boolean;
}

/**
 * `exact`: the label is the span as written. `stems`: it has the same words in other forms or another order.
 * `completed`: it ends with a word that the span has begun. `continued`: it goes on with further words.
 */
export type LabelFit = 'exact' | 'stems' | 'completed' | 'continued';

export interface FoundLabel extends Pick<Span, 'text' | 'weight' | 'share'> {
  label: LabelDocs;
  fit: LabelFit;
}

/** A longer query is prose, and is looked up only as a whole. */
const MAX_SPLIT_WORDS = 16;
/** A span with less of the query's weight is not looked up. */
const MIN_SPAN_SHARE = 0.5;
/** Of the labels that start as the query does, the shortest count. */
const MAX_COMPLETIONS = 128;
const COMPLETION_POWER = 0.5;

/** As `array buffer` is typed for ArrayBuffer. */
const NAME_IN_WORDS = /^[a-z]+(?: [a-z]+){1,3}$/i;

/** The labels that the query is, or holds as its greater part. Their order does not depend on segments. */
export function findLabels(
  index: BudgetedView,
  analyzer: Analyzer,
  text: string,
  words: WeighedWord[],
): Awaitable<FoundLabel[]> {
  const { view } = index;
  const spans = spansOf(text, words);
  if (spans.length === 0) return [];
  // A label has the stems of its document's language, and a query has no language.
  const readings = view.snapshot.langs.map((lang) => labelWords(analyzer, text, lang));
  const found: Awaitable<FoundLabel[]>[] = [];
  const add = (span: Span, labels: Awaitable<LabelDocs[]>): void => {
    if (labels instanceof Promise || labels.length > 0)
      found.push(andThen(labels, (some) => fitsOf(analyzer, span, some)));
  };
  for (const span of spans) {
    const stems: string[] = [];
    for (const reading of readings) {
      const stem = labelStem(
        reading.filter(({ start }) => start >= span.start && start < span.start + span.text.length),
      );
      if (stems.includes(stem)) continue;
      stems.push(stem);
      add(span, labelsBy(view, 'byStem', stem));
    }
    if (span.share === 1 && NAME_IN_WORDS.test(span.text)) {
      add(span, labelsBy(view, 'byForm', RESERVED_MARK + analyzer.fold(span.text.replaceAll(' ', ''))));
    }
    if (span.isOpen) found.push(completions(index, span, labelForm(analyzer, span.text)));
  }
  return andThen(all(found), (lists) => ([] as FoundLabel[]).concat(...lists));
}

function fitsOf(analyzer: Analyzer, { text, weight, share }: Span, labels: LabelDocs[]): FoundLabel[] {
  const form = labelForm(analyzer, text);
  return labels.map((label) => ({ text, weight, share, label, fit: label.form === form ? 'exact' : 'stems' }));
}

function spansOf(text: string, words: WeighedWord[]): Span[] {
  const weightOf = (from: number, to: number): number => {
    let sum = 0;
    for (let at = from; at < to; at++) sum += words[at].weight;
    return sum;
  };
  const total = weightOf(0, words.length);
  const isSplit = words.length <= MAX_SPLIT_WORDS;
  const spans: Span[] = [];
  for (let from = 0; from < (isSplit ? words.length : 1); from++) {
    for (let to = words.length; to > (isSplit ? from : words.length - 1); to--) {
      const weight = weightOf(from, to);
      if (weight < MIN_SPAN_SHARE * total) break;
      const { start } = words[from];
      const { end, isOpen } = words[to - 1];
      if (end - start > MAX_LABEL_CHARS) continue;
      spans.push({ text: text.slice(start, end), start, weight, share: weight / total, isOpen });
    }
  }
  return spans;
}

async function completions({ view, budget }: BudgetedView, span: Span, form: string): Promise<FoundLabel[]> {
  const terms: IndexTerm[] = [];
  // The form of a sign or an emoji is the mark alone, with which all labels start.
  if (form.length === 1) return [];
  for await (const run of view.snapshot.walkTerms(form)) {
    for (const term of run) if (term.form !== form) terms.push(term);
    while (budget.isDue) await budget.pause();
  }
  const shortest = terms.sort((a, b) => a.form.length - b.form.length).slice(0, MAX_COMPLETIONS);
  return (await all(shortest.map((term) => labelOfTerm(view, term)))).map((label) => ({
    text: span.text,
    // Of two labels, the one with less left to type comes first.
    weight: span.weight * (form.length / label.form.length) ** COMPLETION_POWER,
    share: span.share,
    label,
    fit: label.form.includes(LABEL_SEPARATOR, form.length) ? 'continued' : 'completed',
  }));
}
