import { copyString } from '../../runtime/bytes.ts';
import { SliceCache } from '../default/slice-cache.ts';
import type { AnalyzedToken, FieldAnalyzer } from '../field-analyzer.ts';
import { truncate } from '../fold.ts';
import { identityStem, type TermTable } from '../term-table.ts';
import type { QueryTerm, QueryWord, Term, TokenSink } from '../types.ts';
import type { AnalysisChain } from './chain.ts';

/** A keyword tokenizer can make a whole page one token. The index holds, and a query asks for, this much of it. */
const MAX_TERM_LENGTH = 1024;

/** A chain's tokens are terms as they are: whatever stemming there is, it has done. */
export class SchemaAnalyzer implements FieldAnalyzer {
  readonly #chain: AnalysisChain;
  readonly #terms: SliceCache<Term>;

  constructor(chain: AnalysisChain, terms: TermTable) {
    this.#chain = chain;
    this.#terms = new SliceCache((text) => {
      const form = copyString(termTextOf(text));
      return terms.termOf(form, identityStem(form));
    });
  }

  scan(text: string, _lang: string, sink: TokenSink): number {
    const { tokens, finalIncrement } = this.#chain.run(text);
    let position = -1;
    let filled = -1;
    for (const token of tokens) {
      position += token.increment;
      if (!token.text) continue;
      sink(this.#terms.get(token.text, 0, token.text.length), position, token.start, token.end, position > filled);
      filled = position;
    }
    return position + 1 + finalIncrement;
  }

  tokens(text: string): AnalyzedToken[] {
    let position = -1;
    return this.#chain.run(text).tokens.map(({ text: token, start, end, increment }) => {
      position += increment;
      return { token, stem: token, position, start, end };
    });
  }

  words(text: string): string[] {
    return this.#chain.run(text).tokens.map((token) => token.text);
  }

  /** The tokens at one position are the readings of one word. */
  queryWords(text: string): QueryWord[] {
    const words: QueryWord[] = [];
    const hints: QueryTerm[] = [];
    let position = -1;
    for (const { text: token, start, end, increment, optional } of this.#chain.run(text, true).tokens) {
      position += increment;
      if (!token) continue;
      const form = termTextOf(token);
      const term = { form, stems: [identityStem(form)], offset: 0 };
      const word = words.at(-1);
      if (optional) (word?.hints ?? hints).push(term);
      else if (word?.position === position) word.readings.push([term]);
      else
        words.push({
          start,
          end,
          position,
          width: 1,
          readings: [[term]],
          hints: hints.splice(0),
          common: false,
        });
    }
    return words;
  }

  fold(text: string): string {
    return this.#chain.normalize(text);
  }

  clear(): void {
    this.#terms.clear();
  }
}

function termTextOf(token: string): string {
  return truncate(token, MAX_TERM_LENGTH)
    .replace(/\p{Surrogate}/gu, '\ufffd')
    .replaceAll('\0', '\ufffd');
}
