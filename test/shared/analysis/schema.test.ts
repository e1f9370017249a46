import { describe, expect, test } from 'vitest';
import { TextAnalyzer } from '../../../shared/analysis/analyze.ts';
import { createAnalyzer } from '../../../shared/analysis/analyzer.ts';
import { analysisSettingsSchema, inlineAnalysisFiles } from '../../../shared/analysis/check-settings.ts';
import type { AnalyzerSchema } from '../../../shared/analysis/settings.ts';
import { finds, scan } from './matching.ts';

type Parts = Partial<AnalyzerSchema['analyzers'][number]>;
type Part = NonNullable<Parts['tokenizer']>;

const settingsOf = (parts: Parts) => ({
  schema: {
    analyzers: [{ name: 'A', tokenizer: { type: 'standard' }, ...parts }],
    fields: [{ regex: '.+', analyzer: 'A' }],
  },
});
const wordsOf = (parts: Parts, text: string) => new TextAnalyzer(settingsOf(parts)).words(text).join('|');
const lowercase = { type: 'lowercase' };

describe('components', () => {
  test.each<[Part, string, string]>([
    [
      { type: 'Standard' },
      "U.S.A. can't 3,141.5 a_b e-mail ___ 港口 カタカナ ภาษา 👨‍👩‍👧",
      "U.S.A|can't|3,141.5|a_b|e|mail|港|口|カタカナ|ภาษา|👨‍👩‍👧",
    ],
    [{ type: 'solr.StandardTokenizerFactory', maxTokenLength: '3' }, 'abcdefg', 'abc|def|g'],
    [
      { type: 'UAX29URLEmail' },
      '(http://a.org/x?y=1 mailto:a.b@c.org b.org/y, 1.2.3.4:80 a.nosuch/z',
      'http://a.org/x?y=1|mailto|a.b@c.org|b.org/y|1.2.3.4:80|a.nosuch|z',
    ],
    [{ type: 'whitespace' }, 'a,\tb\u00a0c', 'a,|b\u00a0c'],
    [{ type: 'whitespace', rule: 'unicode' }, 'b\u00a0c', 'b|c'],
    [{ type: 'keyword' }, 'a b', 'a b'],
    [{ type: 'letter' }, "it's4é", 'it|s|é'],
    [{ type: 'pattern', pattern: '[\\p{Punct}\\s-&&[^_]]+' }, ',a_b; c', 'a_b|c'],
    [{ type: 'pattern', pattern: '(?i)\\Q(x)\\E\\-(\\p{IsCyrillic}+)\\b', group: 1 }, '(X)-да (x)-no', 'да'],
    [{ type: 'pattern', pattern: '(?:[^b]b)+', group: 0 }, 'abcb bbb', 'abcb b'],
    [{ type: 'ngram' }, 'a😀c', 'a|a😀|😀|😀c|c'],
    [{ type: 'jieba', mode: 'full' }, '我来到吉林省长春市。', '我|来到|吉林|吉林省|省长|长春|长春市'],
  ])('tokenizer %j', (tokenizer, text, words) => {
    expect(wordsOf({ tokenizer }, text)).toBe(words);
  });

  test.each<[Part, string, string]>([
    [lowercase, 'İZMİR ΟΔΟΣ', 'izmir|οδοσ'],
    [{ type: 'stop' }, 'The end of it', 'The|end'],
    [{ type: 'stop', words: ['# own', ' End '], ignoreCase: true }, 'the END', 'the'],
    [{ type: 'stop', words: ['a b | c'], format: 'snowball' }, 'a b c', 'c'],
    [{ type: 'asciifolding' }, 'Œuvre Straße Łódź й', 'OEuvre|Strasse|Lodz|й'],
    [{ type: 'asciifolding', preserveOriginal: 'true' }, 'é a', 'e|é|a'],
    [{ type: 'elision' }, "L’eau qu'il aujourd'hui", "eau|il|aujourd'hui"],
    [{ type: 'snowballporter', protected: ['news', 'tides'] }, 'tables tides', 'tabl|tides'],
    [{ type: 'snowballPorter', language: 'Russian' }, 'компьютеров', 'компьютер'],
    [{ type: 'length', min: 2, max: 3 }, 'a bb cccc', 'bb'],
    [{ type: 'patternreplace', pattern: '(a)', replacement: '\\$$1', replace: 'first' }, 'banana', 'b$anana'],
    [{ type: 'synonym', synonyms: ['tv, telly', 'sea port => harbour'] }, 'tv sea port sea', 'tv|telly|harbour|sea'],
    [
      { type: 'synonym', format: 'wordnet', synonyms: ["s(1,1,'ship',n,1,0).", "s(1,2,'boat',n,1,0)."] },
      'boat',
      'boat|ship',
    ],
    [{ type: 'shingle', maxShingleSize: 3 }, 'a b c', 'a|a b|a b c|b|b c|c'],
    [{ type: 'shingle', outputUnigrams: false, outputUnigramsIfNoShingles: true }, 'a', 'a'],
    [{ type: 'edgengram', minGramSize: 2, maxGramSize: 3 }, 'a tide', 'ti|tid'],
  ])('filter %j', (filter, text, words) => {
    expect(wordsOf({ filters: [filter] }, text)).toBe(words);
  });

  test('char filters keep offsets in the original text', () => {
    const charFilters: Part[] = [
      { type: 'htmlstrip' },
      { type: 'mapping', mapping: ['"\\u00df" => "ss"'] },
      { type: 'patternreplace', pattern: '(\\d)-(\\d)', replacement: '$1$2' },
    ];
    const text = '<p title=">">Fu&szlig;e <script>x<y</script><!-- z -->1-2 S<b>a</b>nd';
    const tokens = new TextAnalyzer(settingsOf({ charFilters })).tokens(text);
    expect(tokens.map(({ token, start, end }) => [token, text.slice(start, end)])).toEqual([
      ['Fusse', 'Fu&szlig;e'],
      ['12', '1-2'],
      ['Sand', 'S<b>a</b>nd'],
    ]);
  });

  test('unclosed markup stays text', () => {
    expect(wordsOf({ charFilters: [{ type: 'htmlstrip' }] }, '<a b="'.repeat(20_000))).toHaveLength(79_999);
  });
});

