// Search as docs/search.md states it, from the documents' own tokens: no index, no bitmaps, no pruning.
import { BM25, LABELS, roundAverage } from '../../../services/search/rank/bm25.ts';
import type { Analyzer } from '../../../shared/analysis/types.ts';
import { VALUE_GAP } from '../../../shared/index-format/fields.ts';
import type { Document } from '../../../shared/messages/document.ts';

const FIELDS = ['title', 'headings', 'url', 'text', 'otherText'] as const;
const GAP: Token[] = Array(VALUE_GAP).fill({ form: '', stem: '' });

type Token = { form: string; stem: string };
type Test = (token: Token) => boolean;
type Scored = { id: string; score: number };
type Label = { tokens: Token[]; kind: 'title' | 'heading' };

const lengthOf = (tokens: Token[]) => tokens.filter(({ form }) => form).length;

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const inOrder = (hits: Scored[]) =>
  hits.sort((a, b) => (Math.abs(b.score - a.score) > 1e-12 && b.score - a.score) || (a.id < b.id ? -1 : 1));
const saturate = (frequency: number) => (frequency * (BM25.k1 + 1)) / (frequency + BM25.k1);

/** For English documents of plain words, none of them a function word, whose first section is their main one. */
export class NaiveSearch {
  readonly documents: { id: string; fields: Token[][]; labels: Label[] }[];
  readonly #analyzer: Analyzer;
  readonly #averages: number[];
  readonly #dfs = new WeakMap<Test, number>();

