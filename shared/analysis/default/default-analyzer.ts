import { copyString } from '../../runtime/bytes.ts';
import type { AnalyzedToken, FieldAnalyzer } from '../field-analyzer.ts';
import { fold, formOf } from '../fold.ts';
import type { ChineseSegmenter, JiebaMode } from '../jieba.ts';
import { baseLanguage } from '../languages/language-code.ts';
import { commonWordsIn } from '../languages/question-frames.ts';
import type { TermTable } from '../term-table.ts';
import type { QueryTerm, QueryWord, TokenSink, WordMatch } from '../types.ts';
import { chunkEnd, runEnd } from './boundaries.ts';
import { characterEnd, kindAt, SYMBOL, UNDERSCORE, UNSPACED } from './characters.ts';
import { type ChunkToken, splitChunk, withoutPrefix, withoutSeparators } from './chunk.ts';
import { readNumber } from './numbers.ts';
import { Scanner } from './scanner.ts';
import { compoundPartOf, queryStemsOf, stemmerOfPage } from './stems.ts';
import { UnspacedText } from './unspaced.ts';

interface Options {
  stemming: boolean;
  segmentChinese: ChineseSegmenter;
  jiebaMode: JiebaMode;
}

type ChunkWord = Omit<WordMatch, 'position'>;

const MAX_REMEMBERED_QUERY_WORDS = 20_000;

/** The analysis of a field that no schema names. */
export class DefaultAnalyzer implements FieldAnalyzer {
  readonly fold = fold;
  readonly #terms: TermTable;
  readonly #stemming: boolean;
  readonly #unspaced: UnspacedText;
  readonly #scanners = new Map<string | undefined, Scanner>();
  /** The languages of the last query, and what its words and earlier ones were read as in those. */
  #queries: { langs: string; languages: string[]; stemmers: string[]; words: Map<string, ChunkWord> } | undefined;
  #last: { lang: string; scanner: Scanner; withJieba: boolean } | undefined;

  constructor(terms: TermTable, { stemming, segmentChinese, jiebaMode }: Options) {
    this.#terms = terms;
    this.#stemming = stemming;
    this.#unspaced = new UnspacedText(terms, segmentChinese, jiebaMode);
  }

  scan(text: string, lang: string, sink: TokenSink): number {
    if (this.#last?.lang !== lang) {
      // A few Han characters on an English page are found without jieba, and are not worth its dictionary.
      const withJieba = ['zh', 'und'].includes(baseLanguage(lang));
      this.#last = { lang, scanner: this.#scannerOf(lang), withJieba };
    }
    return this.#last.scanner.scan(text, this.#last.withJieba, sink);
  }

  queryWords(text: string, langs: readonly string[]): QueryWord[] {
    const { languages, stemmers, words: known } = this.#queriesIn(langs);
    const readChunk = (chunk: string): ChunkWord | undefined => {
      let word = known.get(chunk);
      if (word) return word;
      const copy = copyString(chunk);
      word = this.#chunkWord(copy, stemmers);
      if (word) known.set(copy, word);
      return word;
    };
    const words: WordMatch[] = [];
    let position = 0;
    const add = (word: WordMatch) => {
      words.push(word);
      position += word.width;
    };
    for (let at = 0; at < text.length; ) {
      const start = at;
      const kind = kindAt(text, at);
      if (kind === UNSPACED) {
        at = runEnd(text, start);
        this.#unspaced.queryWords(text.slice(start, at), start, position, languages.some(mayBeChinese)).forEach(add);
      } else if (kind <= UNDERSCORE || kind === SYMBOL) {
        at = kind === SYMBOL ? characterEnd(text, start) : chunkEnd(text, start);
        const number = readNumber(text, start);
        if (number && start + number.end >= at) at = start + number.end;
        const word = number && start + number.end === at ? number : readChunk(text.slice(start, at));
        if (!word) continue;
        const { width, readings, compoundPart, hints } = word as ChunkWord;
        add({ start: start + word.start, end: start + word.end, position, width, readings, compoundPart, hints });
      } else at++;
    }
    const isCommon = commonWordsIn(
      words.map(({ start, end }) => fold(text.slice(start, end))),
      languages,
    );
    return words.map(({ start, end, position, width, readings, compoundPart, hints }, at) => {
      return { start, end, position, width, readings, compoundPart, hints, common: isCommon[at] };
    });
  }

  tokens(text: string, lang: string): AnalyzedToken[] {
    const tokens: AnalyzedToken[] = [];
    this.scan(text, lang, ({ form, stem }, position, start, end) => {
      tokens.push({ token: form, stem: stem.slice(stem.indexOf(':') + 1), position, start, end });
    });
    return tokens;
  }

  words(text: string, lang: string): string[] {
    const words: string[] = [];
    let done = 0;
    this.scan(text, lang, (term, _position, start, _end, primary) => {
      if (!primary || start < done) return;
      if (kindAt(text, start) !== UNSPACED) words.push(term.form);
      else {
        done = runEnd(text, start);
        for (const word of this.#unspaced.words(text.slice(start, done), mayBeChinese(baseLanguage(lang))))
          words.push(word);
      }
    });
    return words;
  }

  clear(): void {
    this.#scanners.clear();
    this.#unspaced.clear();
    this.#last = undefined;
  }

  #scannerOf(lang: string): Scanner {
    const stemmer = this.#stemming ? stemmerOfPage(lang) : undefined;
    const scanner = this.#scanners.get(stemmer) ?? new Scanner(this.#terms, this.#unspaced, stemmer);
    this.#scanners.set(stemmer, scanner);
    return scanner;
  }

  /** A name is read whole, or as its words in a row. Humps are not read, so letter case changes no result. */
  #chunkWord(chunk: string, stemmers: readonly string[]): ChunkWord | undefined {
    const termOf = ({ text, position }: ChunkToken): QueryTerm => {
      return { form: formOf(text), stems: queryStemsOf(withoutSeparators(text), stemmers), offset: position };
    };
    const tokens = splitChunk(chunk);
    const words = tokens.filter((token) => token.role === 'word');
    const [first, last] = [words[0], words.at(-1)];
    if (!first || !last) return undefined;
    const names = tokens.filter((token) => token.role === 'name');
    const whole = names.find((name) => name.start <= first.start && name.end >= last.end);
    const readings = whole ? [[termOf(whole)], words.map(termOf)] : [words.map(termOf)];
    const bare = words.length === 1 ? withoutPrefix(first.text) : undefined;
    if (bare) readings.push([termOf({ ...first, text: bare })]);
    return {
      compoundPart: words.length === 1 ? compoundPartOf(formOf(first.text), stemmers) : undefined,
      start: (whole ?? first).start,
      end: (whole ?? last).end,
      width: words.length,
      readings,
      hints: names.filter((name) => name !== whole).map(termOf),
    };
  }

  #queriesIn(given: readonly string[]) {
    const langs = given.length === 1 ? given[0] : given.join();
    if (this.#queries?.langs !== langs || this.#queries.words.size >= MAX_REMEMBERED_QUERY_WORDS) {
      const languages = given.length > 0 ? given.map(baseLanguage) : ['und'];
      const stemmers = this.#stemming ? [...new Set(languages.map(stemmerOfPage))] : [];
      this.#queries = { langs, languages, stemmers, words: new Map() };
    }
    return this.#queries;
  }
}

/** Han characters are cut as Chinese in any language but Japanese and Korean. */
function mayBeChinese(language: string): boolean {
  return language !== 'ja' && language !== 'ko';
}