describe('settings', () => {
  test.each<[Parts, RegExp]>([
    [{ tokenizer: { type: 'constructor' } }, /^analyzer "A": unknown tokenizer "constructor" \(known: standard, uax29/],
    [{ charFilters: [{ type: 'html' }] }, /unknown char filter "html" \(known: htmlstrip, mapping, patternreplace\)/],
    [{ filters: [{ type: 'length', least: 1 }] }, /filter length: unknown parameter "least" \(known: min, max\)/],
    [{ filters: [{ type: 'length', min: 1 }] }, /"max" is needed/],
    [{ filters: [{ type: 'length', min: 3, max: 2 }] }, /"max" must be a whole number from 3/],
    [
      { filters: [{ type: 'snowballporter', language: 'Elvish' }] },
      /unknown language "Elvish" \(known: English, Arabic/,
    ],
    [{ filters: [{ type: 'patternreplace', pattern: '(' }] }, /cannot use the pattern "\(": unterminated group/],
    [
      { filters: [{ type: 'patternreplace', pattern: 'a', replacement: '$1' }] },
      /"\$1" in the replacement is no group/,
    ],
    [{ charFilters: [{ type: 'mapping', mapping: ['', 'a => b'] }] }, /mapping: line 2: expected "from" => "to"/],
    [{ name: 'B' }, /field 1: unknown analyzer "A" \(known: B\)/],
  ])('refuses %j', (parts, message) => {
    expect(analysisSettingsSchema.safeParse(settingsOf(parts)).error?.issues[0]?.message).toMatch(message);
    expect(() => createAnalyzer(settingsOf(parts))).toThrow(message);
  });

  test('files are replaced by their lines, once', async () => {
    const files: Record<string, string> = { 'a.txt': 'one\r\ntwo\r\n', 'b.txt': 'three', 'zh.txt': '潮汐港\n' };
    const given = {
      ...settingsOf({ filters: [{ type: 'stop', words: 'a.txt, b.txt' }] }),
      jieba: { userDictionary: 'zh.txt' },
    };
    expect(() => createAnalyzer(analysisSettingsSchema.parse(given))).toThrow(/names the file zh.txt/);
    const inlined = await inlineAnalysisFiles(given, async (path) => files[path] ?? '');
    expect(inlined.jieba).toEqual({ userDictionary: ['潮汐港'] });
    expect(new TextAnalyzer(inlined).words('one two three four')).toEqual(['four']);
    expect(await inlineAnalysisFiles(inlined, () => Promise.reject(new Error('read again')))).toEqual(inlined);
    expect(given.jieba.userDictionary).toBe('zh.txt');
  });
});

describe('an index with a schema', () => {
  const found = (filters: Part[], text: string, queries: string[]) => {
    const analyzer = createAnalyzer(settingsOf({ filters: [lowercase, ...filters] }));
    return queries.filter((query) => finds(query, text, { analyzer }));
  };

  test('keeps the gaps of stop words in phrases', () => {
    expect(found([{ type: 'stop' }], 'Port of call', ['"port of call"', '"port call"', 'ports', 'of'])).toEqual([
      '"port of call"',
    ]);
  });

  test('does not expand a query as it does a text', () => {
    expect(found([{ type: 'edgengram', minGramSize: 1, maxGramSize: 9 }], 'tides', ['tid', 'tin'])).toEqual(['tid']);
    expect(
      found([{ type: 'synonym', synonyms: ['usa, united states'] }], 'USA', ['united states', 'usa today']),
    ).toEqual(['united states']);
    expect(found([{ type: 'stop' }, { type: 'shingle' }], 'tide tables', ['the tables tide'])).toEqual([
      'the tables tide',
    ]);
  });

  test('reads a query as each field is analysed, and by default where the schema is silent', () => {
    const analyzers = [{ name: 'Exact', tokenizer: { type: 'whitespace' } }];
    const analyzer = createAnalyzer({ schema: { analyzers, fields: [{ name: 'title', analyzer: 'Exact' }] } });
    expect(finds('Tides', 'Tides', { analyzer, field: 'title' })).toBe(true);
    expect(finds('tide', 'Tides', { analyzer, field: 'title' })).toBe(false);
    expect(finds('tide', 'Tides', { analyzer, field: 'text' })).toBe(true);
  });

  test('folds a prefix without stemming it, and holds only terms that can be stored', () => {
    const filters = [lowercase, { type: 'asciifolding' }, { type: 'snowballporter' }];
    expect(createAnalyzer(settingsOf({ filters })).fold('Cafés')).toBe('cafes');
    const analyzer = createAnalyzer(settingsOf({ tokenizer: { type: 'keyword' } }));
    const forms = ['', 'a\0\ud800', 'x'.repeat(5000)].flatMap((text) =>
      scan(text, { analyzer }).map(({ term }) => term.form),
    );
    expect(forms).toEqual(['a\ufffd\ufffd', 'x'.repeat(1024)]);
  });
});