  constructor(documents: Document[], analyzer: Analyzer) {
    this.#analyzer = analyzer;
    this.documents = documents.map(({ id, title, headings, url, text, otherText }) => {
      const headingTokens = headings.map((heading) => this.#tokens(heading));
      const fields = [
        this.#tokens(title),
        headingTokens.flatMap((tokens, at) => (at > 0 ? [...GAP, ...tokens] : tokens)),
        ...[url ? new URL(url).pathname : '', text, otherText].map((value) => this.#tokens(value)),
      ];
      const labels = headingTokens.map((tokens, at): Label => ({ tokens, kind: at ? 'heading' : 'title' }));
      return { id, fields, labels: [{ tokens: fields[0], kind: 'title' } as Label, ...labels] };
    });
    this.#averages = FIELDS.map((_, at) =>
      roundAverage(sum(this.documents.map(({ fields }) => lengthOf(fields[at]))) / documents.length),
    );
  }

  hasPhrase(fields: Token[][], words: string[]): boolean {
    const tests = words.map((word) => this.#anyForm(word));
    return fields.some((tokens) =>
      tokens.some((_, at) => tests.every((test, offset) => tokens[at + offset] && test(tokens[at + offset]))),
    );
  }

  /** The words are distinct. */
  bm25(words: string[], matches: (fields: Token[][]) => boolean): Scored[] {
    const [anyForm, typed] = [
      words.map((word) => this.#anyForm(word)),
      words.map(
        (word): Test =>
          (token) =>
            token.form === word,
      ),
    ];
    const scorer = (test: Test) => {
      const idf = this.#idf(test);
      // The index keeps a saturated frequency in single precision.
      return (fields: Token[][]) => idf * Math.fround(this.#saturated(fields, (tokens) => tokens.filter(test).length));
    };
    const isProse = words.length > 4;
    const weights = words.map((word) =>
      isProse ? Math.min(1, Math.log(this.#analyzer.everydayRank(word, ['en']) + 2) / Math.log(BM25.everydayWords)) : 1,
    );
    const labelScore = this.#labelScorer(words);
    const scorers = words.map((_, at) => [scorer(anyForm[at]), scorer(typed[at])]);
    const hits = this.documents
      .filter(({ fields }) => matches(fields))
      .map(({ id, fields, labels }) => {
        const scores = scorers.map(
          ([any, exact], at) => weights[at] * ((1 - BM25.exact) * any(fields) + BM25.exact * exact(fields)),
        );
        return { id, fields, score: sum(scores) + Math.max(...labels.map(labelScore)) };
      });
    inOrder(hits);
    const known = anyForm.filter((test) => this.#df(test) > 0);
    const weightOf = (test: Test) => weights[anyForm.indexOf(test)] * this.#idf(test);
    for (const hit of isProse && known.length > 1 ? hits.slice(0, BM25.nearnessWindow) : []) {
      // Each field is shorter than a passage.
      const worth = (tokens: Token[]) =>
        sum(known.map((test) => weightOf(test) * saturate(tokens.filter(test).length)));
      hit.score += BM25.passage * Math.max(...hit.fields.map(worth));
    }
    for (const [at, second] of known.slice(1).entries()) {
      const gap = anyForm.indexOf(second) - anyForm.indexOf(known[at]);
      const idf = (weightOf(known[at]) + weightOf(second)) / 2;
      for (const hit of hits.slice(0, BM25.nearnessWindow)) {
        hit.score +=
          BM25.nearness * idf * this.#saturated(hit.fields, (tokens) => closeness(tokens, known[at], second, gap));
      }
    }
    return inOrder(hits);
  }

  tfidf(words: string[], matches: (fields: Token[][]) => boolean): Scored[] {
    const tests = words.map((word) => this.#anyForm(word));
    const idfs = tests.map((test) => (this.#df(test) ? Math.log(this.documents.length / this.#df(test)) : 0));
    const hits = this.documents
      .filter(({ fields }) => matches(fields))
      .map(({ id, fields }) => {
        const weights = tests.map((test, at) => {
          const [title, headings, url, text, otherText] = fields.map((tokens) => tokens.filter(test).length);
          return (title + Math.max(text, headings) + otherText || url) * idfs[at];
        });
        const cosine =
          sum(weights.map((weight, at) => weight * idfs[at])) / (Math.hypot(...weights) * Math.hypot(...idfs));
        return { id, score: Number((cosine || 0).toFixed(12)) };
      });
    return inOrder(hits);
  }

  /** What a label earns for being neighbouring words of the query that have half its weight or more. */
  #labelScorer(words: string[]): (label: Label) => number {
    const forms = (tokens: Token[]) => tokens.map(({ form }) => form).join();
    const stems = (tokens: Token[]) =>
      tokens
        .map(({ stem }) => stem)
        .sort()
        .join();
    const query = this.#tokens(words.join(' '));
    const weights = words.map((word) => this.#idf(this.#anyForm(word)) + LABELS.extraIdf);
    const rarity = (df: number) => Math.log(1 + (this.documents.length - df + 0.5) / (df + 0.5));
    const counts = new Map<string, number>();
    for (const { labels } of this.documents) {
      for (const key of new Set(labels.map(({ tokens, kind }) => kind + forms(tokens))))
        counts.set(key, (counts.get(key) ?? 0) + 1);
    }
    return ({ tokens: title, kind }) => {
      const from = query.findIndex((_, at) => stems(query.slice(at, at + title.length)) === stems(title));
      if (title.length === 0 || from < 0) return 0;
      const weight = sum(weights.slice(from, from + title.length));
      const share = weight / sum(weights);
      if (share < 0.5) return 0;
      const isExact = forms(query.slice(from, from + title.length)) === forms(title);
      const exactFit = title.length === words.length ? LABELS.wholeQuery : LABELS.fits.exact;
      const worth = (BM25.k1 + 1) * weight * share ** LABELS.sharePower * (isExact ? exactFit : LABELS.fits.stems);
      return (worth * LABELS.kinds[kind] * rarity(counts.get(kind + forms(title)))) / rarity(1);
    };
  }

  #tokens(text: string): Token[] {
    const tokens: Token[] = [];
    this.#analyzer.scan(text, 'en', 'text', (term) => void tokens.push(term));
    return tokens;
  }

  #anyForm(word: string): Test {
    const [{ stem }] = this.#tokens(word);
    return (token) => token.stem === stem;
  }

  #df(test: Test): number {
    if (!this.#dfs.has(test))
      this.#dfs.set(test, this.documents.filter(({ fields }) => fields.some((tokens) => tokens.some(test))).length);
    return this.#dfs.get(test);
  }

  #idf(test: Test): number {
    const df = this.#df(test);
    return Math.log(1 + (this.documents.length - df + 0.5) / (df + 0.5));
  }

  #saturated(fields: Token[][], count: (tokens: Token[]) => number): number {
    const weighed = fields.map((tokens, at) => {
      const { weight, b } = BM25.fields[FIELDS[at]];
      return (weight * count(tokens)) / (1 - b + (b * lengthOf(tokens)) / this.#averages[at]);
    });
    return saturate(sum(weighed));
  }
}

function closeness(tokens: Token[], first: Test, second: Test, gap: number): number {
  const places = [...tokens.keys()].filter((at) => first(tokens[at]) || second(tokens[at]));
  return sum(
    places.slice(1).map((at, before) => {
      if (first(tokens[at]) === first(tokens[places[before]])) return 0;
      const distance = (at - places[before]) * (second(tokens[at]) ? 1 : -1);
      return 1 / (1 + Math.abs(distance - gap)) ** 2;
    }),
  );
}
