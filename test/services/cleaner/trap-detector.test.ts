import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainPage } from '../../../services/cleaner/read/page.ts';
import { shinglesOf } from '../../../services/cleaner/shingles.ts';
import { TrapDetector } from '../../../services/cleaner/trap-detector.ts';
import { patternOf } from '../../../services/cleaner/url-pattern.ts';
import { repeatsItself } from '../../../shared/frontier/trap-budget.ts';

const SITE = 'https://example.org';
const pageAt = (path: string, text: string) => ({
  id: SITE + path,
  url: null,
  ...plainPage({ type: 'html', title: '', text }).content,
});

test.each([
  ['/cal/2026/06/', '/cal/1999/december/'],
  ['/cal/june-2026', '/cal/mai-2031'],
  ['/y/-4', '/y/17'],
  ['/s/0a1b2c3d4e/x', '/s/123e4567-e89b-12d3-a456-426614174000/x'],
])('%s and %s have one shape', (a, b) => expect(patternOf(a).path).toBe(patternOf(b).path));

test('a day says the same as any other, in any of the languages', () => {
  const dates = fc.date({ min: new Date('1500-01-01'), max: new Date('2500-01-01'), noInvalidDate: true });
  const holds = (date: Date, locale: string): void => {
    const words = (day: Date) =>
      shinglesOf(pageAt('/day', `Closed. ${day.toLocaleString(locale, { dateStyle: 'full' })} id ${day.getTime()}`))
        .words;
    expect(words(date)).toEqual(words(new Date(2026, 5, 1)));
  };
  fc.assert(fc.property(dates, fc.constantFrom('en', 'de', 'fr', 'ru', 'pl', 'es', 'zh', 'ja'), holds), {
    seed: 1,
    numRuns: 300,
  });
});

test("a page's own address is not news, and a name with a number is", () => {
  expect(shinglesOf(pageAt('/find?q=%C3%A9t%C3%A9', 'No été')).words).toHaveLength(1);
  expect(shinglesOf(pageAt('/find', 'No model17')).words).toHaveLength(2);
});

test.each([
  ['/a/b/a/b/a/b/a/', true],
  ['/a/b/a/b/a/b/', false],
  ['/1/1/1/1/1', false],
  ['/a?p=/a/a/a/a', false],
])('whether %s repeats itself', (path, repeats) => expect(repeatsItself(SITE + path)).toBe(repeats));

test('only links to its own kind are suspects of a listing, which may state its length', () => {
  const urls = ['/list?page=8', '/items/heron', '/list?page=7&sort=name'].map((path) => SITE + path);
  const suspects = new TrapDetector([...urls, 'https://example.net/list?page=8']).suspectsOf(
    pageAt('/list?page=7', 'Page 7 of 1,200'),
    'text',
    [0, 1, 2, 3],
  );
  expect(suspects).toMatchObject([{ links: [0], total: 1200 }, { links: [2] }]);
});
