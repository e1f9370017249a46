import type { Analyzer } from '../../../shared/analysis/types.ts';
import { ALL_FIELDS } from '../../../shared/index-format/fields.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import type { BudgetedView, IndexView } from '../index-view.ts';
import type { DocSet } from '../match/doc-set.ts';
import { filterDocs } from '../match/filters.ts';
import { findLabels, type WeighedWord } from '../match/find-labels.ts';
import type { Clause, Plan, Target } from '../query/plan.ts';
import type { TimeBudget } from '../time-budget.ts';
import { BM25, LABELS, weighWords } from './bm25.ts';
import { LabelScores } from './label-scores.ts';
import { type ScoredTarget, scoreTarget } from './scored-target.ts';

/**
 * How many of the words that stand side by side a document needs. `all` and `any` are the match modes. The others pass
 * over function words: `content` needs all that remain, `two` needs two of them, and `some` needs one. `quoted`
 * is as `some`, but needs all that stands in quotes.
 */
export type WordsNeeded = 'all' | 'content' | 'two' | 'quoted' | 'some' | 'any';

/** A query with more targets is scored as it loads, where it can pause. */
const MAX_LAZY_TARGETS = 32;
/** A short and rare word after others is often one that was cut short, as in `create ind`. */
const CUT_WORD = { maxLetters: 5, minIdf: 3 };

/** A plan with all that it needs of the index. */
export class LoadedQuery implements BudgetedView {
  readonly view: IndexView;
  readonly budget: TimeBudget;
  readonly plan: Plan;
  /** What each of the plan's words counts for. */
  readonly weights: number[];
  readonly labels: LabelScores;
  /** In the order of the plan's targets and filters. */
  readonly #scored: ScoredTarget[];
  readonly #filters: DocSet[];
  #everything: DocSet | undefined;

  static load(index: BudgetedView & { analyzer: Analyzer }, plan: Plan, text: string): Awaitable<LoadedQuery> {
    const { view, analyzer } = index;
    const isSimple = plan.targets.length <= MAX_LAZY_TARGETS && plan.filters.length === 0;
    const loaded = isSimple
      ? andThen(all(plan.targets.map((target) => scoreTarget(index, target))), (scored) => ({
          scored,
          filters: [] as DocSet[],
        }))
      : loadInSteps(index, plan);
    return andThen(loaded, ({ scored, filters }) =>
      andThen(
        findLabels(index, analyzer, text, labelWordsOf(plan, scored)),
        (labels) => new LoadedQuery(index, plan, scored, filters, new LabelScores(view, labels)),
      ),
    );
  }

  private constructor(
    { view, budget }: BudgetedView,
    plan: Plan,
    scored: ScoredTarget[],
    filters: DocSet[],
    labels: LabelScores,
  ) {
    this.view = view;
    this.budget = budget;
    this.plan = plan;
    this.weights = weighWords(plan.words);
    this.labels = labels;
    this.#scored = scored;
    this.#filters = filters;
  }

  scored(target: Target): ScoredTarget {
    return this.#scored[target.index];
  }

  /** The documents that match, as a new set. */
  matches(needed: WordsNeeded): DocSet {
    const { clause, content, constraints, quoted } = this.plan;
    if (!clause) return this.view.emptySet();
    if (needed === 'all' || needed === 'any') return this.#docs(clause, needed === 'all');
    if (needed === 'quoted') return this.#group(quoted, true, this.matches('some'));
    if (content.length === 0) return this.#group(constraints, needed !== 'some');
    if (needed === 'some') {
      return this.#group(
        [{ kind: 'or', children: content.map((target) => ({ kind: 'target', target })) }, ...constraints],
        false,
      );
    }
    const sets = content.map((target) => this.#union([{ kind: 'target', target }], true));
    const set =
      needed === 'two' && sets.length > 2 ? this.#inTwoOf(sets) : sets.reduce((all, docs) => all.keepOnly(docs));
    this.labels.addLeads(set);
    return this.#group(constraints, true, set);
  }

