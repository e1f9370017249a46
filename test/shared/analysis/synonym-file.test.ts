import { expect, test } from 'vitest';
import { parseSynonyms, parseWrittenSynonyms } from '../../../shared/analysis/synonym-file.ts';

test('reads both kinds of rule, with comments, escapes and any line end', () => {
  expect(parseSynonyms('\ufeff# boats\r\n\r\nship,  sailing   boat,\rC#, a\\,b => c\\=>d\n')).toEqual([
    { from: ['ship', 'sailing boat'], to: ['ship', 'sailing boat'] },
    { from: ['C#', 'a,b'], to: ['c=>d'] },
  ]);
  expect(parseSynonyms('a, b', false)).toEqual([{ from: ['a', 'b'], to: ['a'] }]);
});

test.each(['a => b => c', '=> b', 'a =>', ','])('names the line of "%s"', (rule) => {
  expect(() => parseSynonyms(`x, y\n${rule}`)).toThrow(/^synonyms, line 2: /);
});

test.each([
  ...[
    'a; b',
    'a\tb',
    'a，b',
    'a、b',
    'a = b',
    'a | b',
    'a <=> b',
    'a: b',
    'a, b # sea',
    'a, b #sea',
    '// x\na;b;\n;;',
  ].map((line) => [line, 'a, b']),
  ...['a -> b', 'a→b', 'a ==> b', 'a\t=>\tb // sea'].map((line) => [line, 'a => b']),
  ...['C#, #tag', 'e=mc2, energy', 'p->x => arrow', 'a\\;b, c'].map((line) => [line, line]),
])('%j is read as %j', (written, solr) => {
  expect(parseWrittenSynonyms(written, expect.unreachable)).toEqual(parseSynonyms(solr));
});

test('a line that does nothing gives a warning', () => {
  const warnings = [];
  expect(parseWrittenSynonyms('a, b\nharbour port\na -> b -> c', (line) => warnings.push(line))).toHaveLength(1);
  expect(warnings).toEqual([expect.stringMatching(/line 2 .*commas/), expect.stringMatching(/line 3 .*at most one/)]);
});
