import { DefaultAnalyzer } from './default/default-analyzer.ts';
import { FieldAnalyzers } from './field-analyzers.ts';
import { everydayRank, isCommonWord } from './languages/common-words.ts';
import { functionWordsOf } from './languages/function-words.ts';
import { baseLanguage } from './languages/language-code.ts';
import type { AnalysisSettings } from './settings.ts';
import type { Analyzer, QueryWord } from './types.ts';

export function createAnalyzer(settings: AnalysisSettings = {}): Analyzer {
  const analyzers = new FieldAnalyzers(settings);
  const byField = {
    text: analyzers.of('text'),
    title: analyzers.of('title'),
    headings: analyzers.of('headings'),
    url: analyzers.of('url'),
    otherText: analyzers.of('otherText'),
  };
  const distinct = [...new Set(Object.values(byField))];
  return {
    scan: (text, lang, field, sink) => byField[field].scan(text, lang, sink),
    queryWords(text, langs, field) {
      if (field || distinct.length === 1) return byField[field ?? 'text'].queryWords(text, langs);
      return distinct.map((analyzer) => analyzer.queryWords(text, langs)).reduce(withReadingsOf);
    },
    keepsSpelling: (field) => byField[field] instanceof DefaultAnalyzer,
    fold: (text) => byField.text.fold(text),
    isFunctionWord: (form, lang) => functionWordsOf(baseLanguage(lang)).has(form),
    everydayRank,
    isCommonWord,
    trimCache: () => analyzers.trimCache(),
  };
}

/** Lets each word also match as another field's analyzer reads the same stretch of the query. */
function withReadingsOf(words: QueryWord[], others: QueryWord[]): QueryWord[] {
  if (words.length === 0) return others;
  for (const word of words) {
    const same = others.filter((other) => other.start < word.end && other.end > word.start);
    const [first] = same;
    if (!first) continue;
    const inRow = same.flatMap(({ readings, position }) =>
      (readings[0] ?? []).map((term) => ({ ...term, offset: term.offset + position - first.position })),
    );
    const known = new Set(word.readings.map((reading) => JSON.stringify(reading)));
    const readings = same.length === 1 ? first.readings : [inRow];
    word.readings = [...word.readings, ...readings.filter((reading) => !known.has(JSON.stringify(reading)))];
  }
  return words;
}
