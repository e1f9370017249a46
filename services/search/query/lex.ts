/** A piece of the query, and where it starts. */
export interface Span {
  text: string;
  start: number;
}

export type Lexeme =
  | ({ kind: 'word' | 'phrase' | 'and' | 'or' | 'not' } & Span)
  | { kind: 'open' | 'close' | 'minus' | 'plus' }
  | { kind: 'name'; name: string };

const OPERATORS = new Map<string, 'and' | 'or' | 'not'>([
  ['AND', 'and'],
  ['OR', 'or'],
  ['|', 'or'],
  ['NOT', 'not'],
]);

const SPACE = /\s+/y;
const PHRASE = /["“”„«»]([^"“”„«»]*)["“”„«»]/y;
const WORD = /[^\s()"“”„«»]+/y;
/** One sign, so that `--verbose`, `++i` and a lone dash are no operators. */
const SIGN = /[-+](?=[^\s)+-])/y;
const NAME = /([\p{L}_][\p{L}\p{N}_.-]{0,99}):(?=[^\s:)])/uy;
const BRACKETED_RANGE = /\[[^\s\]]{1,100} TO [^\s\]]{1,100}\]/y;

/**
 * Cuts a query into lexemes. `name:` is syntax only where `isName` knows it, so `std::sort` and URLs stay words.
 * The signs, operators and names that start at `literals` are words too.
 */
export function lex(query: string, isName: (name: string) => boolean, literals: ReadonlySet<number>): Lexeme[] {
  const lexemes: Lexeme[] = [];
  let at = 0;
  const peek = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(query);
  };
  const next = (): [lexeme: Lexeme | undefined, length: number] => {
    const space = peek(SPACE);
    if (space) return [undefined, space[0].length];
    if (query[at] === '(') return [{ kind: 'open' }, 1];
    if (query[at] === ')') return [{ kind: 'close' }, 1];
    const phrase = peek(PHRASE);
    if (phrase) return [{ kind: 'phrase', text: phrase[1], start: at + 1 }, phrase[0].length];

    const isValue = lexemes.at(-1)?.kind === 'name';
    const isText = isValue || literals.has(at);
    if (!isText) {
      if (peek(SIGN) && startsWord(query, at)) return [{ kind: query[at] === '-' ? 'minus' : 'plus' }, 1];
      const name = peek(NAME);
      if (name && isName(name[1])) return [{ kind: 'name', name: name[1] }, name[0].length];
    }
    const text = ((isValue && peek(BRACKETED_RANGE)) || peek(WORD))?.[0];
    // What is left is a quote with no partner.
    if (text === undefined) return [undefined, 1];
    return [{ kind: (!isText && OPERATORS.get(text)) || 'word', text, start: at }, text.length];
  };
  while (at < query.length) {
    const [lexeme, length] = next();
    if (lexeme) lexemes.push(lexeme);
    at += length;
  }
  return lexemes;
}

/** The dash in `(re)-entry` or `"zero"-based` excludes nothing. */
function startsWord(query: string, at: number): boolean {
  return at === 0 || /[\s(]/.test(query[at - 1]);
}
