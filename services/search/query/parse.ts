import type { FieldName } from '../../../shared/analysis/types.ts';
import { type Lexeme, lex, type Span } from './lex.ts';

/** Text to be analyzed: a run of plain words, a quoted phrase, or words whose last is a prefix. */
export interface TextNode extends Span {
  kind: 'words' | 'phrase' | 'prefix';
  field: FieldName | undefined;
}

export interface FilterNode {
  kind: 'filter';
  name: string;
  value: string;
  quoted: boolean;
}

export type SyntaxNode =
  | TextNode
  | FilterNode
  | { kind: 'everything' }
  | { kind: 'not' | 'required'; child: SyntaxNode }
  /** The children of a `group` stand side by side, so the match mode says how many are needed. */
  | { kind: 'or' | 'group'; children: SyntaxNode[] };

const TEXT_FIELDS = new Map<string, FieldName>([
  ['title', 'title'],
  ['intitle', 'title'],
  ['heading', 'headings'],
  ['headings', 'headings'],
  ['url', 'url'],
  ['inurl', 'url'],
  ['text', 'text'],
]);

/** Brackets deeper than this are passed over, which bounds every recursion over a query. */
const MAX_DEPTH = 32;

/** Most queries have no syntax at all. */
const PLAIN_WORDS = /^[\p{L}\p{N}]+(?: [\p{L}\p{N}]+)*$/u;
const OPERATOR = /AND|OR|NOT/;

/** Reads any text as a query: syntax that makes no sense is read as words, or passed over. */
export function parseQuery(
  query: string,
  isFilter: (name: string) => boolean,
  literals: ReadonlySet<number>,
): SyntaxNode {
  if (PLAIN_WORDS.test(query) && !OPERATOR.test(query)) return { kind: 'group', children: [plainQuery(query)] };
  const lexemes = lex(query, (name) => TEXT_FIELDS.has(name.toLowerCase()) || isFilter(name), literals);
  return new Parser(query, balanced(lexemes)).group(undefined);
}

export function plainQuery(query: string): TextNode {
  return { kind: 'words', text: query, start: 0, field: undefined };
}

function balanced(lexemes: Lexeme[]): Lexeme[] {
  let depth = 0;
  return lexemes.filter(({ kind }) => {
    if (kind === 'open') return ++depth <= MAX_DEPTH;
    if (kind === 'close') return depth > 0 && depth-- <= MAX_DEPTH;
    return true;
  });
}

/** From loose to tight: words side by side, OR, AND, then signs and `name:`. */
class Parser {
  readonly #query: string;
  readonly #lexemes: Lexeme[];
  #at = 0;

  constructor(query: string, lexemes: Lexeme[]) {
    this.#query = query;
    this.#lexemes = lexemes;
  }

  /** Reads up to and past the closing bracket, or to the end. */
  group(scope: string | undefined): SyntaxNode {
    const children: SyntaxNode[] = [];
    while (this.#hasOperand(this.#at)) {
      const child = this.#alternatives(scope);
      const last = children.at(-1);
      if (last?.kind === 'words' && child.kind === 'words' && this.#areNeighbours(last, child)) {
        last.text = this.#query.slice(last.start, child.start + child.text.length);
      } else children.push(child);
    }
    this.#at++;
    return { kind: 'group', children };
  }

  #areNeighbours(left: TextNode, right: TextNode): boolean {
    return left.field === right.field && !this.#query.slice(left.start + left.text.length, right.start).trim();
  }

  #alternatives(scope: string | undefined): SyntaxNode {
    const children = [this.#conjunction(scope)];
    while (this.#takeOperator('or')) children.push(this.#conjunction(scope));
    return children.length === 1 ? children[0] : { kind: 'or', children };
  }

  #conjunction(scope: string | undefined): SyntaxNode {
    const children = [this.#signed(scope)];
    while (this.#takeOperator('and')) children.push(this.#signed(scope));
    if (children.length === 1) return children[0];
    return { kind: 'group', children: children.map((child) => ({ kind: 'required', child })) };
  }

  #signed(scope: string | undefined): SyntaxNode {
    let sign: 'not' | 'required' | undefined;
    for (;;) {
      if (this.#takeOperator('minus') || this.#takeOperator('not')) sign = sign === 'not' ? 'required' : 'not';
      else if (this.#takeOperator('plus')) sign ??= 'required';
      else break;
    }
    const child = this.#operand(scope);
    return sign ? { kind: sign, child } : child;
  }

  #operand(scope: string | undefined): SyntaxNode {
    const lexeme = this.#lexemes[this.#at++];
    if (lexeme.kind === 'open') return this.group(scope);
    if (lexeme.kind === 'name' && this.#hasOperand(this.#at)) return this.#operand(lexeme.name);
    if (!('text' in lexeme)) return { kind: 'group', children: [] };

    const { text, start } = lexeme;
    const quoted = lexeme.kind === 'phrase';
    const field = scope === undefined ? undefined : TEXT_FIELDS.get(scope.toLowerCase());
    if (scope !== undefined && !field) return { kind: 'filter', name: scope, value: text, quoted };
    if (quoted) return { kind: 'phrase', text, start, field };
    if (text === '*' && this.#standsAlone()) return { kind: 'everything' };
    let end = text.length;
    while (text[end - 1] === '*') end--;
    return { kind: end > 0 && end < text.length ? 'prefix' : 'words', text: text.slice(0, end), start, field };
  }

  /** The star in `select * from` is no request for every document. */
  #standsAlone(): boolean {
    return this.#at === 1 && this.#lexemes[1]?.kind !== 'word';
  }

  /** An operator with nothing after it is left to be read as a word. */
  #takeOperator(kind: Lexeme['kind']): boolean {
    if (this.#lexemes[this.#at]?.kind !== kind || !this.#hasOperand(this.#at + 1)) return false;
    this.#at++;
    return true;
  }

  #hasOperand(at: number): boolean {
    return at < this.#lexemes.length && this.#lexemes[at].kind !== 'close';
  }
}
