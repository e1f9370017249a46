import type { Postings } from '../../../shared/index-format/postings.ts';
import type { IndexTerm } from '../../../shared/index-format/reader-types.ts';
import type { SegmentTerm } from '../../../shared/index-format/terms-reader.ts';
import { compareTerms } from '../../../shared/index-format/terms-writer.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import type { BudgetedView } from '../index-view.ts';
import { PREFIX_EXPANSIONS } from '../limits.ts';
import { type Either, type Pattern, patternKey, type Sequence } from '../query/pattern.ts';
import { findCompounds } from './compounds.ts';

interface TermMatcher {
  kind: 'terms';
  /** In order of term. */
  lists: Postings[];
}

/**
 * A pattern with the postings of the terms that it stands for in one segment. The first option of an `either` has its
 * single terms. A pattern's matchers have one shape in all segments.
 */
export type Matcher = TermMatcher | Sequence<Matcher> | Either<Matcher>;

/** The same with the forms of all segments, to find them in a text. */
export type FormMatcher = { kind: 'forms'; forms: ReadonlySet<string> } | Sequence<FormMatcher> | Either<FormMatcher>;

type Leaf = Extract<Pattern, { kind: 'term' | 'prefix' | 'compound' }>;

const isLeaf = (pattern: Pattern): pattern is Leaf => pattern.kind !== 'sequence' && pattern.kind !== 'either';

export function openMatcher(index: BudgetedView, ord: number, pattern: Pattern): Awaitable<Matcher> {
  if (isLeaf(pattern)) return openTerms(index, ord, [pattern]);
  if (pattern.kind === 'sequence') {
    return andThen(all(pattern.parts.map((part) => openMatcher(index, ord, part.pattern))), (matchers) => ({
      kind: 'sequence',
      parts: pattern.parts.map(({ offset }, at) => ({ pattern: matchers[at], offset })),
    }));
  }
  const terms = openTerms(index, ord, pattern.options.filter(isLeaf));
  const longer = pattern.options.filter((option) => !isLeaf(option)).map((option) => openMatcher(index, ord, option));
  return longer.length === 0 ? terms : andThen(all([terms, ...longer]), (options) => ({ kind: 'either', options }));
}

/** One for each segment. */
export function openMatchers(index: BudgetedView, pattern: Pattern): Awaitable<Matcher[]> {
  return all(index.view.docBases.map((_, ord) => openMatcher(index, ord, pattern)));
}

/** Whether it stands for the most frequent of many terms, and so for others in another snapshot. */
export function dependsOnSnapshot(pattern: Pattern): boolean {
  if (isLeaf(pattern)) return pattern.kind !== 'term';
  return childrenOf(pattern).some(dependsOnSnapshot);
}

export function childrenOf<Child>(node: Sequence<Child> | Either<Child>): Child[] {
  return node.kind === 'either' ? node.options : node.parts.map((part) => part.pattern);
}

export function listsOf(matcher: Matcher): Postings[] {
  return matcher.kind === 'terms' ? matcher.lists : childrenOf(matcher).flatMap(listsOf);
}

/** `matchers` are those of one pattern. */
export function formsOf(matchers: Matcher[]): FormMatcher {
  const [first] = matchers;
  if (!first || first.kind === 'terms') {
    return { kind: 'forms', forms: new Set(matchers.flatMap(listsOf).map(({ form }) => form)) };
  }
  const childAt = (at: number) => formsOf(matchers.map((matcher) => childrenOf(matcher as typeof first)[at]));
  if (first.kind === 'either') return { kind: 'either', options: first.options.map((_, at) => childAt(at)) };
  return { kind: 'sequence', parts: first.parts.map(({ offset }, at) => ({ pattern: childAt(at), offset })) };
}

function openTerms(index: BudgetedView, ord: number, leaves: Leaf[]): Awaitable<Matcher> {
  const segment = index.view.snapshot.segments[ord];
  const lookups = leaves.flatMap((leaf): Awaitable<SegmentTerm[]>[] => {
    if (leaf.kind === 'term')
      return [segment.terms.byForm(leaf.form), ...leaf.stems.map((stem) => segment.terms.byStem(stem))];
    return [termsIn(index, ord, leaf)];
  });
  const lists = andThen(all(lookups), (found) => {
    const sorted = found.flat().sort(compareTerms);
    const distinct = sorted.filter((term, at) => at === 0 || term.postingsAt !== sorted[at - 1].postingsAt);
    return all(distinct.map((term) => segment.postings(term)));
  });
  return andThen(lists, (loaded) => ({ kind: 'terms', lists: loaded }));
}

async function termsIn(
  index: BudgetedView,
  ord: number,
  leaf: Exclude<Leaf, { kind: 'term' }>,
): Promise<SegmentTerm[]> {
  const { view, budget } = index;
  const { terms } = await view.cached(`expansion ${patternKey(leaf)}`, async () => {
    const terms = await (leaf.kind === 'prefix' ? expandPrefix(index, leaf.prefix) : findCompounds(index, leaf));
    return { terms, bytes: terms.length * (200 + 150 * view.docBases.length) };
  });
  while (budget.isDue) await budget.pause();
  return terms.flatMap((term) => term.inSegment(ord) ?? []);
}

async function expandPrefix({ view, budget }: BudgetedView, prefix: string): Promise<IndexTerm[]> {
  const terms: IndexTerm[] = [];
  for await (const run of view.snapshot.walkTerms(prefix)) {
    for (const term of run) terms.push(term);
    while (budget.isDue) await budget.pause();
  }
  return terms.sort((a, b) => b.df - a.df).slice(0, PREFIX_EXPANSIONS);
}
