import { expect, test } from 'vitest';
import { createChineseSegmenter, JIEBA_MODES, type JiebaMode } from '../../../shared/analysis/jieba.ts';

const cut = createChineseSegmenter();
const words = (text: string, mode: JiebaMode, cutter = cut) =>
  cutter(text, mode)
    .map(({ word }) => word)
    .join('/');

test('each mode cuts as jieba does', () => {
  expect(JIEBA_MODES.map((mode) => words('我来到吉林省长春市', mode))).toEqual([
    '我/来到/吉林省/长春市',
    '我/来到/吉林/吉林省/省长/长春/长春市',
    '我/来到/吉林/吉林省/长春/长春市',
  ]);
});

test.each(JIEBA_MODES)('%s mode gives true offsets, in order, that cover every letter', (mode) => {
  const text = '哈哈哈哈哈，😀𠮷野家 abc 12.5 中华人民共和国\0中华\ud800人民';
  const cuts = cut(text, mode);
  expect(cuts.map(({ start, end }) => text.slice(start, end))).toEqual(cuts.map(({ word }) => word));
  expect(cuts).toEqual(cuts.toSorted((a, b) => a.start - b.start || a.end - b.end));
  const covered = (at: number) => cuts.some(({ start, end }) => start <= at && at < end);
  expect([...text.matchAll(/\p{L}/gu)].filter(({ index }) => !covered(index))).toEqual([]);
});

test.each(JIEBA_MODES)('%s mode leaves words of other scripts whole', (mode) => {
  expect(words('港口的cafés, порт', mode)).toBe('港口/的/cafés/порт');
});

test("a user's words stay whole, in that cutter only", () => {
  const own = createChineseSegmenter(['# harbour words', '', '港口潮汐表', '云帆号 50 nz']);
  expect(words('云帆号的港口潮汐表', 'precise', own)).toBe('云帆号/的/港口潮汐表');
  expect(words('港口潮汐表', 'precise')).not.toBe('港口潮汐表');
});

test('a bad dictionary line is named', () => {
  expect(() => createChineseSegmenter(['潮汐', '港口 -3 x y'])).toThrow(/line 2: expected "word \[frequency\]/);
});
