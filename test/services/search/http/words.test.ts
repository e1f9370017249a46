import { expect, test } from 'vitest';
import { en } from '../../../../services/search/http/words/en.ts';
import { type MessageName, wordsFor } from '../../../../services/search/http/words/words.ts';

test.each([
  [undefined, 'zh-Hans-CN,zh;q=0.9', 'zh'],
  [undefined, 'ja, en;q=0.2, FR-ca ; q=0.7', 'fr'],
  [undefined, 'de;q=0, *', 'en'],
  [undefined, 'est, constructor,,;q=', 'en'],
  ['es_MX', 'de', 'es'],
  ['tlh', 'de', 'de'],
])('the choice %s and the header "%s" give %s', (chosen, header, lang) => {
  expect(wordsFor(chosen, header).lang).toBe(lang);
});

test.each(['de', 'es', 'fr', 'ru', 'zh'])('each message in %s has the blanks of the English one', (lang) => {
  for (const name of Object.keys(en) as MessageName[]) {
    const blanks = (code: string) =>
      wordsFor(code)
        .text(name)
        .match(/\{\w+\}/g)
        ?.sort();
    expect(blanks(lang), name).toEqual(blanks('en'));
  }
});

test('counts take their plural form and their separators', () => {
  const results = (lang: string, counts: number[]) => counts.map((count) => wordsFor(lang).text('results', { count }));
  expect(results('ru', [21, 3, 11])).toEqual(['21 результат', '3 результата', '11 результатов']);
  expect(results('de', [1, 1200])).toEqual(['1 Ergebnis', '1.200 Ergebnisse']);
});