  /** The words that a document lacks, function words aside. */
  missingFrom(doc: number): string[] {
    if (this.labels.leadsTo(doc)) return [];
    return this.plan.content.filter((target) => !this.scored(target).has(doc)).map(({ text }) => text);
  }

  #inTwoOf(sets: DocSet[]): DocSet {
    const [inOne, inTwo] = [this.view.emptySet(), this.view.emptySet()];
    for (const docs of sets) {
      inTwo.addCommon(inOne, docs);
      inOne.addAll(docs);
    }
    return inTwo;
  }

  #docs(clause: Clause, needsAll: boolean): DocSet {
    return clause.kind === 'group' ? this.#group(clause.children, needsAll) : this.#union([clause], needsAll);
  }

  #union(clauses: Clause[], needsAll: boolean, set = this.view.emptySet()): DocSet {
    for (const clause of clauses) {
      if (clause.kind === 'target') this.scored(clause.target).addTo(set);
      else if (clause.kind === 'filter') set.addAll(this.#filters[this.plan.filters.indexOf(clause)]);
      else if (clause.kind === 'everything') set.addAll(this.#all());
      else if (clause.kind === 'or') this.#union(clause.children, needsAll, set);
      else if (clause.kind === 'group') set.addAll(this.#group(clause.children, needsAll));
      else if (clause.kind === 'required') set.addAll(this.#docs(clause.child, true));
      else if (clause.kind === 'not') set.addAll(this.#all().removeAll(this.#docs(clause.child, true)));
    }
    return set;
  }

  /** Filters, exclusions and `+` hold in every mode. Beside a word with `+`, optional words only add to the score. */
  #group(children: Clause[], needsAll: boolean, among?: DocSet): DocSet {
    if (children.length === 1 && !among) return this.#docs(children[0], needsAll);
    const isOptional = (child: Clause): boolean => !needsAll && child.kind !== 'required' && hasWords(child);
    const optional = children.filter(isOptional);
    const needed = children.filter((child) => !isOptional(child) && child.kind !== 'not');
    let set = optional.length > 0 && !needed.some(hasWords) ? this.#union(optional, needsAll) : among;
    for (const child of needed) set = set ? set.keepOnly(this.#docs(child, needsAll)) : this.#docs(child, needsAll);
    set ??= this.#all();
    for (const child of children) if (child.kind === 'not') set.removeAll(this.#docs(child.child, true));
    return set;
  }

  #all(): DocSet {
    this.#everything ??= this.view.select(() => true);
    return this.view.emptySet().addAll(this.#everything);
  }
}

async function loadInSteps(index: BudgetedView, plan: Plan): Promise<{ scored: ScoredTarget[]; filters: DocSet[] }> {
  const { view, budget } = index;
  const scored = await all(plan.targets.map((target) => scoreTarget(index, target)));
  for (const { parts } of scored.length > MAX_LAZY_TARGETS ? scored : []) {
    for (const { scores } of parts) await budget.run(() => scores?.scoreAll());
  }
  const filters: DocSet[] = [];
  for (const filter of plan.filters) filters.push(await budget.run(() => filterDocs(view, filter)));
  return { scored, filters };
}

/** The words by which a query may name a label. */
function labelWordsOf({ words }: Plan, scored: ScoredTarget[]): WeighedWord[] {
  const commonWeight = words.every(({ common }) => common) ? 1 : BM25.common;
  return words
    .filter(({ target }) => target.fields === ALL_FIELDS)
    .map(({ target, start, end, common, isPrefix }, at, all) => {
      const { idf } = scored[target.index];
      const seemsCut =
        at > 0 && at === all.length - 1 && !common && end - start <= CUT_WORD.maxLetters && idf >= CUT_WORD.minIdf;
      return { start, end, weight: common ? commonWeight * idf : idf + LABELS.extraIdf, isOpen: isPrefix || seemsCut };
    });
}

function hasWords(clause: Clause): boolean {
  if (clause.kind === 'or' || clause.kind === 'group') return clause.children.some(hasWords);
  return clause.kind === 'target' || (clause.kind === 'required' && hasWords(clause.child));
}
