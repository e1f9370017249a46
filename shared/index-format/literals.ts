// A literal is text that a query would read as syntax: `-xzf`, `NOT NULL`, `CREATE OR REPLACE` or `type:module`.
// Words are indexed without signs and capitals, so each literal is a term of its own.
import { RESERVED_MARK } from './terms-writer.ts';

/** Each branch starts with its sign or operator and then looks back, which is faster than a try at every word. */
const LITERAL =
  /(?:-(?<=(?:^|[\s([|,'"/])-)|:(?<=\b([a-z]{2,20}):)|NOT(?<=\bNOT) |(?:OR|AND)(?<=\b(\w{1,40} )(?:OR|AND)) )[\p{L}\p{N}_]{1,40}/gu;

export interface Literal {
  /** Where the sign, the operator or the name before the colon starts. */
  start: number;
  form: string;
}

export function findLiterals(text: string): Literal[] {
  return Array.from(text.matchAll(LITERAL), ({ 0: rest, 1: name = '', 2: operand = '', index }) => ({
    start: index - name.length,
    form: `${RESERVED_MARK}=${name}${operand}${rest}`.toLowerCase(),
  }));
}
