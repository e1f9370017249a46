import type { IndexView } from '../index-view.ts';
import type { DocSet } from '../match/doc-set.ts';
import { filterDocs } from '../match/filters.ts';
import type { FilterNode } from '../query/parse.ts';
import type { Clause, Plan, Target } from '../query/plan.ts';
import { type ScoredTarget, scoreTarget } from './scored-target.ts';

/** A plan with all that it needs of the index. */
export class LoadedQuery {
  readonly view: IndexView;
  readonly plan: Plan;
  readonly #scored = new Map<Target, ScoredTarget>();
  readonly #filters = new Map<FilterNode, DocSet>();
  #everything: DocSet | undefined;

  static async load(view: IndexView, plan: Plan): Promise<LoadedQuery> {
    const query = new LoadedQuery(view, plan);
    const loads: Promise<unknown>[] = [];
    const take = <Value>(value: Value | Promise<Value>, keep: (value: Value) => unknown): void => {
      if (value instanceof Promise) loads.push(value.then(keep));
      else keep(value);
    };
    for (const target of plan.targets) take(scoreTarget(view, target), (scored) => query.#scored.set(target, scored));
    for (const filter of plan.filters) take(filterDocs(view, filter), (docs) => query.#filters.set(filter, docs));
    if (loads.length > 0) await Promise.all(loads);
    return query;
  }

  private constructor(view: IndexView, plan: Plan) {
    this.view = view;
    this.plan = plan;
  }

  scored(target: Target): ScoredTarget {
    return this.#scored.get(target) as ScoredTarget;
  }

  /** The documents that match. Of the words that stand side by side they need all, or any one. */
  matches(needsAll: boolean): DocSet {
    return this.plan.clause ? this.#docs(this.plan.clause, needsAll) : this.view.emptySet();
  }

  #docs(clause: Clause, needsAll: boolean): DocSet {
    return clause.kind === 'group' ? this.#group(clause.children, needsAll) : this.#union([clause], needsAll);
  }

  #union(clauses: Clause[], needsAll: boolean, set = this.view.emptySet()): DocSet {
    for (const clause of clauses) {
      if (clause.kind === 'target') this.scored(clause.target).docs.addTo(set);
      else if (clause.kind === 'filter') set.addAll(this.#filters.get(clause) as DocSet);
      else if (clause.kind === 'everything') set.addAll(this.#all());
      else if (clause.kind === 'or') this.#union(clause.children, needsAll, set);
      else if (clause.kind === 'group') set.addAll(this.#group(clause.children, needsAll));
      else if (clause.kind === 'required') set.addAll(this.#docs(clause.child, true));
      else if (clause.kind === 'not') set.addAll(this.#all().removeAll(this.#docs(clause.child, true)));
    }
    return set;
  }

  /** Filters, exclusions and `+` hold in every mode. Beside a word with `+`, optional words only add to the score. */
  #group(children: Clause[], needsAll: boolean): DocSet {
    if (children.length === 1) return this.#docs(children[0], needsAll);
    const isOptional = (child: Clause): boolean => !needsAll && child.kind !== 'required' && hasWords(child);
    const optional = children.filter(isOptional);
    const needed = children.filter((child) => !isOptional(child) && child.kind !== 'not');
    let set = optional.length > 0 && !needed.some(hasWords) ? this.#union(optional, needsAll) : undefined;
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

function hasWords(clause: Clause): boolean {
  if (clause.kind === 'or' || clause.kind === 'group') return clause.children.some(hasWords);
  return clause.kind === 'target' || (clause.kind === 'required' && hasWords(clause.child));
}
