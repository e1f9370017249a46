import type { IndexTerm, Postings } from '../../../shared/index-format/reader-types.ts';
import { compareTerms } from '../../../shared/index-format/terms-writer.ts';
import { chunksOf } from '../../../shared/runtime/chunks.ts';
import type { BudgetedView } from '../index-view.ts';
import { PREFIX_EXPANSIONS } from '../limits.ts';
import type { Either, Pattern, Sequence } from '../query/pattern.ts';
import { findCompounds } from './compounds.ts';

export interface TermMatcher {
  kind: 'terms';
  forms: ReadonlySet<string>;
  /** For each segment, the postings of the terms that it has, in order of term. */
  lists: Postings[][];
}

/** A pattern with the postings of the index's terms that it stands for. */
export type Matcher = TermMatcher | Sequence<Matcher> | Either<Matcher>;

/** Lists that load together are opened together, with no pause. */
const TERMS_AT_ONCE = 128;

type Leaf = Extract<Pattern, { kind: 'term' | 'prefix' | 'compound' }>;

const isLeaf = (pattern: Pattern): pattern is Leaf => pattern.kind !== 'sequence' && pattern.kind !== 'either';

export async function openMatcher(index: BudgetedView, pattern: Pattern): Promise<Matcher> {
  if (isLeaf(pattern)) return openTerms(index, [pattern]);
  if (pattern.kind === 'sequence') {
    const matchers = await Promise.all(pattern.parts.map((part) => openMatcher(index, part.pattern)));
    return { kind: 'sequence', parts: pattern.parts.map(({ offset }, at) => ({ pattern: matchers[at], offset })) };
  }
  const longer = pattern.options.filter((option) => !isLeaf(option));
  const [terms, ...others] = await Promise.all([
    openTerms(index, pattern.options.filter(isLeaf)),
    ...longer.map((option) => openMatcher(index, option)),
  ]);
  // Plain terms are counted without their positions, so leave out the options that cannot occur.
  const possible = others.filter(canOccur);
  return possible.length === 0 ? terms : { kind: 'either', options: [terms, ...possible] };
}

export function termMatchers(matcher: Matcher): TermMatcher[] {
  if (matcher.kind === 'terms') return [matcher];
  return (matcher.kind === 'either' ? matcher.options : matcher.parts.map((part) => part.pattern)).flatMap(
    termMatchers,
  );
}

function canOccur(matcher: Matcher): boolean {
  if (matcher.kind === 'terms') return matcher.forms.size > 0;
  return matcher.kind === 'either'
    ? matcher.options.some(canOccur)
    : matcher.parts.every((part) => canOccur(part.pattern));
}

async function openTerms(index: BudgetedView, leaves: Leaf[]): Promise<TermMatcher> {
  const { budget } = index;
  const { snapshot } = index.view;
  const lookups = leaves.flatMap((leaf): Promise<readonly IndexTerm[]>[] => {
    if (leaf.kind === 'term')
      return [snapshot.termsByForm(leaf.form), ...leaf.stems.map((stem) => snapshot.termsByStem(stem))];
    return [leaf.kind === 'prefix' ? expandPrefix(index, leaf.prefix) : findCompounds(index, leaf)];
  });
  const found = (await Promise.all(lookups)).flat().sort(compareTerms);
  const terms = found.filter((term, at) => at === 0 || compareTerms(term, found[at - 1]) !== 0);
  const postings: (readonly (Postings | undefined)[])[] = [];
  for (const some of chunksOf(terms, TERMS_AT_ONCE)) {
    while (budget.isDue) await budget.pause();
    postings.push(...(await Promise.all(some.map((term) => term.postings()))));
  }
  return {
    kind: 'terms',
    forms: new Set(terms.map((term) => term.form)),
    lists: snapshot.segments.map((_, ord) => postings.map((lists) => lists[ord]).filter((list) => !!list)),
  };
}

async function expandPrefix({ view, budget }: BudgetedView, prefix: string): Promise<IndexTerm[]> {
  const terms: IndexTerm[] = [];
  for await (const run of view.snapshot.walkTerms(prefix)) {
    for (const term of run) terms.push(term);
    while (budget.isDue) await budget.pause();
  }
  return terms.sort((a, b) => b.df - a.df).slice(0, PREFIX_EXPANSIONS);
}
