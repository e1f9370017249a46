// Chinese, Japanese, Korean, Thai and their like. The index holds each character and each pair of neighbours, so any
// run of characters is found. A segmenter only decides which runs a query asks for, and which long words rank higher.
import { copyString } from '../../runtime/bytes.ts';
import { formOf } from '../fold.ts';
import type { ChineseSegmenter, JiebaMode, JiebaToken } from '../jieba.ts';
import { identityStem, type TermTable } from '../term-table.ts';
import type { QueryTerm, Term, TokenSink, WordMatch } from '../types.ts';
import { characterEnd } from './characters.ts';
import { SliceCache } from './slice-cache.ts';

const CHINESE = /^\p{sc=Han}+$/u;
const KOREAN = /^\p{sc=Hangul}+$/u;
const KOREAN_PARTICLE = /(?<=..)(?:에서는|에서|에게|으로|부터|까지|[은는이가을를의에와과도로])$/;
/** `Intl.Segmenter` is quadratic in the length of its text. */
const SEGMENTER_WINDOW = 500;
let segmenter: Intl.Segmenter | undefined;

export class UnspacedText {
  readonly #cache: SliceCache<Term>;
  readonly #segmentChinese: ChineseSegmenter;
  readonly #mode: JiebaMode;

  constructor(terms: TermTable, segmentChinese: ChineseSegmenter, mode: JiebaMode) {
    this.#segmentChinese = segmentChinese;
    this.#mode = mode;
    this.#cache = new SliceCache((slice) => {
      const { form } = termAt(copyString(slice), 0);
      return terms.termOf(form, identityStem(form));
    });
  }

  /** Gives the tokens of the run from `start` to `end`, and returns the next position. */
  scan(text: string, start: number, end: number, withJieba: boolean, first: number, sink: TokenSink): number {
    const cache = this.#cache;
    const run = text.slice(start, end);
    const cuts = withJieba && run.length > 2 && CHINESE.test(run) ? this.#segmentChinese(run, this.#mode) : [];
    let nextCut = 0;
    let position = first;
    for (let at = start, next = characterEnd(text, at); at < end; position++) {
      sink(cache.get(text, at, next), position, at, next, true);
      const pairEnd = next < end ? characterEnd(text, next) : end;
      if (next < end) sink(cache.get(text, at, pairEnd), position, at, pairEnd, false);
      for (let cut = cuts[nextCut]; cut && start + cut.start <= at; cut = cuts[++nextCut]) {
        const wordEnd = start + cut.end;
        if (wordEnd > pairEnd) sink(cache.get(text, at, wordEnd), position, at, wordEnd, false);
      }
      at = next;
      next = pairEnd;
    }
    return position;
  }

  /** The words of a run that stands at `start` and `position` in a query. */
  queryWords(run: string, start: number, position: number, mayBeChinese: boolean): WordMatch[] {
    const edges = [0];
    for (let at = 0; at < run.length; edges.push(at)) at = characterEnd(run, at);
    const count = edges.length - 1;
    const span = (from: number, to: number, offset = 0) => termAt(run.slice(edges[from], edges[to]), offset);
    const pairs = (from: number, to: number) => {
      const starts = range(from, to - 1).filter((at) => (at - from) % 2 === 0 || at === to - 2);
      return starts.map((at) => span(at, at + 2, at - from));
    };
    const isChinese = mayBeChinese && CHINESE.test(run);
    const wordEnds = new Set(this.#segment(run, count, isChinese).map((cut) => cut.end));
    const words: WordMatch[] = [];
    let from = 0;
    for (const to of range(1, count + 1).filter((edge) => edge === count || wordEnds.has(edges[edge] as number))) {
      const width = to - from;
      const whole = span(from, to);
      const readings = width <= 2 || isChinese ? [[whole]] : [];
      if (width > 2) readings.push(pairs(from, to));
      const particle = KOREAN_PARTICLE.exec(whole.form);
      if (particle) readings.push(pairs(from, from + particle.index));
      const hints = range(from, to).flatMap((at) => [
        ...(width > 1 ? [span(at, at + 1, at - from)] : []),
        ...(at + 2 <= count && (width > 2 || at + 2 > to) ? [span(at, at + 2, at - from)] : []),
      ]);
      const [wordStart, wordEnd] = [start + (edges[from] as number), start + (edges[to] as number)];
      words.push({ start: wordStart, end: wordEnd, position: position + from, width, readings, hints });
      from = to;
    }
    return words;
  }

  /** The forms of a run's words, for counting. */
  words(run: string, mayBeChinese: boolean): string[] {
    if (mayBeChinese && CHINESE.test(run)) return this.#segmentChinese(run, this.#mode).map((cut) => formOf(cut.word));
    return this.queryWords(run, 0, 0, false).map(({ start, end }) => formOf(run.slice(start, end)));
  }

  clear(): void {
    this.#cache.clear();
  }

  #segment(run: string, characters: number, isChinese: boolean): Pick<JiebaToken, 'end'>[] {
    if (characters <= 2 || KOREAN.test(run)) return [];
    if (isChinese) return this.#segmentChinese(run, 'precise');
    segmenter ??= new Intl.Segmenter('und', { granularity: 'word' });
    const cuts = [];
    for (let at = 0; at < run.length; at += SEGMENTER_WINDOW) {
      for (const { index, segment } of segmenter.segment(run.slice(at, at + SEGMENTER_WINDOW))) {
        cuts.push({ end: at + index + segment.length });
      }
    }
    return cuts;
  }
}

function termAt(characters: string, offset: number): QueryTerm {
  // A Hangul filler folds to nothing, and a form may not be empty.
  const form = formOf(characters) || '\ufffd';
  return { form, stems: [identityStem(form)], offset };
}

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, index) => from + index);
}
