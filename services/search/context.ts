import type { Analyzer } from '../../shared/analysis/types.ts';
import { ALL_FIELDS } from '../../shared/index-format/fields.ts';
import { findLiterals, type Literal } from '../../shared/index-format/literals.ts';
import type { Awaitable } from '../../shared/runtime/awaitable.ts';
import type { BudgetedView } from './index-view.ts';
import { Counts } from './match/counts.ts';
import type { DocSet } from './match/doc-set.ts';
import { isFilterName } from './match/filters.ts';
import type { Pins } from './pins/pins.ts';
import { parseQuery, plainQuery, type SyntaxNode } from './query/parse.ts';
import { type PlanOptions, planQuery } from './query/plan.ts';
import type { Synonyms } from './query/synonyms.ts';
import { LoadedQuery } from './rank/loaded-query.ts';

/** What a query is answered from. */
export interface SearchContext extends BudgetedView {
  analyzer: Analyzer;
  synonyms: Synonyms | undefined;
  pins?: Pins;
}

export interface QueryOptions extends Pick<PlanOptions, 'variants'> {
  plain?: boolean;
  typing?: boolean;
}

/** Reads a query. What looks like syntax is text if documents have it as typed, or if it would leave nothing to look for. */
export function loadQuery(context: SearchContext, text: string, options: QueryOptions): Awaitable<LoadedQuery> {
  const { view, analyzer, synonyms } = context;
  const { plain, typing, variants } = options;
  const load = (syntax: SyntaxNode): Awaitable<LoadedQuery> => {
    const openEnd = typing ? text.length : undefined;
    const plan = planQuery(syntax, { analyzer, langs: view.snapshot.langs, synonyms, openEnd, variants });
    return LoadedQuery.load(context, plan, text);
  };
  if (plain) return load(plainQuery(text));
  const parse = (literals: Literal[]): SyntaxNode =>
    parseQuery(text, (name) => isFilterName(view, name), new Set(literals.map(({ start }) => start)));
  const syntax = parse([]);
  const parts = syntax.kind === 'group' ? syntax.children : [];
  if (parts.length > 0 && parts.every(excludesWord)) return load(plainQuery(text));
  const literals = parts.every((part) => part.kind === 'words' && !part.field) ? [] : findLiterals(text);
  if (literals.length === 0) return load(syntax);
  return loadWithLiterals(context, text, literals, parse, load);
}

async function loadWithLiterals(
  context: SearchContext,
  text: string,
  literals: Literal[],
  parse: (literals: Literal[]) => SyntaxNode,
  load: (syntax: SyntaxNode) => Awaitable<LoadedQuery>,
): Promise<LoadedQuery> {
  const syntax = parse([]);
  const parts = syntax.kind === 'group' ? syntax.children : [];
  const query = await load(syntax);
  // A page that explains `type:pdf` must not take the filter's place.
  const hasHits = query.matches('all').count() > 0;
  const candidates = literals.filter(({ form }) => !hasHits || !form.includes(':'));
  const known = await keepAmong(context, candidates, undefined);
  const typed =
    known.length === 0 ? [] : await keepAmong(context, known, (await load(parse(known))).matches('content'));
  if (typed.length > 0) return load(parse(typed));
  const isEmptyFilter = !hasHits && parts.length === 1 && parts[0].kind === 'filter';
  return isEmptyFilter ? load({ ...plainQuery(text), kind: 'phrase' }) : query;
}

function excludesWord(node: SyntaxNode): boolean {
  return node.kind === 'not' && node.child.kind === 'words' && !node.child.field;
}

/** The literals that some document has, or one of `among`. */
async function keepAmong(index: BudgetedView, literals: Literal[], among: DocSet | undefined): Promise<Literal[]> {
  const isThere = async ({ form }: Literal): Promise<boolean> => {
    const docs = (await Counts.of(index, { kind: 'term', form, stems: [] }, ALL_FIELDS)).docs();
    return (among ? docs.keepOnly(among) : docs).count() > 0;
  };
  const found = await Promise.all(literals.map(isThere));
  return literals.filter((_, at) => found[at]);
}
