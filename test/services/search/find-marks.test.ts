import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MarkFinder } from '../../../services/search/snippets/find-marks.ts';
import { createAnalyzer } from '../../../shared/analysis/analyzer.ts';

const PIECES =
  `Tide TIDES tidal getTideTable tide_table re-tide java.util.Tide l'eau Marée MAREE ｔｉｄｅ ti\u00adde прилив Ёлка 潮汐表
  C++ c# __init__ v1.2 1,000 3.14 don't tide's e-mail İstanbul straße 😀 ( ) . , - _ '`.split(/\s+/);
const text = fc
  .array(fc.constantFrom(...PIECES, ' ', ' ', ' ', ' ', '\n', '\u00a0'), { maxLength: 30, size: 'max' })
  .map((pieces) => pieces.join(''));

test('looking only at likely words finds the marks that analysing the whole text does', () => {
  const analyzer = createAnalyzer({});
  const all = new MarkFinder(analyzer, []);
  fc.assert(
    fc.property(
      text,
      fc.array(fc.nat(), { minLength: 1, maxLength: 3 }),
      fc.constantFrom('en', 'fr', 'ru'),
      (given, picks, lang) => {
        const tokens = all.tokensOf(given, lang, 'text');
        const forms = new Set(picks.map((pick) => tokens[pick % tokens.length]?.form ?? 'tide'));
        const expected = tokens
          .filter(({ form }) => forms.has(form))
          .map(({ start, end }) => ({ start, end, target: 0 }));
        const marks = new MarkFinder(analyzer, [{ kind: 'forms', forms }]).marksIn(given, lang, 'text');
        expect(marks).toEqual(expected.sort((a, b) => a.start - b.start));
      },
    ),
    { seed: 3, numRuns: 2000 },
  );
});
